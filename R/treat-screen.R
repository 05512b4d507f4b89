# The step that keeps a few rows from deciding the answer. It has:
#
# * `bounds`: per column with outliers, the least and the most that a value
#   counts as.
# * `rare`: per column, its `categories` that count as the `commonest` one.
#
# Its `rows` take no part in the fit. The `foreign` ones among them dominate
# most columns. See "A few rows" in docs/algorithms.md.

screen_kind <- function() {
  list(
    learn = learn_screen,
    apply = function(step, columns, context) apply_screen(step, columns),
    describe = function(step, rec) treatment_line(attr(rec, "treated")),
    rule = function(step, name) {
      list(bounds = step$bounds[[name]], rare = step$rare[[name]])
    }
  )
}

learn_screen <- function(table, reading) {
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
    screen$codes <- table$suspected
    warn_unscreened(
      screen, columns, table$raw$row_names, reading$is_of_variables
    )
  }
  if (!reading$robust || length(screen) == 0) {
    return(table)
  }
  table <- with_treated(table, screen_table(screen, columns))
  if (length(screen$rows) > 0) {
    rows <- length(columns[[1]])
    table$weights <- without_weight(table$weights, screen$rows, rows)
    tally <- tally_rows(table$weights, rows)
    table$sizes <- size_rows(tally, reading$weight_type)
  }
  table$changed <- c(table$changed, names(screen$bounds), names(screen$rare))
  table <- with_step(
    table, "screen", bounds = screen$bounds, rare = screen$rare
  )
  table <- with_columns(table, apply_screen(screen, columns))
  without_defects(table, "nearly_constant", reading)
}

# Each row's number of cases, unless all have one.
case_counts <- function(weights, sizes) {
  if (sizes$counts || is.null(weights)) weights else as.double(weights > 0)
}

screen_rows <- function(columns, weights, profile, sizes, ranks = FALSE) {
  cases <- case_counts(weights, sizes)
  screen <- list()
  if (ranks) {
    columns <- as_ranks(columns, weights)
    profile <- NULL
  }
  if (is.null(profile) || !identical(cases, weights)) {
    profile <- profile_columns(columns, cases)
  }
  outliers <- find_outliers(columns, cases, profile)
  rare <- find_rare(columns, cases)
  first <- list(outliers = outliers, profile = profile)
  count <- length(columns[[1]])
  linking <- linking_rows(outliers, cases %||% rep(1, count))
  # Whole weights may not be counts, and a row of totals has the largest.
  if (!is.null(sizes$other)) {
    single <- as.double(cases > 0)
    alone <- find_outliers(columns, single, profile_columns(columns, single))
    screen$foreign <- foreign_rows(alone, length(columns))
  }
  # Such rows can hide behind a worse one, as subtotals do behind their total.
  for (round in 1:3) {
    foreign <- foreign_rows(c(outliers, rare), length(columns))
    screen$foreign <- union(screen$foreign, foreign)
    rows <- setdiff(c(screen$foreign, linking), screen$rows)
    if (length(rows) == 0) {
      break
    }
    screen$rows <- sort(c(screen$rows, rows))
    cases <- without_weight(cases, rows, count)
    profile <- profile_columns(columns, cases)
    outliers <- find_outliers(columns, cases, profile)
    rare <- find_rare(columns, cases)
  }
  if (!ranks) {
    screen$bounds <- choose_bounds(names(columns), first, outliers, profile)
  }
  screen$rare <- lapply(rare, `[`, c("categories", "commonest"))
  Filter(length, screen)
}

without_weight <- function(weights, rows, count) {
  replace(weights %||% rep(1, count), rows, 0)
}

# Calls `entry` on the columns `j`, and keeps the answers that are not empty.
screen_columns <- function(entry, columns, j, cases, ...) {
  if (length(j) == 0) {
    return(list())
  }
  rows <- engine_rows(columns[j], cases)
  cells <- length(j) * as.double(length(columns[[1]]))
  found <- run_engine(entry, rows, ..., cells = cells)
  Filter(length, stats::setNames(found[[1]], names(columns)[j]))
}

