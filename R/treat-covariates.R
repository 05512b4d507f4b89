#' Signs and covariates
#'
#' Two arguments change what counts as related. A result remembers them, so
#' `predict()`, [stability()] and `summary()` follow them.
#'
#' @param signed Whether only variables that rise together may join. By default
#'   those that move in opposite directions join too. See [clustvar-signed].
#' @param adjust Covariates whose linear effect is taken out first: a table with
#'   the same rows, or a formula such as `~ age + batch`. See [clustvar-signed].
#'
#' @section Signed clusters:
#' With `signed = TRUE`, a cluster's score is the mean of its standardised
#' members, scaled to a variance of 1. Its homogeneity is the sum of their
#' correlations with that score. This is the local criterion of Vigneau and
#' Qannari (2003). It suits genes, consumers and stocks, and gives the members
#' equal weights, as the CENTROID option of SAS VARCLUS does.
#'
#' The columns must be numbers or ratings. An unordered factor is an error.
#'
#' @section Covariates:
#' A batch, the respondents' age or the market's return can make everything
#' correlate. With `adjust`, each column is replaced by its residuals from
#' [lm()] on the covariates, which may be numeric or categorical. Tests count
#' one row fewer for each degree of freedom that the covariates take.
#'
#' A formula finds its covariates among the columns of the data, which are then
#' not clustered, or in the sample table of an expression object. `predict()`
#' looks for them in the same places, or takes them as its own `adjust`.
#'
#' The columns to adjust must be numbers, ratings or factors of two levels. Gaps
#' in a covariate and collinear covariates are errors. A column that the
#' covariates explain fully counts as constant.
#'
#' @references Vigneau and Qannari (2003), Clustering of variables around latent
#'   components. \doi{10.1081/SAC-120023882}
#' @seealso `vignette("modules")`
#' @examples
#' clustvar(mtcars, signed = TRUE)
#' clustvar(iris, adjust = ~Species)
#' @name clustvar-signed
NULL

# The step has the covariates' `model`, their `design` on the training rows, and
# a column of `coefficients` per variable.
covariates_kind <- function() {
  list(
    learn = learn_adjustment, apply = apply_adjustment,
    describe = function(step, rec) {
      terms <- attr(step$model$terms, "term.labels")
      paste("Adjusted for", list_names(terms, 10))
    },
    rule = function(step, name) abort_no_rule("covariates"),
    resample = function(step) step[c("kind", "design")]
  )
}

adjustment_of <- function(rec) step_of(rec, "covariates")

learn_adjustment <- function(table, reading) {
  if (is.null(table$raw$covariates)) {
    return(table)
  }
  learned <- learn_covariates(table$raw$covariates, table$weights)
  columns <- table$columns
  abort_faults(fault(
    "unadjustable", names(columns)[category_counts(columns) > 2]
  ))
  # Two categories are one contrast, as a number is.
  pairs <- names(columns)[are_factors(columns)]
  columns[pairs] <- table$stored[pairs] <- lapply(columns[pairs], as_numbers)
  table$changed <- c(table$changed, pairs)
  design <- learned$design
  fits <- run_engine(
    engine_regress, engine_rows(columns, table$weights), design
  )
  table <- with_step(
    table, "covariates", model = learned$model, design = design,
    coefficients = matrix(
      unlist(fits$coefficients), ncol(design) + 1,
      dimnames = list(c("const", colnames(design)), names(columns))
    )
  )
  table$sizes <- with_fewer_rows(table$sizes, ncol(design))
  table <- with_columns(table, stats::setNames(fits$residuals, names(columns)))
  without_defects(table, "explained", reading)
}

with_fewer_rows <- function(sizes, count) {
  sizes$size <- max(3, sizes$size - count)
  sizes$other <- if (!is.null(sizes$other)) with_fewer_rows(sizes$other, count)
  sizes
}

# The residuals of new `columns`, by the training rows' coefficients.
apply_adjustment <- function(adjustment, columns, context) {
  if (length(columns[[1]]) == 0) {
    return(columns)
  }
  design <- cbind(1, new_design(adjustment$model, context$covariates))
  coefficients <- adjustment$coefficients[, names(columns), drop = FALSE]
  residuals <- function(x, own) {
    as_numbers(plain_column(x)) - drop(design %*% own)
  }
  Map(residuals, columns, split_matrix(coefficients))
}

# The `formula` of some scores in the residuals, as one in the columns and the
# covariates. Its first row is the constant.
with_covariate_terms <- function(formula, rec) {
  coefficients <- adjustment_of(rec)$coefficients
  if (is.null(coefficients)) {
    return(formula)
  }
  effects <- coefficients[, variable_names(rec), drop = FALSE] %*%
    formula[-1, , drop = FALSE]
  formula[1, ] <- formula[1, ] - effects[1, ]
  rbind(formula, -effects[-1, , drop = FALSE])
}
