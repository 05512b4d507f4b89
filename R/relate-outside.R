# From what the user knows about the rows to the traits that are related.

# The `raw` columns of `outside` in the order of the `cohort`'s rows, without
# the survival `times` and the `units`, and a `note` on the matching of names.
gather_sheet <- function(outside, cohort, unit) {
  if (inherits(outside, "Surv")) {
    outside <- as_frame(list(outside = outside), .set_row_names(nrow(outside)))
  }
  is_time <- function(x) inherits(x, "Surv")
  times <- if (is.list(outside)) Filter(is_time, as.list(outside))
  # A survival time is a matrix, which cannot be matched as a column. Its row
  # numbers are matched in its place, and then put it in order.
  for (name in names(times)) outside[[name]] <- seq_len(nrow(times[[name]]))
  raw <- gather_beside(outside, cohort$rows, cohort$row_names, "outside", TRUE)
  times <- Map(`[`, times, raw$columns[names(times)])
  named <- referred_names(unit)
  if (is.null(named)) {
    check_unit_order(unit, raw)
  } else {
    unit <- row_values(unit, raw$columns, "unit")
  }
  list(
    raw = without_raw_columns(raw, c(names(times), named)), times = times,
    units = if (!is.null(unit)) read_units(unit, cohort, raw$is_matched),
    note = raw$note
  )
}

