# Reading a regression, and handing it to the engine.

read_regression <- function(x, y, ndim, slices, weights, reading,
                            usual_slices = NULL) {
  check_given(missing(x), "x", "a table of predictors")
  check_given(missing(y), "y", "the response")
  if (is_moments(x) || is_correlations(x)) {
    check_can(read_numbers(x, min_variables = 1), "rows", "Slicing")
  }
  raw <- gather_columns(x, args = c("x", ""))
  raw <- with_row_weights(raw, weights, known_columns(raw, x), reading$codebook)
  weights <- raw$weights
  y <- read_response(y, raw$rows)
  kept <- usable_rows(y, weights)
  rec <- read_numbers(
    I(take_rows(raw, kept)), weights[kept], reading = reading, min_variables = 1
  )
  if (rec$n <= rec$p) {
    abort_singular()
  }
  y <- read_one_column(y[kept])
  ndim <- check_count(ndim, max = rec$p)
  usual <- max(ndim + 1, usual_slices %||% min(10, source_cases(rec) %/% 10))
  slices <- check_count(slices %||% usual, min = 2)
  list(
    rec = rec, y = y, ndim = ndim, copies = copied_rows(rec),
    slices = if (is.factor(y)) nlevels(y) else slices
  )
}

read_response <- function(y, rows) {
  y <- one_variable(y, "y")
  if (length(y) != rows) {
    abort_clustvar("size", "{.arg x} has {rows} rows and {.arg y} has
      {length(y)} value{?s}: they must describe the same rows.")
  }
  quiet <- warning_classes(c("empty_rows", "identifier"))[1:2]
  suppressWarnings(read_one_column(y), quiet)
}

read_one_column <- function(y) read_table(list(y = y), min_variables = 1)$X$y

usable_rows <- function(y, weights) {
  lost <- which(is.na(y) | (weights %||% 1) == 0)
  if (length(lost) > 0) {
    inform_clustvar("response", "{length(lost)} row{?s} with a missing response
      or no weight {?was/were} left out: {enumerate(lost, '', 10)}.",
      rows = lost
    )
  }
  setdiff(seq_along(y), lost)
}

# The rows keep their names, or their numbers.
take_rows <- function(raw, rows) {
  table <- as_frame(raw$columns, raw$row_names)
  if (length(rows) == raw$rows) {
    return(table)
  }
  names <- .row_names_info(table[rows, 0, drop = FALSE], 0L)
  as_frame(lapply(raw$columns, take_cells, rows), names)
}

# The rows that the engine sees: each as often as it counts, unless that is too
# many.
copied_rows <- function(rec) {
  counts <- source_weights(rec)
  is_copied <- counts_copies(rec) && sum(counts) <= most_copies(rec)
  if (is_copied) rep(seq_len(rec$n), counts %||% 1) else seq_len(rec$n)
}

engine_response <- function(y, weights = NULL) {
  weights <- weights %||% rep(1, length(y))
  list(
    values = as.double(y) - is.factor(y), classes = nlevels(y),
    weights = weights / max(weights)
  )
}

run_sir <- function(problem, ...) {
  rec <- problem$rec
  rows <- problem$copies
  is_copied <- length(rows) > rec$n
  weights <- if (!is_copied) source_weights(rec)
  columns <- if (is_copied) lapply(rec$X, take_cells, rows) else rec$X
  plan <- c(problem[c("slices", "ndim")], list(spreads = rec$s, ...))
  found <- run_engine(
    engine_sir, engine_rows(columns, weights),
    engine_response(problem$y[rows], weights), plan
  )
  count <- max(found$slices)
  if (problem$ndim >= count) {
    must <- sprintf("less than the number of slices, %d", count)
    abort_argument("ndim", must, problem$ndim)
  }
  found$slices <- found$slices[!duplicated(rows)]
  found
}
