#' Show and apply a factor analysis
#'
#' `print()` gives the loadings, sorted by each variable's main factor, with
#' the KMO index and any fit indices.
#' `summary()` adds the rules and tests for the number of factors. `plot()`
#' draws the loadings on two factors, or the eigenvalues. `predict()` scores new
#' rows.
#'
#' @param x,object The result of [factor_analysis()].
#' @param type `"loadings"` or `"scree"`. One factor is drawn as a dot chart.
#' @param cutoff Loadings of a smaller size are left blank.
#' @param axes The two factors to draw.
#' @param newdata A table with the columns of the training data.
#' @param ... For `plot()`, graphical parameters.
#' @inheritParams clustvar-reports
#' @param print Whether `summary()` prints. If not, it returns a value that
#'   prints or knits later: see [clustvar-reports].
#' @return `summary()` prints, and returns invisibly the fields `loadings`,
#'   `rules` and `tests`. `predict()` returns a matrix of scores, and `coef()`
#'   their coefficients. `tidy()` has a row per variable and factor. The others
#'   return `x` invisibly.
#' @examples
#' fit <- factor_analysis(crime, q = 3, rotation = "varimax")
#' plot(fit)
#' plot(fit, type = "scree")
#' predict(fit, crime["Boston", ])
#' @export
plot.factor_analysis <- function(x, type = "loadings",
                                 axes = c(1, 2), ...) {
  fit <- check_factor_analysis(x)
  if (check_choice(type, c("loadings", "scree")) == "scree") {
    plot_eigenvalues(fit$eigenvalues, ...)
  } else if (fit$q == 1) {
    plot_dot_panels(list(loadings_panel(fit)), ...)
  } else {
    plot_plane(loadings_plane(fit, axes), ...)
  }
  invisible(x)
}

loadings_panel <- function(fit) {
  dot_panel(fit$loadings[, 1], "Factor1", "Loading", c(-1, 1), accent, TRUE)
}

loadings_plane <- function(fit, axes) {
  points <- fit$loadings[, check_axes(axes, fit$q)]
  r <- fit[["correlations"]][axes[1], axes[2]]
  title <- paste0(
    "Loadings", if (!is.null(r)) paste(", on factors with r =", fixed_digits(r))
  )
  list(
    points = points, title = title, axes = colnames(points),
    arrows = TRUE, circle = TRUE
  )
}

#' @rdname plot.factor_analysis
#' @export
print.factor_analysis <- function(x, ..., n = NULL, digits = NULL,
                                  cutoff = 0.3) {
  check_no_dots(..., .generic = "print")
  print_report(x, factor_report(x, cutoff), n, digits)
}

factor_report <- function(x, cutoff = 0.3) {
  fit <- check_factor_analysis(x)
  if (!is_number(cutoff) || cutoff < 0) {
    abort_argument("cutoff", "a number from 0 up", cutoff)
  }
  methods <- c(
    pc = "principal components", principal = "principal factors",
    ml = "maximum likelihood"
  )
  sizes <- abs(fit$loadings)
  sorted <- order(max.col(sizes, "first"), -apply(sizes, 1, max))
  shown <- replace(fit$loadings, sizes < cutoff, NA)
  shown <- cbind(shown, uniqueness = fit$uniquenesses)[sorted, , drop = FALSE]
  share <- percent(factor_share(fit), 1)
  report(
    heading(paste(count_of(fit$q, "factor"), "of"), fit$rec),
    paste0(
      "Method: ", methods[[fit$method]], ". Rotation: ",
      if (is.numeric(fit$rotation)) "orthomax ", fit$rotation, "."
    ),
    "", matrix_block(shown, most = 50, notes = item_texts(fit$rec)[sorted]), "",
    if (any(sizes < cutoff)) paste("Loadings under", cutoff, "are left blank."),
    paste0("The factors explain ", share, " of the variance."),
    if (length(fit[["correlations"]]) > 1) {
      report(
        "", "Correlations of the factors", "", matrix_block(fit$correlations)
      )
    },
    "", indices_report(fit)
  )
}

#' @rdname plot.factor_analysis
#' @export
summary.factor_analysis <- function(object, ..., print = TRUE, n = NULL,
                                    digits = NULL, cutoff = 0.3) {
  check_no_dots(..., .generic = "summary")
  titles <- c(
    equal_eigenvalues = "Are the eigenvalues after the first q equal?",
    likelihood = "Are q factors enough, by the likelihood ratio?"
  )
  tests <- Map(tests_report, titles[names(object$tests)], object$tests)
  blocks <- report(
    factor_report(object, cutoff), "", "Number of factors by each rule",
    table_block(as.data.frame(as.list(object$rules))),
    do.call(report, tests)
  )
  fields <- unclass(object)[c("loadings", "rules", "tests")]
  fields$correlations <- object[["correlations"]]
  finish_summary(fields, blocks, print, n, digits)
}

#' @rdname plot.factor_analysis
#' @export
predict.factor_analysis <- function(object, newdata = NULL, ...) {
  check_no_dots(...)
  fit <- check_factor_analysis(object)
  rows <- rows_to_score(fit$rec, NULL, NULL, newdata)
  if (is.null(rows)) fit$scores else factor_scores(fit, rows)
}

#' @rdname plot.factor_analysis
#' @importFrom stats coef
#' @export
coef.factor_analysis <- function(object, ...) {
  check_no_dots(..., .generic = "coef")
  fit <- check_factor_analysis(object)
  check_has_formula(fit$rec)
  fit$coef
}

#' @rdname plot.factor_analysis
#' @export
tidy.factor_analysis <- function(x, ...) {
  check_no_dots(..., .generic = "tidy")
  as_long(check_factor_analysis(x)$loadings, c("variable", "factor", "loading"))
}
