#' Summarise data that does not fit in memory
#'
#' Every method on variables needs only cross-products. `var_moments()` takes
#' them from a chunk of rows, and `c()` merges such summaries. Give the result
#' in place of a table to [hclustvar()], [kmeansvar()], [divclustvar()],
#' [clustvar()], [pcamix()], [factor_analysis()] or [similarity()], then score
#' each chunk with [predict()][predict.clustvar].
#'
#' Chunks need the same columns, in any order. They may differ in their
#' categories, and a column may be constant or empty in some. A summary takes
#' memory for the square of the number of recoded columns, and none for the
#' rows.
#'
#' The results are those of the whole table, but for what needs its rows:
#' * There are no `scores`, no [stability()] and no `ranks`, and nothing is done
#'   about outliers.
#' * Nothing is inferred from the values, since each chunk shows other ones. A
#'   chunk that seems to have codes gives a warning. Give it a `codebook`.
#' * With `missing = "mean"`, the `correlation` of a variable with gaps is over
#'   all rows, and not over its observed ones.
#'
#' @param chunk A table of any number of rows: see [clustvar-input].
#' @param weights A weight for each row, or a column's name or a formula that
#'   gives them. Their `weight_type` is given where the summary is used.
#' @param codebook What the columns are: see [var_codebook()]. Give each chunk
#'   the same one.
#' @param ... Summaries. `NULL` is skipped, but cannot come first: start with
#'   `var_moments(NULL)`, which summarises nothing.
#' @return An object of class `var_moments`. Its `n` is the number of rows.
#' @seealso `vignette("large-data")`
#' @examples
#' moments <- c(var_moments(wine[1:10, ]), var_moments(wine[11:21, ]))
#' moments
#' part <- cutreevar(hclustvar(moments), 4)
#' predict(part, wine[1:3, ])
#' @export
var_moments <- function(chunk, weights = NULL, codebook = NULL) {
  check_given(missing(chunk), "chunk", "a table")
  raw <- gather_columns(chunk, args = c("chunk", ""))
  book <- if (!is.null(codebook)) as_book(codebook)
  raw <- with_row_weights(raw, weights, known_columns(raw, chunk), book, 0)
  weights <- raw$weights
  tally <- tally_rows(weights, raw$rows)
  description <- read_chunk(raw, weights, codebook, tally)
  columns <- description$columns
  sums <- if (tally$counted > 0 && length(columns) > 0) {
    rows <- engine_rows(c(columns, description$numbers), weights)
    run_engine(engine_moments, rows)
  }
  description$columns <- lapply(columns, `[`, 0)
  moments <- new_moments(description, sums, raw$rows, tally)
  extremes <- variable_axes(moments)
  is_infinite <- extremes["low", ] == -Inf | extremes["high", ] == Inf
  abort_faults(fault("infinite", names(columns)[is_infinite]))
  moments
}

# The `columns` of the `description` have no rows. `sums` is what
# src/rust/src/moments.rs writes, and NULL when no row has weight.
new_moments <- function(description, sums, n, tally) {
  new_result(
    list(
      n = as.double(n), columns = description$columns, sums = sums,
      units = description$units, weight = tally$weight,
      squared_weight = tally$weight^2 / max(1, tally$effective),
      fractional = tally$fractional, counted = tally$counted,
      effective = tally$effective, text = description$text,
      provisional = description$provisional, as_is = description$as_is,
      book = description$book, ratings = description$ratings,
      boxes = description$rated_boxes
    ),
    "var_moments"
  )
}

# A provisional column is summed twice, the second time as numbers, so that a
# later chunk or the argument `ordinal` can still settle its type.
summed_columns <- function(moments) {
  c(moments$columns, numeric_templates(moments$provisional))
}

is_moments <- function(x) inherits(x, "var_moments")

# Per variable, the range and the observed share of its first recoded column.
variable_axes <- function(moments) {
  first <- !duplicated(column_owners(moments$columns))
  axes <- moments$sums$axes[c(1, 2, 5), which(first), drop = FALSE]
  matrix(
    axes %||% 0, 3, sum(first),
    dimnames = list(c("low", "high", "observed"), names(moments$columns))
  )
}

check_moments <- function(x, arg = rlang::caller_arg(x)) {
  check_class(x, "var_moments", "var_moments()", arg)
  check_format(x)
  check_intact(
    is.list(x$columns) && is_number(x$n) && is_number(x$weight) &&
      (x$weight == 0 || ncol(x$sums$axes) - length(x$sums$gaps) ==
        length(column_owners(summed_columns(x)))),
    "its moments do not match its columns"
  )
  upgrade_moments(x)
}

#' @rdname var_moments
#' @export
c.var_moments <- function(...) {
  parts <- lapply(Filter(Negate(is.null), list(...)), check_moments, "...")
  counted <- Filter(function(part) part$weight > 0, parts)
  field <- function(parts, name) unlist(lapply(parts, `[[`, name))
  tally <- pool_tallies(
    field(counted, "counted"), field(counted, "weight"),
    field(counted, "effective"), field(counted, "fractional")
  )
  description <- merge_descriptions(counted)
  place <- function(part) {
    places <- column_places(part, description)
    list(moments = part$sums, weight = part$weight, places = places)
  }
  sums <- if (length(counted) > 0) {
    is_numeric <- numeric_columns(summed_columns(description))
    run_engine(engine_merge_moments, lapply(counted, place), is_numeric)
  }
  new_moments(description, sums, sum(field(parts, "n")), tally)
}

# Per recoded column, 1 if it is numeric.
numeric_columns <- function(columns) {
  as.integer(!are_factors(columns))[column_owners(columns)]
}

#' @export
print.var_moments <- function(x, ...) {
  check_no_dots(..., .generic = "print")
  columns <- check_moments(x)$columns
  cat_line(
    "Moments of ", count_of(length(columns), "variable"), " over ",
    count_of(x$n, "row")
  )
  if (length(columns) > 0) {
    cat_wrapped("Variables: ", list_names(names(columns), 20))
  }
  invisible(x)
}
