#' Plots with ggplot2
#'
#' `autoplot()` draws what `plot()` does, as a ggplot. For a tree there is also
#' a heat map of the [similarities][similarity] in the tree's order. Of a
#' partition, `type = "loadings"` draws the squared loadings, and marks reversed
#' members `(-)`.
#'
#' A cluster's number gives its colour, which is the same in every plot and
#' suits colour-blind readers. The layouts are made for a figure of 7 by 5
#' inches. Long names are shortened, and a tree of over 45 leaves is collapsed
#' to its clusters. A cluster with too many members shows the best and the
#' weakest. Points are labelled by ggrepel, if it is installed.
#'
#' @param object A result of this package.
#' @param k The number of clusters to mark. By default, that of [choose_k()].
#' @param type,axes,choice,index,K,collapse What to draw, as in the result's
#'   `plot()`.
#' @param ... Must be empty.
#' @return A ggplot.
#' @examplesIf requireNamespace("ggplot2", quietly = TRUE)
#' tree <- hclustvar(wine)
#' ggplot2::autoplot(tree, k = 6)
#' ggplot2::autoplot(cutreevar(tree, 4))
#' ggplot2::autoplot(pcamix(wine), choice = "cor")
#' @name clustvar-autoplot
NULL

utils::globalVariables(".data")

most_names <- 45

theme_names <- function(count) {
  size <- if (count > 28) 6.5 else 8.5
  ggplot2::theme_minimal() + ggplot2::theme(
    axis.text.y = ggplot2::element_text(size = size),
    panel.grid.minor = ggplot2::element_blank()
  )
}

whole_x_axis <- function() {
  ggplot2::scale_x_continuous(breaks = function(x) unique(round(pretty(x, 8))))
}

gg_curve <- function(x, y, x_label, y_label, title = NULL) {
  ggplot2::ggplot(data.frame(x, y), ggplot2::aes(.data$x, .data$y)) +
    (if (length(x) > 1) ggplot2::geom_line(colour = accent)) +
    (if (length(x) <= 60) ggplot2::geom_point(colour = accent)) +
    whole_x_axis() +
    ggplot2::labs(x = x_label, y = y_label, title = title) +
    ggplot2::theme_minimal()
}

gg_eigenvalues <- function(values) {
  gg_curve(seq_along(values), values, "Dimension", "Eigenvalue") +
    ggplot2::expand_limits(y = 0)
}

#' @rdname clustvar-autoplot
#' @exportS3Method ggplot2::autoplot
autoplot.clustvar <- function(object, type = "loadings", ...) {
  check_no_dots(...)
  part <- check_clustvar(object)
  switch(check_picture(type),
    loadings = gg_loadings(part), correlations = gg_correlations(part),
    tree = gg_tree_and_bands(part)
  )
}

gg_loadings <- function(part) {
  reversed <- is_reversed(part)
  drawn <- drawn_clusters(part)
  shown <- if (is_crowded_partition(part)) largest_first(part) else drawn
  shown <- utils::head(shown, 21)
  titles <- cluster_titles(part, paste("Cluster", seq_len(part$k)))
  panel <- function(j) {
    table <- part$var[[j]]
    names <- rownames(table)
    names <- with_texts(names, part$rec, reversed[names])
    dot_panel(
      stats::setNames(table[, 1], names), titles[j],
      "Squared loading on the cluster's score", 0:1, cluster_colours(j), TRUE
    )
  }
  alone <- part$k - length(drawn)
  notes <- c(
    if (length(shown) < length(drawn)) {
      sprintf("The %d largest of %d clusters.", length(shown), length(drawn))
    },
    if (alone > 0) paste0("Not drawn: ", alone, " standing alone."),
    if (any(reversed[part$cluster %in% shown])) "(-) is reversed."
  )
  gg_dot_panels(lapply(shown, panel), paste(notes, collapse = " "))
}

