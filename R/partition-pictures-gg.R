# The heat map and the tree of a partition, in ggplot2. They are laid out for a
# figure of 7 by 5 inches.

gg_correlations <- function(part) {
  picture <- correlation_picture(part, most_names)
  count <- picture$count
  step <- 0.035 * count
  right <- 0.5 - (seq_along(picture$levels) - 0.8) * step
  bands <- picture$bands
  blocks <- picture$blocks
  titled <- titled_bands(bands, function(title) nchar(title) * count / 55)
  gg_tiles(picture$values, count) +
    gg_rectangles(
      blocks$from, blocks$to, blocks$from, blocks$to, fill = NA,
      colour = blocks$colour, linewidth = 0.5
    ) +
    gg_rectangles(
      right[bands$band] - 0.8 * step, right[bands$band], bands$from, bands$to,
      fill = bands$colour
    ) +
    gg_titles(titled, 0.5 - 0.7 * step, titled$colour) +
    ggplot2::scale_y_reverse(
      NULL, breaks = picture$at, labels = shorten(picture$labels, 40),
      expand = c(0, 0)
    ) +
    ggplot2::scale_x_continuous(
      NULL, right - 0.4 * step, labels = picture$levels, expand = c(0, 0),
      guide = ggplot2::guide_axis(angle = 90)
    ) +
    ggplot2::scale_fill_gradientn(
      "Correlation", colours = heat_colours, limits = c(-1, 1)
    ) +
    ggplot2::coord_fixed(clip = "off") +
    ggplot2::labs(caption = picture$caption) +
    theme_picture(if (any(nchar(picture$labels) > 20)) Inf else count, 6.5)
}

gg_tree_and_bands <- function(part) {
  picture <- tree_picture(part, 60)
  step <- 0.08 * picture$top
  bands <- picture$bands
  middles <- -step * (seq_along(picture$levels) - 0.425)
  titled <- titled_bands(bands, \(title) nchar(title) * picture$count / 85)
  ends <- ggplot2::aes(
    .data$position, .data$height, xend = .data$end_position,
    yend = .data$end_height
  )
  ggplot2::ggplot(picture$segments) +
    ggplot2::geom_segment(
      ends, colour = picture$segments$colour, lineend = "square",
      linewidth = if (picture$count > 150) 0.2 else 0.5
    ) +
    gg_rectangles(
      bands$from, bands$to, -step * bands$band, -step * (bands$band - 0.85),
      fill = bands$colour
    ) +
    gg_titles(titled, middles[1], "white") +
    gg_key(legend_bands(bands, titled)) +
    ggplot2::scale_x_continuous(
      NULL, seq_along(picture$labels), expand = c(0.005, 0),
      labels = shorten(as.character(picture$labels), 32),
      guide = ggplot2::guide_axis(angle = 90)
    ) +
    ggplot2::scale_y_continuous(
      height_label, c(middles, sqrt(picture$ticks)), expand = c(0.01, 0),
      labels = c(picture$levels, picture$ticks)
    ) +
    ggplot2::labs(caption = picture$caption) +
    theme_picture(0, x_size = if (picture$count > 28) 6.5 else 8.5)
}

theme_picture <- function(rows, x_size) {
  theme_names(rows) + ggplot2::theme(
    panel.grid.major = ggplot2::element_blank(),
    axis.text.x = ggplot2::element_text(size = x_size),
    plot.caption = ggplot2::element_text(size = 7),
    plot.caption.position = "plot", plot.margin = ggplot2::margin(12, 6, 6, 6)
  )
}

# A fit without clusters has no bands, and ggplot2 refuses an empty annotation.
gg_rectangles <- function(xmin, xmax, ymin, ymax, ...) {
  if (length(xmin) > 0) {
    ggplot2::annotate(
      "rect", xmin = xmin, xmax = xmax, ymin = ymin, ymax = ymax, ...
    )
  }
}

gg_titles <- function(bands, y, colour) {
  if (nrow(bands) > 0) {
    ggplot2::annotate(
      "text", (bands$from + bands$to) / 2, y, label = as_text(bands$title),
      colour = colour, size = 2.8, fontface = "bold"
    )
  }
}

# A legend needs a layer that maps the clusters, so this one draws nothing.
gg_key <- function(bands) {
  if (nrow(bands) > 0) {
    list(
      ggplot2::geom_rect(
        ggplot2::aes(fill = factor(.data$cluster)), bands,
        xmin = 0, xmax = 0, ymin = 0, ymax = 0
      ),
      ggplot2::scale_fill_manual(
        "Cluster", values = bands$colour, labels = shorten(bands$title, 12)
      )
    )
  }
}
