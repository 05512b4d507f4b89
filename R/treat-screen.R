# What the steps that look for extreme cells share.

# Each row's number of cases, unless all have one.
case_counts <- function(weights, sizes) {
  if (sizes$counts || is.null(weights)) weights else as.double(weights > 0)
}

total_cases <- function(columns, cases) sum(cases %||% length(columns[[1]])) + 0

# Calls `entry` on the factors and on the columns of the `table` that have a
# value so many standard deviations from their mean, unless they are `spared`.
# Keeps the answers that are not empty.
screen_columns <- function(entry, table, least, spared, ...) {
  columns <- table$columns
  cases <- case_counts(table$weights, table$sizes)
  profile <- table$profile
  if (!identical(cases, table$weights)) {
    profile <- profile_columns(columns, cases)
  }
  first <- !duplicated(column_owners(columns))
  means <- profile$recoding$means[first]
  farthest <- pmax(profile$high - means, means - profile$low)
  spreads <- profile$recoding$spreads[first] / sqrt(profile$observed)
  # A `least` of zero passes every column on, also one without a spread, so that
  # the caller's positions of columns hold in the engine.
  is_far <- least == 0 | farthest >= least * spreads
  j <- which((is_far | are_factors(columns)) & !spared)
  if (length(j) == 0) {
    return(list())
  }
  found <- run_engine(
    entry, engine_rows(columns[j], cases), total_cases(columns, cases), ...,
    cells = length(j) * as.double(length(columns[[1]]))
  )
  Filter(length, stats::setNames(found[[1]], names(columns)[j]))
}
