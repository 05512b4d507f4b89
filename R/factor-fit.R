#' Factor analysis
#'
#' Explains the correlations of numeric variables by a few common factors.
#'
#' @section Methods:
#' * `"pc"`: the principal components, scaled to variance 1.
#' * `"principal"`: those of the correlations with communalities on the
#'   diagonal. These start at the squared multiple correlations or, if the
#'   correlations are singular, at each variable's largest one. Scores are by
#'   regression.
#' * `"ml"`: maximum likelihood. Scores are Bartlett's.
#'
#' A *Heywood case* is a variable with no variance of its own. It gives a
#' warning, and its uniqueness is held at 0, or for `"ml"` at 0.005. Fewer
#' factors than `q` are returned, with a warning, if no more have any variance.
#' As in SAS, scores standardise with divisor \eqn{n - 1}, and a factor's
#' loadings have a positive sum.
#'
#' Pairwise or given correlations can have a negative eigenvalue. The last two
#' methods then raise every eigenvalue to the size of that one, with a warning.
#'
#' Time grows with the cube of the number of variables. For many thousands use
#' [pcamix()].
#'
#' @section The number of factors:
#' `rules` has the number that each rule gives. The first three read the
#' eigenvalues, for `"principal"` with its first communalities on the diagonal.
#' * `kaiser`: those above their mean.
#' * `elbow`: one more than the run of their positive second differences.
#' * `variance`: enough for 80% of their sum.
#' * `equal_eigenvalues`: the least `q` for which Bartlett's test, that all
#'   later eigenvalues are equal, passes at 5%. It tends to give too many.
#'
#' For `"ml"`, the likelihood ratio test says whether `q` factors are enough.
#'
#' @param x A table of numeric columns, or a summary from [var_moments()] or
#'   [var_cor()].
#' @param q The number of factors. By default, that of Kaiser's rule.
#' @param method How to estimate the loadings.
#' @param rotation `"none"`, or one of two kinds.
#'   * Factors that stay uncorrelated: `"varimax"`, `"quartimax"`,
#'     `"biquartimax"`, `"equamax"`, or an orthomax weight. Those four have the
#'     weights 1, 0, 0.5 and `q / 2`.
#'   * Factors that may correlate: `"oblimin"`, which needs the package
#'     GPArotation, or `"promax"`, as in [stats::promax()].
#' @param normalize Whether to rotate with Kaiser's normalisation. By default
#'   all but `"oblimin"` do, and `"promax"` always does.
#' @param iterate For `"principal"`, whether to estimate the communalities again
#'   until they settle.
#' @param itermax The most iterations, of the method and of the rotation.
#' @inheritParams hclustvar
#' @return An object of class `factor_analysis`:
#'   * `loadings`, `uniquenesses`, `scores`.
#'   * `coef`: the coefficients of the scores on the standardised variables.
#'   * `correlations`: those of the factors, after `"oblimin"` or `"promax"`.
#'     The `loadings` are then the pattern coefficients.
#'   * `rotmat`: what the unrotated loadings were multiplied by.
#'   * `eigenvalues`: those of the correlations.
#'   * `rules`: see above.
#'   * `tests`: the data frames `equal_eigenvalues` and, for `"ml"`,
#'     `likelihood`, of `q`, `statistic`, `df` and `p_value`.
#'   * `kmo`: Kaiser, Meyer and Olkin's index of sampling adequacy, `overall`
#'     and for the `variables`. It is `NA` if the correlations are singular.
#'   * `indices`: for `"ml"`, the `rmsea` with its 90% interval `rmsea_low` and
#'     `rmsea_high`, `tli`, `cfi`, the root mean square residual `rmsr`, and
#'     `bic`. They are those of the package psych. With gaps they count the rows
#'     of a typical pair, where psych counts all the rows. On polychoric
#'     correlations they show more misfit than the scaled indices of an ordinal
#'     model, as from lavaan, and the printout says so.
#'   * `q`, `method`, `rotation`, `iter`, `converged`, `call`, and `rec` as in
#'     [hclustvar()].
#' @references Kuentz, V. (2009). *Contributions à la réduction de dimension*.
#'   PhD thesis, Université Bordeaux I. Section 4.2.
#' @seealso [plot.factor_analysis()]
#' @examples
#' fit <- factor_analysis(crime, q = 3, rotation = "varimax")
#' summary(fit)
#' @export
factor_analysis <- function(x, ...) UseMethod("factor_analysis")

