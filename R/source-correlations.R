#' Use a correlation matrix in place of a table
#'
#' Wraps a correlation or covariance matrix, so that it can be given wherever a
#' summary from [var_moments()] can. Covariances become correlations; to cluster
#' them as they are, use [hclustvar2()].
#'
#' Those functions also recognise such a matrix by themselves, with a message:
#' it is square and symmetric, with a positive diagonal and something beside it.
#' To have one read as a table of rows, wrap it in [I()].
#'
#' Results have no `scores` and cannot `predict()`, since the means and spreads
#' of the variables are not known. Their coefficients apply to standardised
#' variables. Without `n` there are no tests.
#'
#' A correlation beyond -1 or 1 is an error. A matrix that no data can have, as
#' a negative eigenvalue shows, gives a warning, unless rounding to two digits
#' explains it.
#'
#' @param x A symmetric matrix or data frame, of which one triangle may be `NA`.
#'   Or a list with the matrix `cov` and perhaps `n.obs`, like
#'   [datasets::Harman23.cor] or the result of [stats::cov.wt()].
#' @param n The number of rows behind the matrix.
#' @return An object of class `var_cor`, with the matrix `cor` and `n`.
#' @examples
#' girls <- var_cor(Harman23.cor)
#' girls
#' clustvar(girls, k = 2)
#' factor_analysis(var_cor(Harman74.cor$cov, n = 145), 4, "ml")$tests$likelihood
#' @export
var_cor <- function(x, n = NULL) {
  check_given(missing(x), "x", "a correlation or covariance matrix")
  if (is_correlations(x)) {
    n <- n %||% check_correlations(x)[["n"]]
    x <- x$cor
  } else if (is_covariance_list(x)) {
    n <- n %||% x[["n.obs"]]
    x <- x$cov
  }
  if (!(is.null(n) || (is_number(n) && n >= 3))) {
    abort_argument("n", "a number of rows, 3 or more", n)
  }
  given <- as_covariances(x, strict = TRUE)
  correlations <- stats::cov2cor(given$matrix)
  dimnames(correlations) <- list(given$names, given$names)
  fields <- list(cor = (correlations + t(correlations)) / 2, n = n)
  new_result(fields, "var_cor")
}

is_correlations <- function(x) inherits(x, "var_cor")

check_correlations <- function(x) {
  check_format(x)
  check_intact(
    is.double(x$cor) && nrow(x$cor) == length(colnames(x$cor)) &&
      all(diag(x$cor) == 1) && (is.null(x[["n"]]) || x$n >= 3),
    "`cor` is no correlation matrix"
  )
  x
}

#' @export
print.var_cor <- function(x, ...) {
  check_no_dots(..., .generic = "print")
  names <- colnames(check_correlations(x)$cor)
  cat_line(
    "Correlations of ", count_of(length(names), "variable"),
    if (!is.null(x[["n"]])) paste(" over", count_of(x$n, "row"))
  )
  cat_wrapped("Variables: ", list_names(names, 20))
  invisible(x)
}
