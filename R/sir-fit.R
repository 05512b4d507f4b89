#' Sliced inverse regression
#'
#' Finds the few linear combinations of numeric predictors, the *indices*, on
#' which a response depends, whatever the form of that dependence.
#'
#' `sir()` cuts the response into slices, and looks for the directions along
#' which the slices' means differ most. It cannot see a symmetric dependence,
#' such as on a square. `cluster_sir()` suits skewed predictors: it pools the
#' directions found within k-means clusters of the rows. `bagging_sir()` suits
#' small samples: it averages over bootstrap samples.
#'
#' Predictors are standardised first, so no result depends on their units. A
#' missing predictor takes its column's mean. Rows with a missing response or
#' no weight are left out, with a message.
#'
#' Counts act as repeated rows, up to 100,000 copies or four per row. Beyond
#' that, and with sampling weights, rows are clustered and resampled as equals.
#'
#' @param x A table of numeric predictors, with more rows than columns. Or a
#'   formula such as `y ~ .`, with `data`.
#' @param y The response of each row: numbers, or categories.
#' @param ndim The number of directions. The field `tests` guides it.
#' @param slices The number of slices, of as equal sizes as ties allow: equal
#'   responses stay together. Categories are their own slices. The default is
#'   10, fewer below 100 rows, and 4 within the clusters of `cluster_sir()`.
#' @param clusters The numbers of clusters to try. The one whose indices predict
#'   `y` best, by the cross-validated [kernel smoother][predict.sir], is kept.
#'   By default from 1 to `sqrt(n / slices)`, and at most 12.
#' @param min_size A cluster with fewer rows joins its nearest. By default
#'   `sqrt(n * slices)`, and at least twice the number of predictors.
#' @param iterate Whether to cluster again on the indices, until two successive
#'   sets of them correlate by 0.9.
#' @param nstart The number of random starts of k-means.
#' @param version What is averaged: the covariances of the slices' means, after
#'   whitening each sample (1) or before (2); or the directions, whitened (3) or
#'   not (4).
#' @param B The number of bootstrap samples.
#' @inheritParams hclustvar
#' @return An object of class `c("clustvar_sir", "sir")`:
#'   * `directions`: a column of unit length per index, as `coef()` gives it.
#'   * `indices`: the centred predictors times the directions.
#'   * `eigenvalues`, `slices`: those of plain SIR on all the rows.
#'   * `tests`: Li's test that `ndim` directions are enough, for each `ndim`. It
#'     assumes normal predictors.
#'   * `y`, `ndim`, `call`, and `rec` as in [hclustvar()].
#'   * From `cluster_sir()`: `criterion`, the error for each number of
#'     `clusters` tried; the `cluster` of each row; and the iterations `iter`.
#'   * From `bagging_sir()`: `version` and `B`.
#' @references Kuentz, V. (2009). *Contributions à la réduction de dimension*.
#'   PhD thesis, Université Bordeaux I. Sections 3.2 and 3.3.
#' @seealso [predict.sir()], [edr_efficiency()]
#' @examples
#' set.seed(1)
#' x <- matrix(rexp(500 * 4), 500)
#' y <- exp(x[, 1] - x[, 2]) + rnorm(500, sd = 0.5)
#' summary(sir(x, y))
#' coef(cluster_sir(x, y))
#' coef(bagging_sir(x, y, version = 2))
#' @export
sir <- function(x, ...) UseMethod("sir")

#' @rdname sir
#' @export
sir.default <- function(x, y, ndim = 1, slices = NULL, weights = NULL,
                        weight_type = "auto", codebook = NULL, ...) {
  check_no_data(...)
  call <- generic_call(match.call(), "sir")
  reading <- plain_reading(weight_type, codebook)
  problem <- read_regression(x, y, ndim, slices, weights, reading)
  new_sir(run_sir(problem), problem, call)
}

#' @rdname sir
#' @export
sir.formula <- function(formula, data, ...) {
  frame <- formula_frame(formula, data, response = TRUE)
  fit <- sir(frame$columns, frame$response, ...)
  with_formula(fit, frame, sys.call(), "sir")
}

#' @rdname sir
#' @export
cluster_sir <- function(x, ...) UseMethod("cluster_sir")

#' @rdname sir
#' @export
cluster_sir.default <- function(x, y, ndim = 1, slices = NULL, clusters = NULL,
                                min_size = NULL, iterate = FALSE, nstart = 10,
                                weights = NULL,
                                weight_type = "auto", codebook = NULL, ...) {
  check_no_data(...)
  call <- generic_call(match.call(), "cluster_sir")
  reading <- plain_reading(weight_type, codebook)
  problem <- read_regression(x, y, ndim, slices, weights, reading, 4)
  rec <- problem$rec
  rows <- length(problem$copies)
  most <- max(1, floor(sqrt(rows / problem$slices)))
  plan <- list(
    clusters = check_counts(clusters %||% seq_len(min(12, most)), 1, rows,
      arg = "clusters"
    ),
    min_size = check_count(min_size %||% max(rows %/% most, 2 * rec$p)),
    iterate = check_flag(iterate), nstart = check_count(nstart),
    seed = draw_seed()
  )
  found <- run_sir(problem, clustering = plan)
  best <- found$clustered
  new_sir(found, problem, call, "cluster_sir",
    criterion = data.frame(clusters = plan$clusters, error = best$errors),
    cluster = best$labels[!duplicated(problem$copies)],
    iter = best$iterations
  )
}

