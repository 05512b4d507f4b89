#' Plot the loadings of a partition
#'
#' Draws, for each cluster, the correlations of its numeric variables with its
#' score, and the mean of the standardised score in each category of its
#' categorical ones. A panel without room for all shows the strongest and the
#' weakest. Variables that stand alone are not drawn.
#'
#' If the panels do not fit on one page, each cluster gets a row instead, from
#' the largest. The row names its best members, and has a mark for each one.
#'
#' @param x A partition from [clustvar()], [cutreevar()] or [kmeansvar()].
#' @param clusters The clusters to draw a panel of, on as many pages as they
#'   take: their numbers, their names, or one of their variables each.
#' @param ... Graphical parameters for the points.
#' @return Invisibly, all the values: `coord.quanti` and `coord.levels`, each a
#'   list `Cluster1`, `Cluster2`, ... of one-column matrices in ascending order.
#'   A cluster without variables of a type has a sentence in that place. In
#'   these correlations a missing value has taken the mean.
#' @examples
#' plot(cutreevar(hclustvar(wine), 4))
#' @export
plot.clustvar <- function(x, ..., clusters = NULL) {
  part <- check_clustvar(x)
  values <- partition_coordinates(part)
  shown <- if (!is.null(clusters)) find_clusters(part, clusters)
  panels <- cluster_panels(part, values, shown %||% drawn_clusters(part))
  if (is.null(shown) && length(panels) > prod(page_capacity())) {
    plot_overview(part, ...)
  } else {
    plot_dot_panels(panels, ...)
  }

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

cluster_panels <- function(part, values, clusters) {
  titles <- cluster_titles(part, paste("Cluster", seq_len(part$k)))
  of_cluster <- function(j) {
    panel <- function(values, ...) {
      names(values) <- with_texts(names(values), part$rec)
      dot_panel(
        values, titles[j], ..., colour = cluster_colours(j),
        keeps_weakest = TRUE
      )
    }
    list(
      if (length(values$numeric[[j]]) > 0) {
        panel(values$numeric[[j]], "Correlation with the score", c(-1, 1))
      },
      if (length(values$categories[[j]]) > 0) {
        panel(values$categories[[j]], "Mean score of the category")
      }
    )
  }
  Filter(length, do.call(c, lapply(clusters, of_cluster)))
}

# A row per cluster, with a mark per member. A factor's is at its eta.
plot_overview <- function(part, ...) {
  figure <- graphics::par("fin")
  line <- graphics::par("csi")
  all <- largest_first(part)
  shown <- utils::head(all, max(3, (figure[2] - 6 * line) %/% (0.65 * line)))
  cex <- min(0.9, (figure[2] - 6 * line) / (1.1 * line * length(shown)))
  letter <- graphics::strwidth("n", "inches", cex = cex)
  members <- lapply(part$var[shown], rownames)
  labels <- wedge_labels(
    list(cluster = cluster_titles(part)[shown], members = members),
    floor(0.45 * figure[1] / letter)
  )
  left <- max(graphics::strwidth(labels, "inches", cex = cex)) / line + 1
  old <- graphics::par(mar = c(4, left, 2, 1), mgp = c(1.8, 0.6, 0))
  on.exit(graphics::par(old))
  loadings <- member_loadings(part)
  at <- ifelse(is_reversed(part), -1, 1) * sqrt(loadings$own)
  rows <- match(part$cluster, rev(shown))
  defaults <- list(
    main = if (length(shown) < length(all)) {
      sprintf("The %d largest of %d clusters", length(shown), length(all))
    } else {
      count_of(length(all), "cluster")
    },
    xlab = "Each member's correlation with its score", ylab = "", yaxt = "n",
    xlim = c(if (any(at < 0)) -1 else 0, 1), ylim = c(0.5, length(shown) + 0.5),
    yaxs = "i", pch = "|", cex = 0.7 * cex, cex.main = 1,
    col = grDevices::adjustcolor(cluster_colours(part$cluster), 0.6)
  )
  draw_with(graphics::plot.default, list(at, rows), defaults, ...)
  graphics::abline(v = 0, col = "grey60")
  graphics::mtext(
    rev(labels), 2, 0.4, at = seq_along(shown), las = 1, cex = cex
  )
  graphics::mtext("Cluster (size) best ... weakest", 1, 2.9, cex = 0.7, adj = 0,
    at = graphics::grconvertX(0.02, "nfc")
  )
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
