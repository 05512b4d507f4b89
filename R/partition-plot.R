#' Plot the loadings of a partition
#'
#' Draws, for each cluster, the correlations of its numeric variables with its
#' score, and the mean of the standardised score in each category of its
#' categorical ones. A panel without room for all shows the strongest and the
#' weakest, and the panels take further pages when they do not fit on one.
#' Variables that stand alone are not drawn.
#'
#' @param x A partition from [clustvar()], [cutreevar()] or [kmeansvar()].
#' @param ... Graphical parameters for the points.
#' @return Invisibly, all the values: `coord.quanti` and `coord.levels`, each a
#'   list `Cluster1`, `Cluster2`, ... of one-column matrices in ascending order.
#'   A cluster without variables of a type has a sentence in that place. In
#'   these correlations a missing value has taken the mean.
#' @examples
#' plot(cutreevar(hclustvar(wine), 4))
#' @export
plot.clustvar <- function(x, ...) {
  part <- check_clustvar(x)
  values <- partition_coordinates(part)
  panels <- list()
  titles <- cluster_titles(part, paste("Cluster", seq_len(part$k)))
  for (j in drawn_clusters(part)) {
    panel <- function(values, ...) {
      dot_panel(
        values[[j]], titles[j], ...,
        colour = cluster_colours(j), keeps_weakest = TRUE
      )
    }
    panels <- c(panels, list(
      panel(values$numeric, "Correlation with the score", c(-1, 1)),
      panel(values$categories, "Mean score of the category")
    ))
  }
  plot_dot_panels(Filter(function(panel) length(panel$values) > 0, panels), ...)

  as_field <- function(all, type) {
    as_matrix <- function(one) {
      if (length(one) == 0) {
        return(sprintf("No %s variables in this cluster", type))
      }
      matrix(sort(one), dimnames = list(names(sort(one)), "dim 1"))
    }
    stats::setNames(lapply(all, as_matrix), paste0("Cluster", seq_along(all)))
  }
  invisible(list(
    coord.quanti = as_field(values$numeric, "quantitative"),
    coord.levels = as_field(values$categories, "categorical")
  ))
}

# A column's covariance with the standardised score is its entry of the
# eigenvector times the root of the eigenvalue, so no row is needed.
partition_coordinates <- function(part) {
  rec <- part$rec
  if (!can(rec, "coefficients") || is_signed(rec)) {
    correlations <- function(table) stats::setNames(table[, 2], rownames(table))
    none <- vector("list", part$k)
    return(list(numeric = lapply(part$var, correlations), categories = none))
  }
  columns <- cluster_columns(rec, part$cluster)
  indicator <- is_indicator(rec)
  scales <- stats::setNames(ifelse(indicator, 1, rec$s), names(rec$s))
  of_type <- function(categories) {
    one <- function(j, coef, homogeneity) {
      (scales[j] * coef[-1] * sqrt(homogeneity))[indicator[j] == categories]
    }
    Map(one, columns, part$coef, part$wss)
  }
  list(numeric = of_type(FALSE), categories = of_type(TRUE))
}
