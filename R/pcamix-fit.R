#' Principal components of mixed data, and their rotation
#'
#' `pcamix()` finds the principal components of the [recoded][clustvar-input]
#' table: PCA for numeric columns, and multiple correspondence analysis, with
#' eigenvalues times the number of variables, for categorical ones. `pcarot()`
#' rotates them by varimax, so that each variable loads on few.
#'
#' The fields are those of the PCAmixdata package. Signs follow the rule of
#' [cutreevar()], and rotated components come by falling variance. Rotation
#' works on the squared loadings, without Kaiser's normalisation.
#'
#' @inheritParams hclustvar
#' @param ndim The most components to keep. No more than the rank are.
#' @param rename.level Whether categories are named `variable=category`, or by
#'   their label alone.
#' @param graph Whether to draw each [plot][plot.pcamix] of the first plane.
#' @param obj The result of `pcamix()`.
#' @param dim The number of components to rotate.
#' @param itermax The most sweeps over the pairs of components.
#' @return An object of class `pcamix`:
#'   * `eig`: each eigenvalue with its share of the total, in percent. Beyond
#'     400 rows and 400 recoded columns, only those of the components may be
#'     found.
#'   * `scores`, `scores.stand`: the components, as they are and with variance
#'     1.
#'   * `sqload`: each variable's \eqn{r^2} or \eqn{\eta^2} with each component.
#'   * `quanti`, `levels`, `ind`: for numeric variables, categories and rows,
#'     the coordinates `coord`, the contributions `contrib` and `contrib.pct`,
#'     and the squared cosines `cos2`. After rotation, only `coord`.
#'   * `quali`: `contrib` and `contrib.pct` of the categorical variables.
#'   * `quanti.cor`, `categ.coord`, `quali.eta2`: other names for
#'     `quanti$coord`, `levels$coord` and `quali$contrib`.
#'   * `coef`: per component, a constant and the coefficients of the raw
#'     columns.
#'   * `A`: the loadings of the recoded columns.
#'   * `ndim`, `call`, and `rec` as in [hclustvar()].
#'   * From `pcarot()`: the rotation matrix `T`, and the sweeps `iter`.
#' @references Kuentz, V. (2009). *Contributions à la réduction de dimension*.
#'   PhD thesis, Université Bordeaux I. Section 2.2.
#' @seealso [plot.pcamix()]
#' @examples
#' fit <- pcamix(wine, ndim = 4)
#' fit
#' pcarot(fit, dim = 3)$sqload[1:5, ]
#' @export
pcamix <- function(X.quanti = NULL, ...) UseMethod("pcamix")

#' @rdname pcamix
#' @export
pcamix.default <- function(X.quanti = NULL, X.quali = NULL, ndim = 5,
                           weights = NULL, missing = NULL, ranks = FALSE,
                           weight_type = "auto", rename.level = TRUE,
                           graph = FALSE, ordinal = NULL, robust = NULL,
                           adjust = NULL, codebook = NULL,
                           polychoric = FALSE, ...) {
  check_no_data(...)
  call <- generic_call(match.call(), "pcamix")
  check_not_misplaced(X.quali, "ndim = %s")
  reading <- check_reading(
    missing, ordinal, robust, ranks, weight_type, codebook, adjust = adjust,
    polychoric = polychoric
  )
  ndim <- check_count(ndim)
  graph <- check_flag(graph)
  rec <- read_table(X.quanti, X.quali, weights, reading)
  names <- if (check_flag(rename.level)) names(rec$g) else bare_levels(rec)
  check_memory(pcamix_bytes(rec, ndim))
  found <- run_engine(engine_pcamix, engine_source(rec), ndim)
  shares <- 100 * found$values / found$total
  eig <- cbind(
    Eigenvalue = found$values, Proportion = shares, Cumulative = cumsum(shares)
  )
  rownames(eig) <- paste("dim", seq_along(shares))
  fit <- new_pcamix(found, rec, eig, call, "", names)
  distances <- if (is_deferred(rec)) rowSums(rec$Z^2) else found$distances
  show_pcamix(add_contributions(fit, distances), graph)
}

#' @rdname pcamix
#' @export
pcamix.formula <- function(formula, data, ...) {
  frame <- formula_frame(formula, data)
  fit <- pcamix(frame$columns, ...)
  with_formula(fit, frame, sys.call(), "pcamix")
}

