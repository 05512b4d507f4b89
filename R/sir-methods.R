#' Show and apply a sliced inverse regression
#'
#' `predict()` gives the indices of new rows, or their response as the
#' kernel-weighted mean of the training responses with near indices. `plot()`
#' draws the response against an index, or the eigenvalues.
#'
#' @param x,object The result of [sir()], [cluster_sir()] or [bagging_sir()].
#' @param newdata A table with the training predictors. By default those.
#' @param type What to predict or to draw.
#' @param bandwidth That of the Gaussian kernel, in standard deviations of an
#'   index. By default the best of 16 from 2 to 0.011, when up to 1,000 training
#'   rows are left out in turn.
#' @param exact With four or more indices and over 20,000 training rows, the
#'   rows of little weight are summed in groups, which predicts as well but
#'   not to the same digits. `TRUE` sums them one by one, in time that grows
#'   with the training rows times the new ones.
#' @param index The index to draw.
#' @param ... For `plot()`, graphical parameters.
#' @inheritParams clustvar-reports
#' @param print Whether `summary()` prints. If not, it returns a value that
#'   prints or knits later: see [clustvar-reports].
#' @return `predict()` returns a matrix of indices, a vector of responses, or
#'   for categories a matrix of their probabilities. `coef()` returns the
#'   directions, and `tidy()` has a row per variable and index. `summary()`
#'   prints, and returns invisibly the fields `directions`, `eigenvalues` and
#'   `tests`. The others return `x` invisibly.
#' @examples
#' fit <- sir(mtcars[c("disp", "hp", "wt")], mtcars$mpg)
#' plot(fit)
#' predict(fit, mtcars[1:3, ], type = "response")
#' @name predict.sir
NULL

#' @rdname predict.sir
#' @export
predict.clustvar_sir <- function(object, newdata = NULL,
                                 type = "indices",
                                 bandwidth = NULL, ..., exact = FALSE) {
  check_no_dots(...)
  fit <- check_sir(object)
  rows <- rows_to_score(fit$rec, NULL, NULL, newdata)
  indices <- fit$indices
  if (!is.null(rows)) {
    indices <- score_by_slopes(rows, fit$rec, fit$directions)
  }
  if (check_choice(type, c("indices", "response")) == "indices") {
    return(indices)
  }
  bandwidth <- if (!is.null(bandwidth)) check_positive(bandwidth)
  exact <- check_flag(exact)
  values <- smooth_response(fit$indices, fit, indices, bandwidth, exact)
  if (is.factor(fit$y)) {
    `dimnames<-`(values, list(rownames(indices), levels(fit$y)))
  } else {
    stats::setNames(values[, 1], rownames(indices))
  }
}

smooth_response <- function(indices, fit, points, bandwidth = NULL,
                            exact = FALSE) {
  response <- engine_response(fit$y, source_weights(fit$rec))
  found <- run_engine(
    engine_smooth, indices, response, points, bandwidth, exact
  )
  t(found$values)
}

#' @rdname predict.sir
#' @export
plot.clustvar_sir <- function(x, type = "response",
                              index = 1, ...) {
  fit <- check_sir(x)
  if (check_choice(type, c("response", "eigenvalues")) == "eigenvalues") {
    plot_eigenvalues(fit$eigenvalues, ...)
    return(invisible(x))
  }
  values <- fit$indices[, check_count(index, max = fit$ndim), drop = FALSE]
  defaults <- list(xlab = colnames(values), ylab = "Response", las = 1)
  if (is.factor(fit$y)) {
    groups <- split(values, fit$y)
    names(groups) <- shorten(names(groups), 12)
    defaults[1:2] <- defaults[2:1]
    draw_with(graphics::boxplot, list(groups), defaults, ...)
  } else {
    defaults <- c(defaults, pch = 20, col = "grey50")
    draw_with(graphics::plot.default, list(values, fit$y), defaults, ...)
    graphics::lines(response_curve(values, fit), col = accent, lwd = 2)
  }
  invisible(x)
}

response_curve <- function(values, fit) {
  x <- seq(min(values), max(values), length.out = 200)
  data.frame(x, y = smooth_response(values, fit, as.matrix(x))[, 1])
}

#' @rdname predict.sir
#' @export
print.clustvar_sir <- function(x, ..., n = NULL, digits = NULL) {
  check_no_dots(..., .generic = "print")
  print_report(x, sir_report(x), n, digits)
}

sir_report <- function(x) {
  fit <- check_sir(x)
  variant <- switch(class(fit)[1],
    cluster_sir = paste(", within", count_of(max(fit$cluster), "cluster")),
    bagging_sir = sprintf(
      ", bagged over %s (version %d)", count_of(fit$B, "sample"), fit$version
    )
  )
  report(
    heading("Sliced inverse regression on", fit$rec),
    paste0(count_of(max(fit$slices), "slice"), variant), "",
    matrix_block(fit$directions, most = 50, digits = 3)
  )
}

#' @rdname predict.sir
#' @export
summary.clustvar_sir <- function(object, ..., print = TRUE, n = NULL,
                                 digits = NULL) {
  check_no_dots(..., .generic = "summary")
  tests <- cbind(object$tests, `next eigenvalue` = object$eigenvalues)
  blocks <- report(
    sir_report(object),
    tests_report("Are ndim directions enough, by Li's test?", tests), "",
    paste("The fewest not rejected at 5%:", first_accepted(object$tests))
  )
  fields <- unclass(object)[c("directions", "eigenvalues", "tests")]
  finish_summary(fields, blocks, print, n, digits)
}

#' @rdname predict.sir
#' @export
coef.clustvar_sir <- function(object, ...) {
  check_no_dots(..., .generic = "coef")
  check_sir(object)$directions
}

#' @rdname predict.sir
#' @export
tidy.clustvar_sir <- function(x, ...) {
  check_no_dots(..., .generic = "tidy")
  as_long(coef(x), c("variable", "index", "estimate"))
}
