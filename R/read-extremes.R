# Cells and rows so far out that they decide the correlations, and the ranks
# that tame them.

# The numeric `columns` as ranks: on `scales`, or among their own values.
as_ranks <- function(columns, weights = NULL, scales = NULL) {
  numeric <- !are_factors(columns)
  if (length(columns[[1]]) > 0) {
    ranks <- run_engine(engine_ranks, engine_rows(columns, weights), scales)
    columns[numeric] <- Map(
      restock, columns[numeric], ranks$stored[numeric], ranks$fills[numeric]
    )
  }
  columns
}

warn_wild_cells <- function(rec) {
  if (!can(rec, "rows") || has_ranks(rec)) {
    return()
  }
  rows <- engine_rows(rec$X, source_weights(rec))
  wild <- run_engine(engine_wild_cells, rows, as.double(source_cases(rec)))
  columns <- variable_names(rec)[wild$variable]
  describe <- function(i) {
    sprintf(
      "%s: %.0f%% in %s, such as %s in row %d.", enumerate(columns[i]),
      floor(100 * wild$share[i]), count_of(wild$cells[i], "cell"),
      format(rec$X[[wild$variable[i]]][wild$row[i]], digits = 6), wild$row[i]
    )
  }
  if (length(columns) > 0) {
    worst <- vapply(utils::head(order(-wild$share), 5), describe, "")
    rlang::warn(c(
      format_bullets("A few cells carry most of the variance of
        {length(columns)} column{?s}."),
      stats::setNames(worst, rep("x", length(worst))),
      format_bullets(c(i = "Give {.code ranks = TRUE}. If such a value is a code
        for missing, make it {.code NA}."))
    ), class = warning_classes("wild"), columns = columns)
  }
}

# A row of totals is half of its column's sum, or a third beside subtotals. It
# may have been rounded.
is_total <- function(value, sum, rows) {
  is_part <- function(part) abs(part * value - sum) < 0.005 * abs(sum)
  (rows >= 5 & is_part(2)) | (rows >= 10 & is_part(3))
}

name_row <- function(row, names) {
  name <- if (is.character(names)) paste0(", ", quote_cells(names[row]), ",")
  paste0(row, name)
}

# Ordinary tables pay for a look at a few columns at most, and with a `profile`
# without weights for none.
warn_total_rows <- function(columns, row_names, profile = NULL) {
  numeric <- seq_along(columns)[!are_factors(columns)]
  rows <- length(columns[[1]])
  probes <- numeric[round(seq.int(1, length(numeric), length.out = 5))]
  if (!is.null(profile)) {
    probes <- probes[is_total(profile$peak_shares[probes], 1, rows) %in% TRUE]
  }
  if (length(numeric) < 2 || length(probes) == 0) {
    return()
  }
  suspects <- unique(unlist(lapply(columns[unique(probes)], likely_total)))
  for (row in suspects[vapply(suspects, holds_totals, NA, columns[numeric])]) {
    warn_clustvar("total", c(
      "Row {name_row(row, row_names)} holds the totals of the other rows.",
      i = "It makes all the columns correlate. Leave it out, as in
        {.code data[-{row}, ]}, and any rows of subtotals."
    ), rows = row)
  }
}

# The row of the value farthest from zero, if that could be a total.
likely_total <- function(x) {
  x <- plain_column(x)
  ends <- c(which.min(x), which.max(x))
  row <- ends[which.max(abs(x[ends]))]
  is_sum <- isTRUE(is_total(x[row], sum(x, na.rm = TRUE), length(x)))
  if (is_sum && sum(x == x[row], na.rm = TRUE) == 1) row
}

holds_totals <- function(row, numbers) {
  sums <- vapply(numbers, \(x) sum(stored_values(x), na.rm = TRUE), 0)
  votes <- is_total(vapply(numbers, `[`, 0, row), sums, length(numbers[[1]]))
  sum(votes, na.rm = TRUE) >= max(2, sum(!is.na(votes)) / 2)
}

warn_total_in_moments <- function(moments, means) {
  numeric <- !are_factors(moments$columns)
  axes <- variable_axes(moments)[, numeric, drop = FALSE]
  sums <- means[numeric] * axes["observed", ] * moments$weight
  # In a binary column, two ones would pass for a row and its total.
  votes <- is_total(axes["high", ], sums, moments$n) & axes["high", ] != 1
  if (sum(votes, na.rm = TRUE) >= max(2, length(votes) / 2)) {
    warn_clustvar("total", c(
      "A row of one chunk seems to hold the totals of all the other rows.",
      i = "It makes all the columns correlate. Leave it out."
    ))
  }
}
