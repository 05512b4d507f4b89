# Rotations that let the factors correlate.

oblique_rotations <- c("oblimin", "promax")

# The engine's unrotated fit, `found`, with the factors' `correlations`.
rotate_obliquely <- function(found, rotation, request) {
  loadings <- found$loadings
  turned <- if (ncol(loadings) == 1) {
    list(matrix = diag(1), converged = TRUE)
  } else if (rotation == "promax") {
    promax_turn(loadings, request)
  } else {
    oblimin_turn(loadings, request)
  }
  turned$matrix <- in_usual_order(turned$matrix, loadings)
  inverse <- solve(turned$matrix)
  found$loadings <- loadings %*% turned$matrix
  found$coefficients <- found$coefficients %*% t(inverse)
  found$correlations <- stats::cov2cor(tcrossprod(inverse))
  found$rotation <- turned
  found
}

promax_turn <- function(loadings, request) {
  if (!request$normalize) {
    abort_argument("normalize", 'left out with `rotation = "promax"`', FALSE)
  }
  list(matrix = stats::promax(loadings)$rotmat, converged = TRUE)
}

oblimin_turn <- function(loadings, request) {
  rlang::check_installed("GPArotation", "to rotate by oblimin.")
  # Its warning of no convergence is given once, as ours.
  from <- function(start) {
    suppressWarnings(GPArotation::oblimin(
      loadings, start, normalize = request$normalize, maxit = request$itermax
    ))
  }
  tries <- lapply(oblique_starts(loadings), from)
  criteria <- vapply(tries, function(try) try$Table[nrow(try$Table), 2], 0)
  found <- tries[[which(criteria <= min(criteria) + 1e-6)[1]]]
  list(matrix = t(solve(found$Th)), converged = found$convergence)
}

# The unrotated loadings can be a stationary point, as they are for two even
# groups. The further starts are fixed, so the answer needs no seed.
oblique_starts <- function(loadings) {
  q <- ncol(loadings)
  scattered <- function(start) qr.Q(qr(matrix(sin(start * seq_len(q^2)^2), q)))
  c(list(diag(q), stats::varimax(loadings)$rotmat), lapply(1:4, scattered))
}

# By falling variance, and with loadings that sum to more than zero.
in_usual_order <- function(turn, loadings) {
  pattern <- loadings %*% turn
  variances <- colSums(pattern * (pattern %*% solve(crossprod(turn))))
  signs <- ifelse(colSums(pattern) < 0, -1, 1)
  sweep(turn, 2, signs, "*")[, order(-variances), drop = FALSE]
}

# The share of the variables' variance that all the factors explain.
factor_share <- function(fit) {
  correlations <- fit[["correlations"]] %||% diag(fit$q)
  sum(fit$loadings * (fit$loadings %*% correlations)) / fit$rec$p
}