#' @rdname factor_analysis
#' @export
factor_analysis.default <- function(x, q = NULL,
                                    method = "pc",
                                    rotation = "none", normalize = NULL,
                                    iterate = TRUE, itermax = 1000,
                                    weights = NULL, missing = "pairwise",
                                    ranks = FALSE, weight_type = "auto",
                                    ordinal = TRUE, robust = TRUE,
                                    adjust = NULL, codebook = NULL,
                                    polychoric = NULL, ...) {
  check_no_data(...)
  call <- generic_call(match.call(), "factor_analysis")
  reading <- check_reading(
    missing, ordinal, robust, ranks, weight_type, codebook, adjust = adjust,
    polychoric = polychoric
  )
  check_given(missing(x), "x", "a table of numbers")
  method <- check_choice(method, c("pc", "principal", "ml"))
  rotation <- check_rotation(rotation)
  request <- list(
    method = method, iterate = check_flag(iterate),
    itermax = check_count(itermax),
    normalize = check_flag(normalize %||% (rotation != "oblimin")),
    rotate = !rotation %in% c("none", oblique_rotations),
    weight = orthomax_weight(rotation)
  )
  least <- if (method == "ml") 3 else 2
  rec <- read_numbers(x, weights, reading = reading, min_variables = least)
  if (!is.null(q)) {
    request$q <- check_count(q, max = most_factors(rec$p, method))
  }
  found <- run_engine(engine_factors, engine_source(rec), request)
  if (rotation %in% oblique_rotations) {
    found <- rotate_obliquely(found, rotation, request)
  }
  warn_of_fit(found, rec, q)
  new_factor_analysis(found, rec, method, rotation, call)
}

#' @rdname factor_analysis
#' @export
factor_analysis.formula <- function(formula, data, ...) {
  frame <- formula_frame(formula, data)
  fit <- factor_analysis(frame$columns, ...)
  with_formula(fit, frame, sys.call(), "factor_analysis")
}

# Equamax has no fixed weight.
orthomax_weights <- list(varimax = 1, quartimax = 0, biquartimax = 0.5)

check_rotation <- function(rotation) {
  if (is_number(rotation)) {
    return(as.double(rotation))
  }
  check_choice(
    rotation, c("none", names(orthomax_weights), "equamax", oblique_rotations)
  )
}

orthomax_weight <- function(rotation) {
  if (is.numeric(rotation)) rotation else orthomax_weights[[rotation]]
}

likelihood_df <- function(p, q) ((p - q)^2 - p - q) / 2

most_factors <- function(p, method) {
  if (method == "ml") sum(likelihood_df(p, seq_len(p)) >= 0) else p
}

