#' @rdname clustvar-autoplot
#' @exportS3Method ggplot2::autoplot
autoplot.hclustvar <- function(object, k = NULL, type = "tree",
                               ..., collapse = NULL) {
  check_no_dots(...)
  tree <- check_tree(check_drawable(object), "object")
  is_crowded <- leaf_count(tree) > most_names
  if (check_choice(type, c("tree", "similarity")) == "similarity") {
    gg_similarity(tree, level_to_draw(tree, k))
  } else if (check_flag(collapse %||% is_crowded)) {
    gg_collapsed(collapse_tree(tree, level_to_draw(tree, k, 40), 40), tree)
  } else {
    gg_dendrogram(tree, level_to_draw(tree, k))
  }
}

gg_branches <- function(segments, labels, at) {
  ggplot2::ggplot(segments) +
    ggplot2::scale_y_reverse(
      NULL, breaks = at, labels = labels, expand = c(0.01, 0)
    ) +
    ggplot2::scale_x_continuous(
      "Height", expand = c(0.01, 0),
      breaks = function(limits) unique(pmax(0, pretty(limits)))
    ) +
    theme_names(length(labels)) +
    ggplot2::theme(panel.grid.major.y = ggplot2::element_blank())
}

branch_ends <- function(...) {
  ggplot2::aes(
    .data$height, .data$position,
    xend = .data$end_height, yend = .data$end_position, ...
  )
}

gg_dendrogram <- function(tree, k) {
  lines <- max(1, 30 %/% leaf_count(tree))
  labels <- shorten(leaf_texts(tree)[tree$order], 50, lines)
  gg_branches(tree_segments(tree, k), labels, seq_along(labels)) +
    ggplot2::geom_segment(
      branch_ends(colour = factor(.data$cluster)),
      linewidth = 0.6, lineend = "square"
    ) +
    ggplot2::scale_colour_manual(
      "Cluster",
      values = cluster_colours(1:k), na.value = neutral, breaks = seq_len(k),
      guide = if (k %in% 2:20) "legend" else "none"
    )
}

gg_collapsed <- function(outline, tree) {
  wedges <- outline$wedges
  named <- wedges[!is.na(wedges$slot), ]
  corners <- data.frame(
    height = c(rbind(0, wedges$height, 0)),
    position = c(rbind(wedges$from, wedges$position, wedges$to)),
    cluster = rep(wedges$cluster, each = 3)
  )
  colours <- rep(wedges$colour, each = 3)
  gg_branches(outline$segments, wedge_labels(named, 48), named$slot) +
    ggplot2::geom_segment(branch_ends(), colour = "grey30", linewidth = 0.3) +
    ggplot2::geom_polygon(
      ggplot2::aes(.data$height, .data$position, group = .data$cluster),
      corners, fill = colours, colour = colours, linewidth = 0.3
    ) +
    ggplot2::annotate("segment",
      x = 0, xend = -0.1 * max(tree$height), y = (named$from + named$to) / 2,
      yend = named$slot, colour = named$colour, linewidth = 0.3
    ) +
    ggplot2::labs(caption = outline$caption)
}

gg_similarity <- function(tree, k) {
  values <- similarity_tiles(tree)
  sorted <- variables_in_order(tree)
  runs <- rle(cut_variables(tree, k)[sorted])
  ends <- cumsum(runs$lengths) + 0.5
  starts <- ends - runs$lengths
  axis <- list(at = seq_along(sorted), labels = variable_labels(tree)[sorted])
  if (length(sorted) > most_names) {
    wedges <- list(cluster = runs$values)
    wedges$members <- best_members(tree, k)[runs$values]
    has_room <- runs$lengths >= length(sorted) / 30
    axis$at <- ((starts + ends) / 2)[has_room]
    axis$labels <- wedge_labels(wedges, 36)[has_room]
  }
  gg_tiles(values, length(sorted)) +
    ggplot2::annotate("rect",
      xmin = starts, xmax = ends, ymin = starts, ymax = ends, fill = NA,
      colour = cluster_colours(runs$values), linewidth = 0.6
    ) +
    ggplot2::scale_y_reverse(
      NULL, breaks = axis$at, labels = shorten(axis$labels, 36),
      expand = c(0, 0)
    ) +
    ggplot2::scale_x_continuous(
      "In the same order", breaks = NULL, expand = c(0, 0)
    ) +
    ggplot2::scale_fill_gradient(
      "Similarity",
      low = "white", high = "grey10", limits = 0:1, trans = "sqrt",
      breaks = c(0, 0.1, 0.25, 0.5, 1)
    ) +
    ggplot2::coord_fixed(clip = "off") +
    ggplot2::labs(caption = if (length(sorted) > nrow(values)) {
      "A cell is a mean of several"
    }) +
    theme_names(length(sorted))
}

# A square matrix of `values`, stretched over so many variables.
gg_tiles <- function(values, count) {
  middle <- function(tile) (as.vector(tile) - 0.5) * count / nrow(values) + 0.5
  cells <- data.frame(
    x = middle(col(values)), y = middle(row(values)), value = as.vector(values)
  )
  ggplot2::ggplot(cells, ggplot2::aes(.data$x, .data$y)) +
    ggplot2::geom_raster(ggplot2::aes(fill = .data$value))
}
