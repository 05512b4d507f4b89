# Row weights, and how many rows they amount to.

# The `raw` table with its `weights`, which may refer to the `known` columns. A
# column that they come from is no variable. The codes that a `book` declares
# for such a column are no weights.
with_row_weights <- function(raw, weights, known, book, min_rows = 3) {
  sources <- referred_names(weights)
  if (is.null(sources)) {
    sources <- columns_equal_to(weights, raw$columns)
    inform_weight_column(sources, is_chunk = min_rows == 0)
    if (min_rows == 0) sources <- NULL
  }
  found <- row_values(weights, known, "weights")
  raw <- without_raw_columns(raw, sources)
  raw$weights <- check_weights(found, raw$rows, min_rows)
  declared <- intersect(intersect(sources, names(known)), book$variable)
  check_no_coded_weights(known[declared], book)
  raw
}

# The names of the `columns` that hold the `weights`, as after `weights = d$w`.
# Weights that are all alike could match a column by chance.
columns_equal_to <- function(weights, columns) {
  if (!is.numeric(weights) || inherits(weights, "AsIs")) {
    return(NULL)
  }
  weights <- as_numbers(weights)
  top <- which.max(weights)
  is_equal <- function(x) {
    is.numeric(x) && isTRUE(.subset(x, top) == weights[top]) &&
      identical(as_numbers(plain_column(x)), weights)
  }
  if (length(unique(weights)) > 1) names(Filter(is_equal, columns))
}

# A chunk keeps the column, since another chunk might not show the match.
inform_weight_column <- function(names, is_chunk) {
  if (length(names) > 0 && is_chunk) {
    warn_clustvar("weights", c(
      "{name_columns(names)}: the same as {.arg weights}, but summed as a
       variable.",
      i = "To leave it out, give its name as {.arg weights}."
    ), columns = names)
  } else if (length(names) > 0) {
    inform_clustvar("weights", c(
      "{name_columns(names)}: the same as {.arg weights}, and so no variable.",
      i = "To keep it as one, put the weights in {.fn I}."
    ), columns = names)
  }
}

check_no_coded_weights <- function(columns, book) {
  for (name in names(columns)) {
    codes <- book$missing[[match(name, book$variable)]]
    rows <- which(as_numbers(columns[[name]]) %in% stats::na.omit(codes))
    if (length(rows) > 0) {
      abort_clustvar("argument", c(
        "The codebook says that some weights in {enumerate(name)} are missing.",
        i = see_rows(rows),
        i = "To leave those rows out, give them the weight 0."
      ), argument = "weights")
    }
  }
}

# For other rows than those of the fit of `rec`.
warn_if_unweighted <- function(weights, rec) {
  if (is.null(weights) && settings_of(rec)$is_weighted) {
    warn_clustvar("unweighted", "The fit is weighted, but the new rows are
      not. Give their {.arg weights}, which may all be 1.")
  }
}

check_weights <- function(weights, rows, min_rows = 3) {
  if (is.null(weights)) {
    return(NULL)
  }
  if (!is.numeric(weights) || length(weights) != rows) {
    must <- sprintf("a number for each of the %d rows", rows)
    abort_argument("weights", must, weights)
  }
  weights <- check_not_negative(weights, "weights")
  positive <- sum(weights > 0)
  if (positive < min_rows) {
    abort_clustvar("argument", "{.arg weights} must be positive for at least
      {min_rows} row{?s}, not for {positive}.", argument = "weights")
  }
  if (!is.finite(sum(weights))) {
    abort_argument("weights", "small enough to be summed", max(weights))
  }
  weights
}

# The rows that count, their `weight`, and Kish's effective number of them.
tally_rows <- function(weights, rows) {
  if (is.null(weights)) {
    return(pool_tallies(rows, rows, rows, FALSE))
  }
  counted <- weights[weights > 0]
  pool_tallies(length(counted), counted, 1, !is_whole(counted))
}

# From the tallies of parts. Shares are squared, since weights can underflow.
pool_tallies <- function(counted, weight, effective, fractional) {
  total <- as.double(sum(weight))
  list(
    counted = as.double(sum(counted)), weight = total,
    effective = if (total > 0) 1 / sum((weight / total)^2 / effective) else 0,
    fractional = any(fractional)
  )
}

# What the rows amount to: a `size` for tests, and a number of `cases` seen.
# Where "auto" had a choice, `other` has both under the reading not taken.
size_rows <- function(tally, weight_type = "auto") {
  if (weight_type == "counts" && tally$fractional) {
    abort_clustvar("argument", c(
      "{.arg weights} must be whole numbers to be counts.",
      i = 'For survey weights, give {.code weight_type = "sampling"}.'
    ), argument = "weights")
  }
  sampling <- list(size = tally$effective, cases = tally$counted)
  if (weight_type == "sampling" || tally$fractional) {
    return(c(sampling, counts = FALSE))
  }
  in_doubt <- weight_type == "auto" && tally$weight > tally$counted
  list(
    size = tally$weight, cases = tally$weight, counts = TRUE,
    other = if (in_doubt) sampling
  )
}

# `otherwise` ends the sentence "As sampling weights, ...".
abort_weight_type <- function(otherwise, ...) {
  abort_clustvar("weights", c(
    "The weights are whole numbers, and the answer depends on whether they count
     identical rows.",
    x = "As sampling weights, {otherwise}.",
    i = 'Give {.code weight_type = "sampling"} for survey weights, or
      {.code weight_type = "counts"}.'
  ), ...)
}
