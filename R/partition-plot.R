#' Plot a partition
#'
#' Draws the loadings of a partition, its correlations as a heat map, or its
#' tree. [autoplot()][clustvar-autoplot] draws the same with ggplot2.
#'
#' @section The three types:
#' `"loadings"` has a panel per cluster: the correlations of its numeric members
#' with its score, and the mean of the standardised score in each category of
#' its categorical ones. A panel without room for all shows the strongest and
#' the weakest. If the panels do not fit on one page, each cluster gets a row
#' instead, with a mark per member. Variables that stand alone are not drawn.
#'
#' `"correlations"` has the variables in the order of their clusters, from the
#' best member. Reversed members are turned, so a good cluster is a red square.
#' A factor counts as the values that its cluster's score gives its categories.
#' Beyond 300 variables, a cell is a mean over neighbours.
#'
#' `"tree"` draws the tree that the search started from. The search moves
#' variables, so the fit's clusters need not be its branches. A branch has a
#' cluster's colour only if all its variables are in that cluster. In contrast,
#' `plot(as.hclust(x), k = )` colours a plain cut, which has numbers of its own.
#'
#' The last two have a band of colours for the fit's clusters, and a paler one
#' for each other level that the fit offers.
#'
#' @param x A partition from [clustvar()], [cutreevar()] or [kmeansvar()].
#' @param type `"loadings"`, `"correlations"` or `"tree"`.
#' @param clusters The clusters to draw the loadings of, on as many pages as
#'   they take: their numbers, their names, or one of their variables each.
#' @param ... Graphical parameters, such as `main`.
#' @return Invisibly, all the values: `coord.quanti` and `coord.levels`, each a
#'   list `Cluster1`, `Cluster2`, ... of one-column matrices in ascending order.
#'   A cluster without variables of a type has a sentence in that place. In
#'   these correlations a missing value has taken the mean.
#' @examples
#' fit <- cutreevar(hclustvar(wine), 4)
#' plot(fit)
#' plot(fit, type = "correlations")
#' plot(fit, type = "tree")
#' @name plot.clustvar
#' @export
plot.clustvar_partition <- function(x, type = "loadings", ...,
                                    clusters = NULL) {
  part <- check_clustvar(x)
  type <- check_picture(type)
  if (!is.null(clusters) && type != "loadings") {
    abort_argument("clusters", 'left out unless `type` is "loadings"', clusters)
  }
  values <- partition_coordinates(part)
  switch(type,
    loadings = plot_loadings(part, values, clusters, ...),
    correlations = plot_correlations(part, ...),
    tree = plot_tree_and_bands(part, ...)
  )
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

check_picture <- function(type) {
  check_choice(type, c("loadings", "correlations", "tree"))
}

plot_loadings <- function(part, values, clusters, ...) {
  shown <- if (!is.null(clusters)) find_clusters(part, clusters)
  drawn <- shown %||% drawn_clusters(part)
  count <- sum(lengths(c(values$numeric[drawn], values$categories[drawn])) > 0)
  if (is.null(shown) && count > prod(page_capacity())) {
    plot_overview(part, ...)
  } else {
    plot_dot_panels(cluster_panels(part, values, drawn), ...)
  }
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
  members <- best_names(part, shown)
  labels <- wedge_labels(
    list(cluster = cluster_titles(part)[shown], members = members),
    floor(0.45 * figure[1] / letter)
  )
  left <- max(graphics::strwidth(labels, "inches", cex = cex)) / line + 1
  old <- graphics::par(mar = c(4, left, 2, 1), mgp = c(1.8, 0.6, 0))
  on.exit(graphics::par(old))
  at <- signed_loadings(part)
  rows <- match(part$cluster, rev(shown))
  defaults <- list(
    main = if (length(shown) < length(all)) {
      sprintf("The %d largest of %d clusters", length(shown), length(all))
    } else {
      count_of(length(all), "cluster")
    },
    xlab = "Each member's correlation with its score", ylab = "", yaxt = "n",
    xlim = c(if (any(at < 0)) -1 else 0, 1), ylim = c(0.5, length(shown) + 0.5),
    yaxs = "i", type = "n", cex.main = 1
  )
  draw_with(graphics::plot.default, list(at, rows), defaults, ...)
  # Only the marks of a large cluster are pale, so that their density shows.
  opacity <- hold_within(60 / tabulate(part$cluster), c(0.1, 1))
  colours <- unlist(Map(
    grDevices::adjustcolor, cluster_colours(shown), opacity[shown]
  ))
  graphics::abline(h = seq_along(shown), col = "grey90")
  graphics::segments(
    at, rows - 0.4, at, rows + 0.4, lwd = 2, lend = "butt",
    col = list(...)[["col"]] %||% rev(colours)[rows]
  )
  graphics::abline(v = 0, col = "grey60")
  margin_text(
    rev(labels), 2, 0.4, at = seq_along(shown), las = 1, cex = cex
  )
  margin_text("Cluster (size) best ... weakest", 1, 2.9, cex = 0.7, adj = 0,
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
