# From the columns of a table to its `rec`.

# The `rec` of a table, and its `description`. With `drop`, useless columns are
# left out, and named in the attribute `dropped`.
read_rows <- function(raw, weights = NULL, reading = plain_reading(),
                      min_variables = 2, drop = FALSE) {
  check_size(raw, min_variables)
  if (isTRUE(raw$is_grouped)) {
    inform_clustvar("groups", c(
      "The table's groups are ignored, and their columns are variables too.",
      i = "For a result per group, use {.fn dplyr::group_map}. To silence this,
        use {.fn dplyr::ungroup}."
    ))
  }
  # data.table edits columns in place, which must not reach a result.
  raw <- rlang::duplicate(raw)
  weights <- rlang::duplicate(check_weights(weights, raw$rows))
  sizes <- size_rows(tally_rows(weights, raw$rows), reading$weight_type)
  raw <- read_ratings(raw, reading)
  description <- learn_and_apply(raw, weights)
  table <- list(columns = description$columns, weights = weights, sizes = sizes)
  if (length(table$columns) == 0) {
    abort_faults(description$faults)
  }
  table$profile <- profile_columns(table$columns, weights)
  table <- without_columns(table, judge_columns(
    description, table$profile, sizes, drop, min_variables
  ))
  warn_empty_rows(table$profile$empty_rows)
  table <- screen_table_rows(table, raw$row_names, reading, drop, min_variables)
  table <- adjust_table(table, raw$covariates, drop, min_variables)
  columns <- table$columns
  if (reading$ordinal) {
    suggest_order(columns[intersect(names(description$text), names(columns))])
  }
  treated <- treat_rows(table, reading)
  treatment <- Filter(length, list(
    ratings = c(raw$ratings, table$ratings), boxes = description$boxes,
    screen = table$screen, table = table$treated,
    texts = learn_texts(raw$given %||% raw$columns),
    adjustment = table$adjustment, design = table$design,
    is_unweighted = if (!identical(table$weights, weights)) is.null(weights),
    prorates = if (reading$missing == "pairwise") TRUE
  ))
  rec <- new_rec(
    as_frame(columns, raw$row_names), treated$means, treated$spreads,
    treated$source, units = description$units, dropped = table$dropped,
    types = keep_types(raw, columns, treatment),
    treatment = if (length(treatment) > 0) treatment
  )
  list(rec = rec, description = description)
}

# A table on its way to a `rec` has its `columns`, their `profile`, the rows'
# `weights` and `sizes`, and the names of the columns `dropped`.
without_columns <- function(table, names) {
  table$dropped <- c(table$dropped, names)
  if (length(names) > 0) {
    table$columns <- table$columns[!names(table$columns) %in% names]
    table$profile <- profile_columns(table$columns, table$weights)
  }
  table
}

# The `table` after its `screen`, which is listed as `treated`.
screen_table_rows <- function(table, row_names, reading, drop, min_variables) {
  if (!reading$robust && !reading$warns[["robust"]]) {
    return(table)
  }
  columns <- table$columns
  screen <- screen_rows(
    columns, table$weights, table$profile, table$sizes, reading$ranks
  )
  if (reading$is_of_variables && is.null(reading$adjust)) {
    warn_trends(columns)
  }
  if (!reading$robust) {
    warn_unscreened(screen, columns, row_names, reading$is_of_variables)
    return(table)
  }
  table$treated <- screen_table(screen, columns)
  if (length(screen) == 0) {
    return(table)
  }
  if (length(screen$rows) > 0) {
    rows <- length(columns[[1]])
    table$weights <- without_weight(table$weights, screen$rows, rows)
    tally <- tally_rows(table$weights, rows)
    table$sizes <- size_rows(tally, reading$weight_type)
  }
  table$screen <- screen[intersect(c("codes", "bounds", "rare"), names(screen))]
  table$columns <- apply_screen(screen, columns)
  table$profile <- profile_columns(table$columns, table$weights)
  faults <- fault("nearly_constant", names(columns)[table$profile$defects > 0])
  without_columns(
    table, settle_faults(faults, NULL, names(columns), drop, min_variables)
  )
}

# The `source`, `means` and `spreads` of the columns, once ranks are taken and
# gaps are dealt with.
treat_rows <- function(table, reading) {
  columns <- table$columns
  weights <- table$weights
  profile <- table$profile
  sizes <- table$sizes
  observed <- stats::setNames(profile$observed, names(columns))
  ranked <- if (reading$ranks) as_ranks(columns, weights)
  source <- function(kind, ...) {
    new_source(kind,
      weights = weights, ranked = pack_columns(ranked),
      gaps = missing_share(observed), ..., sizes = sizes
    )
  }
  if (!uses_pairwise(reading, observed)) {
    profile <- if (reading$ranks) profile_columns(ranked, weights) else profile
    return(c(profile$recoding, list(source = source("rows"))))
  }
  found <- take_pairwise(ranked %||% columns, weights, sizes$cases)
  sizes <- on_common_rows(sizes, found)
  c(found$recoding, list(source = source(
    "pairwise", products = found$products, least_share = found$least_share
  )))
}