#' @rdname pcamix
#' @export
pcarot <- function(obj, dim, itermax = 100, graph = FALSE) {
  check_given(missing(obj), "obj", "the result of pcamix()")
  check_given(missing(dim), "dim", "the number of components to rotate")
  fit <- check_pcamix(obj)
  graph <- check_flag(graph)
  if (is_rotated(fit) || fit$ndim < 2) {
    abort_clustvar("argument", "{.arg obj} must hold two or more components
      that are not rotated yet.", argument = "obj")
  }
  kept <- seq_len(check_count(dim, min = 2, max = fit$ndim))
  check_memory(pcamix_bytes(fit$rec, length(kept)))
  found <- run_engine(
    engine_rotate, engine_source(fit$rec), fit$A[, kept], check_count(itermax)
  )
  warn_unconverged(found$rotation$converged, "The rotation", "itermax")
  variances <- found$components$values
  percent <- fit$eig[1, "Proportion"] / fit$eig[1, "Eigenvalue"]
  eig <- cbind(Variance = variances, Proportion = percent * variances)
  rownames(eig) <- paste0("dim", kept, ".rot")
  rotated <- new_pcamix(
    found, fit$rec, eig, match.call(), "const", rownames(fit$A)
  )
  rotated[["T"]] <- found$rotation$matrix
  dimnames(rotated[["T"]]) <- rep(list(paste("dim", kept)), 2)
  rotated$iter <- found$rotation$sweeps
  show_pcamix(rotated, graph)
}

# The result has several tables of the rows and of the columns by component, and
# building them takes as many again.
pcamix_bytes <- function(rec, ndim) {
  columns <- length(rec$g)
  rows <- if (can(rec, "rows")) rec$n else 0
  (56 * rows + 160 * columns) * (min(ndim, columns, if (rows > 0) rows) + 2)
}

# The names of the recoded columns, with categories under their own.
bare_levels <- function(rec) {
  levels <- unlist(lapply(rec$X, levels), use.names = FALSE)
  if (anyDuplicated(levels)) {
    abort_clustvar("argument", c(
      "Several columns have the category
       {quote_cells(levels[duplicated(levels)][1])}.",
      i = "Give {.code rename.level = TRUE}."
    ), argument = "rename.level")
  }
  replace(names(rec$g), is_indicator(rec), levels)
}

is_rotated <- function(fit) !is.null(fit[["T"]])

new_pcamix <- function(found, rec, eig, call, constant, names) {
  values <- found$components$values
  labels <- rownames(eig)[seq_along(values)]
  loadings <- found$loadings
  dimnames(loadings) <- list(names, labels)
  sqload <- rowsum(loadings^2, rec$indexj)
  rownames(sqload) <- variable_names(rec)
  rows_of <- function(x, chosen) if (any(chosen)) x[chosen, , drop = FALSE]
  field <- function(name, x) if (!is.null(x)) stats::setNames(list(x), name)
  correlations <- rows_of(loadings, !is_indicator(rec))
  means <- rows_of(loadings / rec$s, is_indicator(rec))
  ratios <- rows_of(sqload, is_categorical(rec))
  coef <- raw_coefficients(
    found$components$directions, list(seq_along(rec$g)), rec, constant
  )
  scores <- found$scores
  if (is_deferred(rec)) {
    all <- list(seq_len(rec$p))
    scores <- score_rows(rows_to_rescore(rec), rec, all, coef, labels)
  }
  if (!is.null(scores)) {
    dimnames(scores) <- list(given_row_names(rec), labels)
  }
  terms <- c(constant, coefficient_names(rec, names))
  coef <- lapply(coef, `rownames<-`, terms)
  new_result(
    list(
      call = call, eig = eig, ind = field("coord", scores),
      quanti = field("coord", correlations), levels = field("coord", means),
      quali = field("contrib", ratios), sqload = sqload,
      coef = stats::setNames(coef, sub(" ", "", labels)),
      scores.stand = if (!is.null(scores)) sweep(scores, 2, sqrt(values), "/"),
      scores = scores, A = loadings, categ.coord = means,
      quanti.cor = correlations, quali.eta2 = ratios, rec = rec,
      ndim = length(values)
    ),
    "pcamix"
  )
}

# `distances` are those of the rows from the centre, squared.
add_contributions <- function(fit, distances) {
  rec <- fit$rec
  values <- fit$eig[seq_len(fit$ndim), "Eigenvalue"]
  percent <- function(contrib) 100 * sweep(contrib, 2, values, "/")
  describe <- function(coord, mass, distance) {
    contrib <- mass * coord^2
    list(
      coord = coord, contrib = contrib, contrib.pct = percent(contrib),
      cos2 = coord^2 / distance
    )
  }
  if (can(rec, "rows")) {
    fit$ind <- describe(fit$scores, row_shares(rec), distances)
  }
  if (rec$p1 > 0) {
    fit$quanti <- describe(fit$quanti.cor, 1, 1)
  }
  if (rec$p2 > 0) {
    shares <- rec$g[is_indicator(rec)]
    fit$levels <- describe(fit$categ.coord, shares, 1 / shares - 1)
    fit$quali$contrib.pct <- percent(fit$quali.eta2)
  }
  fit
}

check_pcamix <- function(fit, arg = rlang::caller_arg(fit)) {
  check_class(fit, "pcamix", "pcamix()", arg)
  check_format(fit)
  fit$rec <- rec <- check_rec(fit$rec)
  check_intact(
    all(
      identical(dim(fit$A), c(length(rec$g), fit$ndim)), is.finite(fit$A),
      identical(dim(fit$sqload), c(rec$p, fit$ndim)),
      nrow(fit$eig) >= fit$ndim, length(fit$coef) == fit$ndim,
      lengths(fit$coef) == length(rec$g) + 1
    ),
    "its components do not match its data"
  )
  fit
}
