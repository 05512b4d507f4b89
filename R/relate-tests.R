# The estimates and tests of relate-clusters.R. Each function gives matrices of
# the `estimate`, `p_value` and `n`, with a row per trait and a column per
# score. See "Relations" in docs/algorithms.md.

is_sampled <- function(cohort) {
  !cohort$counts && length(unique(setdiff(cohort$weights, 0))) > 1
}

# Per row, its unit in a test by units. With sampling weights each row is one.
test_units <- function(cohort) {
  cohort$units %||% if (is_sampled(cohort)) seq_len(cohort$rows)
}

relate_traits <- function(columns, cohort) {
  is_of_units <- vapply(columns, is_constant_within, NA, cohort$units)
  found <- relate_columns(columns[!is_of_units], cohort)
  if (!any(is_of_units)) {
    return(found)
  }
  first_known <- function(x) {
    x <- plain_column(x)
    x[!is.na(x)][match(seq_len(max(cohort$units)), cohort$units[!is.na(x)])]
  }
  of_units <- relate_columns(
    lapply(columns[is_of_units], first_known), unit_means(cohort)
  )
  back <- order(order(is_of_units))
  Map(function(a, b) rbind(a, b)[back, , drop = FALSE], found, of_units)
}

is_constant_within <- function(x, units) {
  if (is.null(units)) {
    return(FALSE)
  }
  x <- as.double(plain_column(x))
  units <- units[!is.na(x)]
  x <- x[!is.na(x)]
  all(x == x[match(units, units)])
}

# The `cohort` with a row per unit. A unit counts once, however many its rows.
unit_means <- function(cohort) {
  weights <- cohort$weights %||% rep(1, cohort$rows)
  means <- function(x) {
    if (!is.null(x)) {
      rowsum(x * weights, cohort$units, na.rm = TRUE) /
        rowsum((!is.na(x)) * weights, cohort$units)
    }
  }
  sizes <- drop(means(cbind(weights)))
  sizes <- if (is_sampled(cohort)) sizes else as.double(sizes > 0)
  covariates <- means(cohort$covariates)
  list(
    rows = max(cohort$units), scores = means(cohort$scores), counts = FALSE,
    weights = replace(sizes, is.na(sizes), 0),
    covariates = replace(covariates, is.na(covariates), 0)
  )
}

# Also has each pair's degrees of `freedom`.
relate_columns <- function(columns, cohort) {
  found <- if (length(columns) > 0) measure_relations(columns, cohort)
  cases <- sum(cohort$weights %||% cohort$rows)
  n <- if (cohort$counts) round(found$share * cases) else found$rows
  # Covariates take nothing from the units, which have many rows each.
  size <- if (is.null(cohort$units)) n - 1 - found$covariates else found$units
  left <- size - found$freedom
  is_known <- !is.nan(found$estimate) & left > 0
  square <- found$unit_share %||% found$estimate^2
  tables <- list(
    estimate = replace(found$estimate, !is_known, NA),
    p_value = stats::pbeta(
      replace(square, !is_known, NA), found$freedom / 2, pmax(left, 1) / 2,
      lower.tail = FALSE
    ),
    n = n, freedom = found$freedom
  )
  lapply(tables, function(x) {
    matrix(as.double(x), length(columns), ncol(cohort$scores), byrow = TRUE)
  })
}

measure_relations <- function(columns, cohort) {
  rows <- engine_rows(columns, cohort$weights)
  units <- test_units(cohort)
  if (is.null(units) && length(cohort$covariates) == 0) {
    return(c(run_engine(engine_relate, rows, cohort$scores), covariates = 0))
  }
  covariates <- matrix(as.double(cohort$covariates), cohort$rows)
  found <- run_engine(
    engine_relate_partly, rows, cohort$scores,
    list(covariates = covariates, units = units)
  )
  found[names(found) != "unit_share" | !is.null(units)]
}

relate_survival <- function(times, cohort) {
  if (length(times) > 0) {
    rlang::check_installed("survival", "to relate survival times.")
  }
  scores <- split_matrix(cohort$scores)
  of_time <- function(time) vapply(scores, cox_model, double(4), time, cohort)
  found <- matrix(as.double(unlist(lapply(times, of_time))), 4)
  parts <- c(estimate = 1, p_value = 2, n = 3, freedom = 4)
  lapply(parts, function(part) {
    matrix(found[part, ], length(times), length(scores), byrow = TRUE)
  })
}

cox_model <- function(score, time, cohort) {
  weights <- cohort$weights %||% rep(1, cohort$rows)
  rows <- which(weights > 0 & !is.na(score) & !is.na(time))
  if (cohort$counts) {
    rows <- rep(rows, weights[rows])
    weights[] <- 1
  }
  spread <- sqrt(stats::cov.wt(cbind(score[rows]), weights[rows])$cov[1])
  design <- cbind(score / spread, cohort$covariates)[rows, , drop = FALSE]
  units <- test_units(cohort)[rows]
  # Given `cluster`, it estimates the errors from the units.
  model <- do.call(survival::coxph, c(
    list(time[rows] ~ design, weights = weights[rows] / mean(weights[rows])),
    if (!is.null(units)) list(cluster = units)
  ))
  estimate <- stats::coef(model)[[1]]
  freedom <- if (is.null(units)) Inf else length(unique(units)) - 1
  p_value <- 2 * stats::pt(-abs(estimate) / sqrt(model$var[1]), freedom)
  c(estimate, p_value, nrow(design), 1)
}
