# Correlations as a heat map. A `map` has a matrix of `values` from -1 to 1, the
# `marks` that follow them, the names of its `rows` and `columns`, and a
# `caption`. A column that `is_unsigned` is painted in grey.

heat_colours <- c("#2166AC", "#FFFFFF", "#B2182B")

# A row per cell. Where the numbers would not fit, only their marks are written.
heat_cells <- function(map, has_room) {
  values <- as.vector(map$values)
  shade <- round(101 + 100 * hold_within(values, c(-1, 1)))
  is_grey <- (map$is_unsigned[col(map$values)] %||% FALSE) & !is.na(values)
  fill <- grDevices::colorRampPalette(heat_colours)(201)[shade]
  fill[is_grey] <- grDevices::grey(1 - 0.75 * values[is_grey])
  data.frame(
    x = as.vector(col(map$values)),
    y = nrow(map$values) + 1 - as.vector(row(map$values)),
    value = hold_within(values, c(-1, 1)), is_grey,
    fill = replace(fill, is.na(values), "grey85"),
    ink = ifelse((abs(values) > 0.65) %in% TRUE, "white", "black"),
    text = paste0(if (has_room) fixed_digits(values), map$marks)
  )
}

plot_heat_map <- function(map) {
  figure <- graphics::par("fin")
  line <- graphics::par("csi")
  sizes <- dim(map$values)
  cex <- max(smallest_text, min(0.8, 0.6 * figure[2] / (line * sizes[1])))
  rows <- fit_labels(map$rows, 0.3 * figure[1], cex)
  columns <- fit_labels(map$columns, 0.3 * figure[2], cex)
  lines <- function(labels) {
    max(graphics::strwidth(labels, "inches", cex = cex)) / line
  }
  old <- graphics::par(
    mar = c(0.71 * lines(columns) + 2.5, max(3, lines(rows) + 1), 1, 1)
  )
  on.exit(graphics::par(old))
  graphics::plot.new()
  graphics::plot.window(
    0.5 + c(0, sizes[2]), 0.5 + c(0, sizes[1]), xaxs = "i", yaxs = "i"
  )
  cells <- heat_cells(map, graphics::strwidth("-0.00*", cex = cex) < 1)
  graphics::rect(
    cells$x - 0.5, cells$y - 0.5, cells$x + 0.5, cells$y + 0.5,
    col = cells$fill, border = "grey90"
  )
  graphics::text(cells$x, cells$y, cells$text, col = cells$ink, cex = cex)
  margin_text(rev(rows), 2, 0.4, at = seq_along(rows), las = 1, cex = cex)
  graphics::text(
    seq_along(columns), 0.5 - graphics::yinch(0.3 * line), columns,
    srt = 45, adj = c(1, 1), cex = cex, xpd = NA
  )
  margin_text(
    paste(map$caption, "Red is positive.", grey_note(map)), 1,
    graphics::par("mar")[1] - 1.2, cex = 0.7, adj = 1
  )
}

grey_note <- function(map) if (any(map$is_unsigned)) "Grey has no sign."

gg_heat_map <- function(map) {
  sizes <- dim(map$values)
  cells <- heat_cells(map, sizes[2] <= 12)
  ggplot2::ggplot(cells, ggplot2::aes(.data$x, .data$y)) +
    ggplot2::geom_tile(ggplot2::aes(fill = .data$value), colour = "grey90") +
    ggplot2::geom_tile(
      data = cells[cells$is_grey, ], fill = cells$fill[cells$is_grey],
      colour = "grey90", width = 1, height = 1
    ) +
    ggplot2::geom_text(
      ggplot2::aes(label = .data$text), colour = cells$ink,
      size = if (sizes[1] > 20) 2.2 else 3
    ) +
    ggplot2::scale_fill_gradientn(
      NULL, colours = heat_colours, limits = c(-1, 1), na.value = "grey85"
    ) +
    ggplot2::scale_x_continuous(
      NULL, seq_len(sizes[2]), labels = shorten(map$columns, 30),
      expand = c(0, 0),
      guide = ggplot2::guide_axis(angle = 45)
    ) +
    ggplot2::scale_y_continuous(
      NULL, seq_len(sizes[1]), labels = shorten(rev(map$rows), 30),
      expand = c(0, 0)
    ) +
    ggplot2::labs(caption = paste(map$caption, grey_note(map))) +
    theme_names(sizes[1])
}
