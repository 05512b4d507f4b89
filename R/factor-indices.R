# The figures that a paper gives of a factor analysis, as psych computes them.

# The `fit` with its `kmo` and, for maximum likelihood, its `indices`.
with_indices <- function(fit) {
  factors <- fit[["correlations"]] %||% diag(fit$q)
  found <- run_engine(
    engine_adequacy, engine_source(fit$rec), fit$loadings,
    fit$loadings %*% factors
  )
  each <- found$each %||% rep(NA_real_, fit$rec$p)
  fit$kmo <- list(
    overall = found$overall %||% NA_real_,
    variables = stats::setNames(each, rownames(fit$loadings))
  )
  fit$indices <- if (fit$method == "ml") fit_indices(fit, found$residual)
  fit
}

fit_indices <- function(fit, rmsr) {
  n <- rows_for_tests(fit$rec)
  p <- fit$rec$p
  statistic <- fit$tests$likelihood$statistic
  # A model without degrees of freedom reproduces any correlations.
  df <- replace(fit$tests$likelihood$df, fit$tests$likelihood$df < 1, NA)
  # The baseline is the model in which nothing correlates.
  baseline <- -sum(log(fit$eigenvalues))
  baseline_df <- p * (p - 1) / 2
  baseline_statistic <- (n - (2 * p + 11) / 6) * baseline
  per_df <- (n - (2 * p + 4 * fit$q + 11) / 6) * baseline / baseline_df
  limits <- vapply(c(0.95, 0.05), noncentrality, 0, statistic, df)
  misfit <- max(0, statistic - df)
  c(
    rmsea = sqrt(max(0, statistic / (df * n) - 1 / (n - 1))),
    rmsea_low = sqrt(limits[1] / (n * df)),
    rmsea_high = sqrt(limits[2] / ((n - 1) * df)),
    tli = (per_df - statistic / df) / (per_df - 1),
    cfi = 1 - misfit / max(misfit, baseline_statistic - baseline_df, 1e-300),
    rmsr = rmsr, bic = statistic - df * log(n)
  )
}

# That at which a chi-squared `statistic` is the quantile of this `level`.
noncentrality <- function(level, statistic, df) {
  if (is.na(statistic + df)) {
    return(NA_real_)
  }
  # R's exact law loses its digits for a large noncentrality, where the normal
  # one with the same moments is close.
  below <- function(ncp) {
    if (statistic < 1e5) {
      stats::pchisq(statistic, df, ncp)
    } else {
      stats::pnorm(statistic, df + ncp, sqrt(2 * df + 4 * ncp))
    }
  }
  if (below(0) < level) {
    return(0)
  }
  upper <- statistic + 10 * sqrt(statistic) + 10
  stats::uniroot(\(ncp) below(ncp) - level, c(0, upper), tol = 1e-8)$root
}

polychoric_caveat <- paste(
  "The test and the indices take polychoric correlations as observed ones, and",
  "so overstate the misfit. For a paper, fit an ordinal model, as with lavaan."
)

indices_report <- function(fit) {
  kmo <- fit$kmo
  indices <- as.list(fit[["indices"]])
  test <- fit$tests$likelihood
  report(
    if (!is.na(kmo$overall)) {
      sprintf(
        "Kaiser-Meyer-Olkin index: %s. The lowest is %s, of %s.",
        fixed_digits(kmo$overall), fixed_digits(min(kmo$variables)),
        as_text(names(which.min(kmo$variables)))
      )
    },
    if (isFALSE(is.na(indices$rmsea))) {
      report("", table_block(digits = 3, data.frame(
        `Chi-squared` = fixed_digits(test$statistic, 1),
        df = as.integer(test$df),
        p = format_p(test$p_value), RMSEA = indices$rmsea,
        `90% CI` = interval_text(indices$rmsea_low, indices$rmsea_high, 3),
        TLI = indices$tli, CFI = indices$cfi, RMSR = indices$rmsr,
        BIC = fixed_digits(indices$bic, 1), check.names = FALSE
      )), if (is_latent(fit$rec)) polychoric_caveat)
    }
  )
}
