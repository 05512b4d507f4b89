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
#'   about outliers or codes for missing values.
#' * With `missing = "mean"`, the `correlation` of a variable with gaps is over
#'   all rows, and not over its observed ones.
#'
#' @param chunk A table of any number of rows: see [clustvar-input].
#' @param weights A weight for each row. Their `weight_type` is given where the
#'   summary is used.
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
var_moments <- function(chunk, weights = NULL) {
  check_given(missing(chunk), "chunk", "a table")
  raw <- gather_columns(chunk, args = c("chunk", ""))
  weights <- check_weights(weights, raw$rows, min_rows = 0)
  tally <- tally_rows(weights, raw$rows)
  description <- learn_and_apply(raw, weights, is_chunk = TRUE)
  # Few rows prove nothing: the verdict on them waits for the whole table.
  misread <- misread_faults(description, max(tally$counted, 15))
  abort_faults(c(description$faults, misread))
  columns <- description$columns
  provisional <- Filter(is.factor, columns[description$provisional])
  description$provisional <- as.character(names(provisional))
  description$scales <- rating_scales(raw$columns[description$provisional])
  sums <- if (tally$counted > 0 && length(columns) > 0) {
    warn_empty_rows(profile_columns(columns, weights)$empty_rows)
    numbers <- lapply(raw$columns[description$provisional], rating_codes)
    run_engine(engine_moments, engine_rows(c(columns, numbers), weights))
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
      scales = description$scales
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

# Format 1 did not count the rows of positive weight, nor note what was text.
upgrade_moments <- function(x) {
  if (!is.null(x[["effective"]])) {
    return(x)
  }
  effective <- x$weight^2 / x$squared_weight
  x$counted <- if (x$weight > 0) x$n else 0
  x$effective <- if (is.finite(effective)) effective else x$counted
  description <- list(
    columns = x$columns, units = x$units, text = list(),
    provisional = character(), as_is = character()
  )
  new_moments(description, x$sums, x$n, x)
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