total_cases <- function(columns, cases) sum(cases %||% length(columns[[1]])) + 0

# No outlier is nearer to the mean than this many standard deviations: in a
# small table it would not be beyond chance, and in a large one carry too
# little.
find_outliers <- function(columns, cases, profile) {
  count <- total_cases(columns, cases)
  least <- sqrt(pmin(25, 0.1 * count * profile$observed))
  first <- !duplicated(column_owners(columns))
  means <- profile$recoding$means[first]
  farthest <- pmax(profile$high - means, means - profile$low)
  spreads <- profile$recoding$spreads[first] / sqrt(profile$observed)
  screen_columns(
    engine_outliers, columns, which(farthest >= least * spreads), cases, count,
    length(columns) + 0
  )
}

# `first` has the `outliers` and the `profile` of all the rows, and the others
# are of those that were not set aside. Where only those that were are far out,
# the bounds keep their scores in range, and touch no other row.
choose_bounds <- function(names, first, outliers, profile) {
  bounds_of <- function(name) {
    j <- match(name, names)
    bounds <- outliers[[name]]$bounds
    if (is.null(bounds)) {
      ends <- c(profile$low[j], profile$high[j])
      bounds <- ends + c(-0.25, 0.25) * diff(ends)
    }
    ends <- c(first$profile$low[j], first$profile$high[j])
    is_passed <- c(ends[1] < bounds[1], ends[2] > bounds[2]) %in% TRUE
    if (any(is_passed)) ifelse(is_passed, bounds, c(-Inf, Inf))
  }
  suspects <- intersect(names, c(names(first$outliers), names(outliers)))
  Filter(length, lapply(stats::setNames(nm = suspects), bounds_of))
}

# Each case of a category of under five carries a quarter or more of its
# contrast. In a small table that is the rule, so it must be rare as well. If
# such cases are many, they are no few rows but the nature of the column.
find_rare <- function(columns, cases) {
  in_column <- function(x) {
    counts <- if (is.null(cases)) {
      tabulate(x, nlevels(x))
    } else {
      vapply(split(cases, x), sum, 0, USE.NAMES = FALSE)
    }
    is_rare <- counts < min(5, sum(counts) / 16)
    if (any(is_rare) && sum(counts[is_rare]) <= sum(counts) / 5) {
      codes <- as.integer(x)
      commonest <- codes[counts[codes] %in% max(counts)][1]
      list(
        categories = levels(x)[is_rare], commonest = levels(x)[commonest],
        rows = which(is_rare[codes] & (cases %||% 1) > 0)
      )
    }
  }
  Filter(length, lapply(columns[are_factors(columns)], in_column))
}

# The rows that dominate most of so many `columns`, and so are no observations.
foreign_rows <- function(found, columns) {
  counts <- tabulate(as.integer(unlist(lapply(found, `[[`, "rows"))))
  which(counts > max(2, columns / 2))
}

# A row that dominates two columns despite their bounds makes them correlate on
# its own. Where columns are many or sparse, chance gives many such rows, so it
# must dominate five times as many as the others.
linking_rows <- function(outliers, cases) {
  rows <- unlist(lapply(outliers, `[[`, "held_rows"))
  if (length(rows) == 0) {
    return(integer())
  }
  counts <- tabulate(as.integer(rows), length(cases))
  others <- (sum(counts) - counts) / (sum(cases > 0) - 1)
  which(counts >= pmax(2, 5 * others))
}

# `columns` are numbers and factors, and may be only some of those screened.
apply_screen <- function(screen, columns) {
  treat <- function(part, change) {
    names <- intersect(names(screen[[part]]), names(columns))
    replace(columns, names, Map(change, columns[names], screen[[part]][names]))
  }
  columns <- treat("bounds", function(x, bounds) {
    hold <- function(values) pmin(pmax(values, bounds[1]), bounds[2])
    restock(x, hold(stored_values(x)), hold(0))
  })
  treat("rare", function(x, rare) {
    kept <- setdiff(levels(x), rare$categories)
    codes <- match(levels(x), kept, match(rare$commonest, kept))
    structure(codes[x], levels = kept, class = "factor")
  })
}
