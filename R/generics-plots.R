#' @rdname clustvar-generics
#' @export
screeplot.clustvar <- function(x, ...) {
  part <- check_clustvar(x)
  shown <- drawn_clusters(part)
  values <- stats::setNames(part$wss, cluster_labels(part))[shown]
  plot_dot_panels(list(dot_panel(values, "Clusters", "Homogeneity")), ...)
  invisible(x)
}

#' @export
screeplot.hclustvar <- function(x, ...) plot(x, type = "index", ...)

#' @export
screeplot.pcamix <- function(x, ...) {
  plot_eigenvalues(check_pcamix(x)$eig[, 1], ...)
  invisible(x)
}

#' @export
screeplot.factor_analysis <- function(x, ...) plot(x, type = "scree", ...)

#' @export
screeplot.clustvar_sir <- function(x, ...) plot(x, type = "eigenvalues", ...)

#' @export
screeplot.divclust <- function(x, ...) {
  heights <- as.hclust(x)$height
  defaults <- list(ylab = "Inertia that the next split explains", main = "")
  plot_by_clusters(seq_along(heights), rev(heights), defaults, ...)
  invisible(x)
}

# The rows as pale points, and the variables as lines from the origin.
plot_biplot <- function(x, scores, loadings, choices, ..., colours = NULL) {
  choices <- check_axes(choices, ncol(scores), "choices")
  scores <- scores[, choices]
  loadings <- loadings[, choices, drop = FALSE]
  reach <- function(points) sqrt(max(rowSums(points^2)))
  plot_plane(list(
    points = 0.9 * loadings * reach(scores) / reach(loadings), title = "Biplot",
    axes = colnames(scores), arrows = TRUE, circle = FALSE, behind = scores,
    colours = colours
  ), ...)
  invisible(x)
}

#' @rdname clustvar-generics
#' @export
biplot.clustvar <- function(x, choices = 1:2, ...) {
  scores <- fitted(x)
  scores <- scores[, check_axes(choices, ncol(scores), "choices")]
  rec <- check_clustvar(x)$rec
  shown <- (x$cluster %in% choices)[rec$indexj]
  recoded <- expand_columns(rec, rec$g, rec$s, shown)
  filled <- replace(scores, is.na(scores), 0)
  covariances <- crossprod(recoded, row_shares(rec) * filled)
  scores <- scores[stats::complete.cases(scores), , drop = FALSE]
  loadings <- sweep(covariances, 2, sqrt(score_variances(x)[choices]), "/")
  colours <- cluster_colours(x$cluster[rec$indexj][shown])
  plot_biplot(x, scores, loadings, 1:2, ..., colours = colours)
}

#' @export
biplot.pcamix <- function(x, choices = 1:2, ...) {
  plot_biplot(x, fitted(x), x$A, choices, ...)
}

#' @export
biplot.factor_analysis <- function(x, choices = 1:2, ...) {
  plot_biplot(x, fitted(x), x$loadings, choices, ...)
}

#' @export
biplot.clustvar_sir <- function(x, choices = 1:2, ...) {
  plot_biplot(x, predict(x), coef(x) * x$rec$s, choices, ...)
}

#' @export
biplot.pmf <- function(x, choices = 1:2, ...) {
  plot_biplot(x, predict(x), x$species_shares, choices, ...)
}
