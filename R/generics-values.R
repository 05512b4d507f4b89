#' R's usual generics
#'
#' What each of them gives for each kind of result.
#'
#' | Result | `coef()` | `fitted()` | `labels()` | `screeplot()` |
#' | --- | --- | --- | --- | --- |
#' | [tree][hclustvar] | | | leaves, left to right | heights |
#' | [partition][clustvar] | of the scores | scores | clusters | homogeneities |
#' | [pcamix()] | of the scores | scores | variables | eigenvalues |
#' | [factor_analysis()] | of the scores | scores | variables | eigenvalues |
#' | [divclust()] | | clusters | clusters | heights |
#' | [sir()] | directions | responses | variables | eigenvalues |
#' | [pmf()] | profiles | concentrations | variables | |
#'
#' Those with coefficients have `biplot()`, with the variables on a scale of
#' their own.
#'
#' All of them have `nobs()`, the number of rows but for those of weight zero,
#' and `as.data.frame()`, which is [tidy()][clustvar-tidiers] without the
#' tibble. Where a generic means nothing, it says so.
#'
#' The coefficients of a partition or of `pcamix()` are a matrix with a column
#' per score. Its first row is the constant, and the others multiply the raw
#' columns and indicators. With `ranks = TRUE` there is no such formula, and
#' `coef()` is an error. [score_table()] also says what becomes of gaps.
#'
#' @param object,x A result.
#' @param choices The two scores to draw.
#' @param row.names,optional Not used.
#' @param ... For the plots, graphical parameters.
#' @return See the table. The plots return `x` invisibly.
#' @examples
#' fit <- clustvar(mtcars, k = 2)
#' coef(fit)
#' nobs(fit)
#' biplot(fit)
#' @name clustvar-generics
#' @importFrom stats fitted nobs biplot screeplot
NULL

#' @rdname clustvar-generics
#' @export
coef.clustvar <- function(object, ...) {
  check_no_dots(..., .generic = "coef")
  part <- check_clustvar(object)
  check_can(part$rec, "coefficients", "A score's formula")
  formula_matrix(linear_scores(part), part$rec)
}

# `linear` is as from `linear_scores()`.
formula_matrix <- function(linear, rec) {
  check_has_formula(rec)
  count <- length(linear$labels)
  check_memory(8 * length(rec$g) * count)
  labels <- list(c("const", names(rec$g)), linear$labels)
  all <- matrix(0, length(rec$g) + 1, count, dimnames = labels)
  columns <- split(seq_along(rec$indexj), rec$indexj)
  rows <- lapply(linear$members, function(j) c(1, unlist(columns[j]) + 1))
  cells <- cbind(unlist(rows), rep(seq_len(count), lengths(rows)))
  with_covariate_terms(replace(all, cells, unlist(linear$coef)), rec)
}

#' @export
coef.pcamix <- function(object, ...) {
  check_no_dots(..., .generic = "coef")
  fit <- check_pcamix(object)
  check_has_formula(fit$rec)
  labels <- list(c("const", rownames(fit$A)), colnames(fit$A))
  formula <- `dimnames<-`(do.call(cbind, unname(fit$coef)), labels)
  with_covariate_terms(formula, fit$rec)
}

#' @export
coef.pmf <- function(object, ...) {
  check_no_dots(..., .generic = "coef")
  check_pmf(object)$profiles
}

#' @rdname clustvar-generics
#' @export
fitted.clustvar <- function(object, ...) {
  check_no_dots(...)
  predict(object)
}

#' @export
fitted.pcamix <- fitted.clustvar

#' @export
fitted.factor_analysis <- fitted.clustvar

#' @export
fitted.divclust <- fitted.clustvar

#' @export
fitted.clustvar_sir <- function(object, ...) {
  check_no_dots(...)
  predict(object, type = "response")
}

#' @export
fitted.pmf <- function(object, ...) {
  check_no_dots(...)
  tcrossprod(check_pmf(object)$contributions, object$profiles)
}

rec_of <- function(result) {
  check_format(result)
  check_rec(result[["model"]][["rec"]] %||% result[["rec"]])
}

#' @rdname clustvar-generics
#' @export
nobs.clustvar <- function(object, ...) {
  check_no_dots(..., .generic = "nobs")
  rows_used(rec_of(object))
}

#' @export
nobs.hclustvar <- nobs.clustvar

#' @export
nobs.pcamix <- nobs.clustvar

#' @export
nobs.factor_analysis <- nobs.clustvar

#' @export
nobs.divclust <- nobs.clustvar

#' @export
nobs.clustvar_sir <- nobs.clustvar

#' @export
nobs.pmf <- nobs.clustvar

#' @export
nobs.var_moments <- function(object, ...) {
  check_no_dots(..., .generic = "nobs")
  check_moments(object)$n
}

#' @export
nobs.var_cor <- function(object, ...) {
  check_no_dots(..., .generic = "nobs")
  check_correlations(object)[["n"]] %||% NA_integer_
}

#' @rdname clustvar-generics
#' @export
labels.clustvar <- function(object, ...) {
  check_no_dots(...)
  cluster_labels(check_clustvar(object))
}

#' @export
labels.hclustvar <- function(object, ...) {
  check_no_dots(...)
  tree <- check_tree(object, needs_data = FALSE)
  leaf_labels(tree)[tree$order]
}

#' @export
labels.divclust <- function(object, ...) {
  check_no_dots(...)
  names(check_divclust(object)$clusters)
}

#' @export
labels.pcamix <- function(object, ...) {
  check_no_dots(...)
  variable_names(rec_of(object))
}

#' @export
labels.factor_analysis <- labels.pcamix

#' @export
labels.clustvar_sir <- labels.pcamix

#' @export
labels.pmf <- labels.pcamix

#' @export
labels.var_moments <- function(object, ...) {
  check_no_dots(...)
  names(check_moments(object)$columns)
}

#' @export
labels.var_cor <- function(object, ...) {
  check_no_dots(...)
  colnames(check_correlations(object)$cor)
}

#' @rdname clustvar-generics
#' @export
as.data.frame.clustvar <- function(x, row.names = NULL, optional = FALSE, ...) {
  check_no_dots(..., .generic = "as.data.frame")
  `class<-`(tidy(x), "data.frame")
}

#' @export
as.data.frame.hclustvar <- as.data.frame.clustvar

#' @export
as.data.frame.clustab <- as.data.frame.clustvar

#' @export
as.data.frame.clustvar_k <- as.data.frame.clustvar

#' @export
as.data.frame.pcamix <- as.data.frame.clustvar

#' @export
as.data.frame.factor_analysis <- as.data.frame.clustvar

#' @export
as.data.frame.divclust <- as.data.frame.clustvar

#' @export
as.data.frame.clustvar_sir <- as.data.frame.clustvar

#' @export
as.data.frame.pmf <- as.data.frame.clustvar