warn_of_fit <- function(found, rec, q) {
  count <- ncol(found$loadings)
  if (count < (q %||% 0)) {
    warn_clustvar("factors", "The correlations hold only {count} factor{?s}, not
      {q}.")
  }
  heywood <- variable_names(rec)[found$heywood]
  if (length(heywood) > 0) {
    warn_clustvar("heywood", c(
      "{name_columns(heywood)}: no variance of its own, a Heywood case.",
      i = "Try fewer factors, or {.code method = \"pc\"}."
    ), columns = heywood)
  }
  if (!is.null(found$repaired)) {
    warn_clustvar("covariances", "The correlations have an eigenvalue of
      {format(found$repaired, digits = 2)}, so they were smoothed first.")
  }
  warn_unconverged(found$converged, "The estimation", "itermax")
  warn_unconverged(found$rotation$converged, "The rotation", "itermax")
}

new_factor_analysis <- function(found, rec, method, rotation, call) {
  q <- ncol(found$loadings)
  labels <- list(variable_names(rec), paste0("Factor", seq_len(q)))
  tests <- test_factors(found, rec)
  other <- other_reading(rec)
  verdicts <- function(tests) vapply(tests, first_accepted, 0)
  if (!is.null(other) &&
    !identical(verdicts(tests), verdicts(test_factors(found, other)))) {
    abort_weight_type("the tests would accept another number of factors")
  }
  fit <- list(
    loadings = `dimnames<-`(found$loadings, labels),
    uniquenesses = stats::setNames(found$uniquenesses, labels[[1]]),
    scores = NULL,
    coef = `dimnames<-`(
      found$coefficients, list(coefficient_names(rec), labels[[2]])
    ),
    rotmat = found$rotation$matrix, eigenvalues = found$eigenvalues,
    rules = factor_rules(found$reduced %||% found$eigenvalues, tests[[1]]),
    tests = tests, q = q, method = method, rotation = rotation,
    iter = found$iterations,
    converged = found$converged && found$rotation$converged,
    call = call, rec = rec
  )
  if (!is.null(found$correlations)) {
    fit$correlations <- `dimnames<-`(found$correlations, labels[c(2, 2)])
  }
  if (can(rec, "rows")) {
    fit$scores <- factor_scores(fit, rows_to_rescore(rec))
  }
  new_result(with_indices(fit), "factor_analysis")
}

test_factors <- function(found, rec) {
  n <- rows_for_tests(rec)
  q <- ncol(found$loadings)
  tests <- list(
    equal_eigenvalues = test_equal_eigenvalues(found$eigenvalues, n)
  )
  if (!is.null(found$discrepancy)) {
    statistic <- (n - (2 * rec$p + 4 * q + 11) / 6) * found$discrepancy
    df <- likelihood_df(rec$p, q)
    tests$likelihood <- chi_squared_table(list(q = q), statistic, df)
  }
  tests
}

factor_scores <- function(fit, rows) {
  rec <- fit$rec
  to_sample_scale <- sqrt(1 - 1 / rows_for_tests(rec))
  score_by_slopes(rows, rec, to_sample_scale * fit$coef / rec$s)
}

test_equal_eigenvalues <- function(values, n) {
  p <- length(values)
  q <- seq_len(p - 1) - 1L
  last_means <- function(x) rev(cumsum(rev(x)) / seq_len(p))[q + 1]
  # The test needs every eigenvalue to be positive.
  values[values < 1e-11 * values[1]] <- NA
  spread <- log(last_means(values)) - last_means(log(values))
  statistic <- (n - (2 * p + 11) / 6) * (p - q) * spread
  chi_squared_table(list(q = q), statistic, (p - q + 2) * (p - q - 1) / 2)
}

# The share of the variance at which textbooks stop adding factors.
customary_variance <- 0.8

factor_rules <- function(values, test) {
  bends <- diff(values, differences = 2)
  c(
    kaiser = sum(values > mean(values) + 1e-10),
    elbow = match(FALSE, c(bends > 0, FALSE)),
    variance = match(TRUE, cumsum(values) >= customary_variance * sum(values)),
    equal_eigenvalues = first_accepted(test)
  )
}

check_factor_analysis <- function(fit, arg = rlang::caller_arg(fit)) {
  fit <- check_fit(fit, "factor_analysis", "factor_analysis()", arg)
  shape <- c(fit$rec$p, fit$q)
  check_intact(
    identical(dim(fit$loadings), shape) && identical(dim(fit$coef), shape) &&
      length(fit$uniquenesses) == shape[1],
    "its factors do not match its data"
  )
  upgrade_factor_analysis(fit)
}
