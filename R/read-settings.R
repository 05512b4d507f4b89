#' Gaps, skew and weights
#'
#' Three arguments say how a table becomes correlations. A result remembers
#' them, so `predict()`, [stability()] and `summary()` follow them.
#'
#' @param missing `"pairwise"` takes each pair of variables on the rows that
#'   both have. `"mean"` fills the gaps. See [clustvar-imperfect].
#' @param ranks Whether to replace numbers by their ranks, which gives
#'   Spearman's correlations. Use it on skewed data, or with wild values.
#' @param weight_type Whether `weights` are `"counts"` of identical rows, or
#'   `"sampling"` weights as from a survey. `"auto"` takes whole numbers as
#'   counts, and warns when that decides a verdict.
#'
#' @section Missing values:
#' Filling in the mean weakens a variable's correlations, and makes categorical
#' variables with the same gaps look related. It is ClustOfVar's rule, and the
#' default of all but [clustvar()] and [step_clustvar()]. Unless you asked for
#' it, it warns when a column misses more than a tenth of its values.
#'
#' `"pairwise"` gives `cor(x, use = "pairwise")` for numbers, and takes a
#' categorical pair from its contingency table on the common rows.
#' * A pair with fewer than ten common rows counts as unrelated, with a warning:
#'   its correlation would have a standard error above 1/3. In a table of under
#'   40 rows the limit is a quarter of them, and at least three. A pair of which
#'   one is constant on the common rows is unrelated too.
#' * The matrix can have negative eigenvalues. It is used as it is, and the tree
#'   is still exact. Only [factor_analysis()] repairs it, with a warning.
#' * In a score, a missing number or category adds nothing. So scores have no
#'   `NA`, and vary less than their cluster's homogeneity.
#' * It needs the whole matrix. Where that does not fit in memory, the call
#'   stops. On [var_moments()], `clustvar()` uses the mean and says so.
#'
#' @section Ranks:
#' A value's rank is the share of the weight below it, plus half of that on it.
#' The field `coef` applies to these ranks, from 0 to 1, and `coef()` is an
#' error. Each column is ranked once,
#' on all its observed rows, where `cor()` would rank each pair anew.
#' Categorical columns, ordered ones too, stay as they are.
#'
#' A new value is placed by interpolation between the training values, and
#' beyond them takes the nearest one's rank. A recipe step keeps no row's
#' value, but the means of up to 2,000 groups of five or more neighbouring rows.
#' So its ranks can be off by the share of one such group.
#'
#' Without `ranks`, `clustvar()` warns of *wild cells*: those over a quarter of
#' the way from the median to the farthest value, if they carry most of the
#' variance and are few. That is two, or 1% of the column, beside copies of the
#' farthest, which may be a code. It needs 20 values, and is silent if the other
#' cells are all equal, as in a rare binary column.
#'
#' @section Weights:
#' Both types give the same correlations, and differ in how sure those are.
#' Counts equal repeated rows everywhere. Sampling weights amount to Kish's
#' \eqn{(\sum w)^2 / \sum w^2} rows in a test, and [stability()] draws their
#' rows with equal chances.
#'
#' @seealso `vignette("imperfect")`, [clustvar-input]
#' @examples
#' clustvar(airquality, k = 2)
#' hclustvar(rock, ranks = TRUE)
#'
#' cells <- as.data.frame(HairEyeColor)
#' hclustvar(cells[1:3], weights = cells$Freq, weight_type = "counts")
#' @name clustvar-imperfect
NULL

# `missing` with both its choices is the caller's default, in its order.
check_reading <- function(missing = "mean", ranks = FALSE,
                          weight_type = "auto") {
  methods <- c("mean", "pairwise")
  chosen <- !(identical(missing, methods) || identical(missing, methods[2:1]))
  list(
    missing = if (chosen) check_choice(missing, methods) else missing[1],
    missing_chosen = chosen, ranks = check_flag(ranks),
    weight_type = check_choice(weight_type, c("auto", "counts", "sampling"))
  )
}

# `holder` names data that has no rows.
check_needs_no_rows <- function(reading, holder, has_gaps = TRUE) {
  pairwise <- has_gaps && reading$missing_chosen && reading$missing != "mean"
  if (reading$ranks || pairwise) {
    setting <- if (pairwise) 'missing = "pairwise"' else "ranks = TRUE"
    abort_clustvar("argument", c(
      paste0("{.code ", setting, "} needs rows, and {holder} has none."),
      i = "Give the table itself, or leave that argument out."
    ), argument = if (pairwise) "missing" else "ranks")
  }
}