#' @rdname clustvar-autoplot
#' @exportS3Method ggplot2::autoplot
autoplot.clustab <- function(object, ...) {
  check_no_dots(...)
  if (isTRUE(attr(check_clustab(object), "of_partition"))) {
    return(gg_dot_panels(list(retention_panel(object))))
  }
  table <- stability_table(object)
  tails <- apply(object$matCR, 2, stats::quantile, c(0.05, 0.95))
  table[c("least", "most")] <- list(tails[1, ], tails[2, ])
  few <- nrow(table) <= 60
  spread <- function(low, high, alpha) {
    ends <- ggplot2::aes(ymin = .data[[low]], ymax = .data[[high]])
    if (few) {
      ggplot2::geom_linerange(
        ends, colour = accent, alpha = alpha, linewidth = 2
      )
    } else {
      ggplot2::geom_ribbon(ends, fill = accent, alpha = alpha)
    }
  }
  ggplot2::ggplot(table, ggplot2::aes(.data$clusters, .data$mean)) +
    spread("least", "most", 0.2) +
    spread("lower", "upper", 0.45) +
    (if (few) ggplot2::geom_point() else ggplot2::geom_line()) +
    whole_x_axis() +
    ggplot2::expand_limits(y = 0:1) +
    ggplot2::labs(
      x = "Number of clusters", y = "Adjusted Rand index",
      caption = "Mean, with the middle 50% and 90% of the samples"
    ) +
    ggplot2::theme_minimal()
}

#' @rdname clustvar-autoplot
#' @exportS3Method ggplot2::autoplot
autoplot.clustvar_k <- function(object, ...) {
  check_no_dots(...)
  curve <- choice_curve(object)
  gg_curve(
    curve$clusters, curve$values, "Number of clusters", curve$label, curve$title
  ) +
    tied_band(object) +
    ggplot2::geom_vline(xintercept = object$k, linetype = 2) +
    ggplot2::geom_vline(xintercept = as.double(object$others), linetype = 3) +
    ggplot2::labs(caption = if (length(object$others) > 0) {
      "Dotted: the other levels on offer"
    })
}

tied_band <- function(choice) {
  if (is_toss_up(choice)) {
    ggplot2::annotate(
      "rect", xmin = choice$tied[1], xmax = choice$tied[2], ymin = -Inf,
      ymax = Inf, alpha = 0.15
    )
  }
}

#' @rdname clustvar-autoplot
#' @exportS3Method ggplot2::autoplot
autoplot.pcamix <- function(object, axes = c(1, 2),
                            choice = "ind", ...) {
  check_no_dots(...)
  choice <- check_choice(choice, c("ind", "cor", "levels", "sqload"))
  gg_plane(pcamix_plane(check_pcamix(object), axes, choice))
}

#' @rdname clustvar-autoplot
#' @exportS3Method ggplot2::autoplot
autoplot.factor_analysis <- function(object, type = "loadings",
                                     axes = c(1, 2), ...) {
  check_no_dots(...)
  fit <- check_factor_analysis(object)
  if (check_choice(type, c("loadings", "scree")) == "scree") {
    gg_eigenvalues(fit$eigenvalues)
  } else if (fit$q == 1) {
    gg_dot_panels(list(loadings_panel(fit)))
  } else {
    gg_plane(loadings_plane(fit, axes))
  }
}

#' @rdname clustvar-autoplot
#' @exportS3Method ggplot2::autoplot
autoplot.clustvar_sir <- function(object, type = "response",
                                  index = 1, ...) {
  check_no_dots(...)
  fit <- check_sir(object)
  if (check_choice(type, c("response", "eigenvalues")) == "eigenvalues") {
    return(gg_eigenvalues(fit$eigenvalues))
  }
  values <- fit$indices[, check_count(index, max = fit$ndim), drop = FALSE]
  layers <- if (is.factor(fit$y)) {
    list(
      ggplot2::geom_boxplot(colour = accent, orientation = "y"),
      ggplot2::scale_y_discrete(labels = function(x) shorten(x, 30))
    )
  } else {
    list(
      ggplot2::geom_point(colour = neutral, size = 1),
      ggplot2::geom_line(
        data = response_curve(values, fit), colour = accent, linewidth = 1
      )
    )
  }
  rows <- data.frame(x = values[, 1], y = fit$y, row.names = NULL)
  ggplot2::ggplot(rows, ggplot2::aes(.data$x, .data$y)) +
    layers +
    ggplot2::labs(x = colnames(values), y = "Response") +
    ggplot2::theme_minimal()
}

#' @rdname clustvar-autoplot
#' @exportS3Method ggplot2::autoplot
autoplot.pmf <- function(object, type = "shares", ...) {
  check_no_dots(...)
  type <- check_choice(type, c("shares", "profiles"))
  panels <- source_panels(check_pmf(object), type)
  if (has_channels(panels[[1]])) gg_channels(panels) else gg_dot_panels(panels)
}

#' @rdname clustvar-autoplot
#' @exportS3Method ggplot2::autoplot
autoplot.divclust <- function(object, K = 15, ...) {
  check_no_dots(...)
  gg_questions(top_of_tree(object, K), leaf_count(object))
}