#' @rdname sir
#' @export
cluster_sir.formula <- function(formula, data, ...) {
  frame <- formula_frame(formula, data, response = TRUE)
  fit <- cluster_sir(frame$columns, frame$response, ...)
  with_formula(fit, frame, sys.call(), "cluster_sir")
}

#' @rdname sir
#' @export
bagging_sir <- function(x, ...) UseMethod("bagging_sir")

#' @rdname sir
#' @export
bagging_sir.default <- function(x, y, ndim = 1, slices = NULL, version = 1:4,
                                B = 200, weights = NULL,
                                weight_type = "auto", codebook = NULL, ...) {
  check_no_data(...)
  call <- generic_call(match.call(), "bagging_sir")
  version <- if (identical(version, 1:4)) 1L else check_count(version, max = 4)
  B <- check_count(B)
  reading <- plain_reading(weight_type, codebook)
  problem <- read_regression(x, y, ndim, slices, weights, reading)
  plan <- list(version = version, B = B, seed = draw_seed())
  found <- run_sir(problem, bagging = plan)
  new_sir(found, problem, call, "bagging_sir", version = version, B = B)
}

#' @rdname sir
#' @export
bagging_sir.formula <- function(formula, data, ...) {
  frame <- formula_frame(formula, data, response = TRUE)
  fit <- bagging_sir(frame$columns, frame$response, ...)
  with_formula(fit, frame, sys.call(), "bagging_sir")
}

new_sir <- function(found, problem, call, subclass = NULL, ...) {
  rec <- problem$rec
  directions <- found$directions
  dimnames(directions) <- list(
    variable_names(rec), paste0("index", seq_len(problem$ndim))
  )
  slices <- max(found$slices)
  values <- found$eigenvalues[seq_len(min(rec$p, slices - 1))]
  test <- function(rec) {
    ndim <- seq_along(values) - 1L
    chi_squared_table(
      list(ndim = ndim), rows_for_tests(rec) * rev(cumsum(rev(values))),
      (rec$p - ndim) * (slices - ndim - 1)
    )
  }
  tests <- test(rec)
  other <- other_reading(rec) %||% rec
  if (!identical(first_accepted(test(other)), first_accepted(tests))) {
    abort_weight_type("the test would accept fewer directions")
  }
  new_result(
    list(
      directions = directions,
      indices = score_by_slopes(rec$X, rec, directions), eigenvalues = values,
      slices = found$slices, tests = tests, y = problem$y, ndim = problem$ndim,
      ..., call = call, rec = rec
    ),
    c(subclass, "clustvar_sir", "sir")
  )
}

check_sir <- function(fit, arg = rlang::caller_arg(fit)) {
  check_class(fit, "sir", "sir()", arg)
  check_format(fit)
  fit$rec <- rec <- check_rec(fit$rec)
  check_intact(
    identical(dim(fit$directions), c(rec$p, fit$ndim)) &&
      identical(dim(fit$indices), c(length(fit$y), fit$ndim)),
    "its directions do not match its data"
  )
  fit
}

#' How close two sets of directions are
#'
#' The trace of the product of the projectors onto the two spaces, per true
#' direction. For single directions it is their squared cosine.
#'
#' @param estimate,truth A result of [sir()], a vector, or a matrix with a
#'   column per direction. Predictors that have names are matched by name.
#' @param sigma The covariances of the predictors, to measure angles between
#'   indices and not between coefficients.
#' @return A number from 0, for orthogonal spaces, to 1, for the same.
#' @examples
#' edr_efficiency(c(1, 1, 0), c(1, 0, 0))
#' @export
edr_efficiency <- function(estimate, truth, sigma = NULL) {
  check_given(missing(estimate), "estimate", "directions")
  check_given(missing(truth), "truth", "directions")
  as_basis <- function(x, arg) {
    given <- if (inherits(x, "sir")) coef(x) else x
    basis <- check_recoded(given, arg)
    rownames(basis) <- rownames(as.matrix(given))
    if (qr(basis)$rank < ncol(basis)) {
      abort_argument(arg, "independent directions", x)
    }
    basis
  }
  first <- as_basis(estimate, "estimate")
  second <- as_basis(truth, "truth")
  metric <- if (!is.null(sigma)) check_recoded(sigma)
  if (any(c(nrow(second), dim(metric)) != nrow(first))) {
    abort_clustvar("size", "{.arg estimate} has {nrow(first)} predictor{?s}, so
      {.arg truth} and {.arg sigma} must too.")
  }
  like_first <- function(x, arg) {
    order_by_name(rownames(x), rownames(first), nrow(first), arg)
  }
  second <- second[like_first(second, "truth"), , drop = FALSE]
  order <- like_first(sigma, "sigma")
  metric <- metric[order, order, drop = FALSE]
  cells <- nrow(first)^2
  run_engine(engine_efficiency, first, second, metric, cells = cells)$value
}
