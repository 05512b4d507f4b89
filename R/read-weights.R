# Row weights, and how many rows they amount to.

# The `raw` table with its `weights`, which may refer to the `known` columns. A
# column that they come from is no variable.
with_row_weights <- function(raw, weights, known, min_rows = 3) {
  found <- row_values(weights, known, "weights")
  raw <- without_raw_columns(raw, referred_names(weights))
  raw$weights <- check_weights(found, raw$rows, min_rows)
  raw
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