check_unit_order <- function(unit, raw) {
  if (!is.null(unit) && is.null(names(unit)) && isTRUE(raw$is_reordered)) {
    abort_clustvar("argument", "The rows of {.arg outside} are not in the order
      of the scores, so {.arg unit} could be in either. Make it a column of
      {.arg outside}, and give its name.", argument = "unit")
  }
}

# Each row's unit as a number. A row that `outside` lacks has no traits and
# takes part in no test, so its unit does not matter.
read_units <- function(unit, cohort, is_matched) {
  columns <- gather_beside(unit, cohort$rows, cohort$row_names, "unit")$columns
  is_known <- !is.na(columns[[1]])
  if (length(columns) != 1 || any(!is_known & (is_matched %||% TRUE))) {
    abort_argument("unit", "one donor or patient for each row", unit)
  }
  match(columns[[1]], unique(columns[[1]][is_known]), nomatch = 1)
}

# A factor with more levels is an identifier or a place, and not a few kinds.
most_signed_levels <- 30

# The `columns` to relate, with the names of those that are the fit's `own`, and
# what a result says of them.
read_traits <- function(raw, cohort, rec, ordinal, robust, codebook) {
  if (length(raw$columns) == 0) {
    return(list(columns = list()))
  }
  own <- if (cohort$is_training) own_variables(raw$columns, rec)
  read <- read_outside(raw, cohort, rec, own, list(
    ordinal = ordinal, robust = robust, codebook = codebook
  ))
  columns <- unclass(read$X)[seq_len(read$p)]
  numbers <- intersect(own, names(columns)[!are_factors(columns)])
  if (length(numbers) > 0 &&
      (has_ranks(rec) || !is.null(step_of(rec, "tails")))) {
    seen <- unclass(source_rows(rec))[numbers]
    columns[numbers[!are_factors(seen)]] <- seen[!are_factors(seen)]
  }
  texts <- item_texts(read)
  list(
    columns = with_level_columns(columns), own = own, high = attr(read, "high"),
    treated = attr(read, "treated"), notes = step_lines(read),
    texts = if (!is.null(texts)) stats::setNames(texts, names(columns))
  )
}

# The names of the `columns` that are variables of `rec`, value for value.
own_variables <- function(columns, rec) {
  names <- intersect(names(columns), variable_names(rec))
  trained <- if (length(names) > 0) unclass(training_rows(rec))[names]
  is_same <- function(a, b) {
    identical(as.vector(plain_column(a)), as.vector(plain_column(b)))
  }
  names[as.logical(mapply(is_same, columns[names], trained))]
}

# Each factor is followed by the indicators of its levels.
with_level_columns <- function(columns) {
  counts <- category_counts(columns)
  j <- which(counts > 2 & counts <= most_signed_levels)
  indicators <- Map(function(x, name) {
    values <- lapply(levels(x), function(level) (x == level) + 0)
    stats::setNames(values, paste(name, "=", levels(x)))
  }, columns[j], names(columns)[j])
  places <- c(seq_along(columns), rep(j, counts[j]))
  c(columns, do.call(c, unname(indicators)))[order(places)]
}

# A `rec` of other variables on the rows of a `cohort`. A factor of two levels
# is a number there, and the attribute `high` has its second level.
read_outside <- function(raw, cohort, rec, own = NULL, settings = list()) {
  reading <- check_reading(
    "mean", settings$ordinal %||% TRUE, settings$robust %||% TRUE,
    weight_type = if (cohort$counts) "counts" else "sampling",
    codebook = settings$codebook
  )
  # The `own` variables of `rec` are read as they were there.
  book <- book_of(rec)
  reading$codebook <- reading$codebook %||%
    take_entries(book, book$variable %in% own)
  reading[c("is_of_variables", "treats_cells")] <- FALSE
  read <- suppressWarnings(
    read_rows(raw, cohort$weights, reading, min_variables = 1, drop = TRUE),
    classes = "clustvar_warning_empty_rows"
  )$rec
  columns <- unclass(read$X)
  pairs <- names(columns)[category_counts(columns) == 2]
  second_level <- function(x, given) {
    levels(x)[order(match(levels(x), levels(given)))][2]
  }
  high <- unlist(Map(second_level, columns[pairs], raw$columns[pairs]))
  columns[pairs] <- Map(function(x, high) (x == high) + 0, columns[pairs], high)
  profile <- profile_columns(columns, source_weights(read))$recoding
  new_rec(
    as_frame(columns, raw$row_names), profile$means, profile$spreads,
    source_of(read), steps = steps_of(read), treated = attr(read, "treated"),
    high = c(high, rated_high(book_of(read)))
  )
}

# Per rating of two levels, the label of the higher.
rated_high <- function(book) {
  j <- which(book$type == "rating" & lengths(book$levels) == 2)
  labels <- vapply(book$levels[j], function(x) names(which.max(x)), "")
  if (length(j) > 0) stats::setNames(labels, book$variable[j])
}

# With fewer blocks the trait is a group to compare, and not a mark of units.
least_blocks <- 4
# A trait comes in blocks if it changes from row to row at under this share of
# the rate in a shuffled table, which chance does not give.
blocked_change_share <- 0.25

# Whether the trait `x` suggests that several rows belong to each unit, as cells
# do to a donor. There are two signs. Equal values stand in blocks, although the
# table is not sorted by them. Or a measurement with many digits has few values,
# each of which recurs.
repeats_in_blocks <- function(x) {
  x <- as.double(stats::na.omit(plain_column(x)))
  runs <- rle(x)$values
  shares <- tabulate(match(x, unique(runs))) / length(x)
  is_sorted <- !is.unsorted(runs) || !is.unsorted(rev(runs))
  is_measured <- any(signif(runs, 6) != runs)
  shuffled_changes <- length(x) * (1 - sum(shares^2))
  is_blocked <- length(runs) < blocked_change_share * shuffled_changes
  recurs <- length(shares) %in% (least_blocks + 0:(length(x) %/% 10)) &&
    min(shares) * length(x) > 1.5
  length(runs) >= least_blocks &&
    (is_blocked && !is_sorted || is_measured && recurs)
}

warn_of_blocks <- function(columns) {
  # A factor's levels have no order, so a table that is sorted by it would pass
  # for one with blocks. It counts only if some level has several blocks.
  is_told <- function(x) {
    !is.factor(x) || anyDuplicated(rle(as.integer(x))$values)
  }
  columns <- Filter(is_told, utils::head(columns, 100))
  names <- names(Filter(repeats_in_blocks, columns))
  if (length(names) > 0) {
    warn_clustvar("blocks", c(
      "{name_columns(names, 5)}: the values repeat in blocks of rows.",
      i = "If such rows are of one donor or patient, the p-values are far too
        small. Name each row's as {.arg unit}."
    ), columns = names)
  }
}
