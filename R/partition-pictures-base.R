# The heat map and the tree of a partition, in base graphics.

plot_correlations <- function(part, ...) {
  figure <- graphics::par("fin")
  line <- graphics::par("csi")
  side <- min(figure[2] - 5.5 * line, 0.58 * figure[1])
  picture <- correlation_picture(part, side / (0.5 * line))
  count <- picture$count
  cex <- min(0.8, if (picture$has_names) side / (count * line) else 0.55)
  cex <- max(cex, smallest_text)
  depth <- 0.035 * length(picture$levels) + 0.01
  labels <- fit_labels(
    picture$labels, figure[1] - (1 + depth) * side - 4.5 * line, cex
  )
  written <- max(0, graphics::strwidth(labels, "inches", cex = cex))
  spare <- (figure[1] - (1 + depth) * side - written - 4 * line) / 2
  left <- max(0, spare) + written + 0.5 * line
  old <- graphics::par(mai = c(
    3.5 * line, left, max(0, figure[2] - side - 3.5 * line),
    max(0, figure[1] - left - (1 + depth) * side)
  ))
  on.exit(graphics::par(old))
  ends <- 0.5 + c(0, count)
  draw_with(graphics::plot.default, list(1, 1), list(
    type = "n", axes = FALSE, xlab = "", ylab = "", xaxs = "i", yaxs = "i",
    xlim = ends - c(depth * count, 0), ylim = rev(ends)
  ), ...)
  graphics::rasterImage(
    heat_raster(picture$values), ends[1], ends[2], ends[2], ends[1],
    interpolate = FALSE
  )
  blocks <- picture$blocks
  graphics::rect(
    blocks$from, blocks$from, blocks$to, blocks$to, border = blocks$colour,
    lwd = 1.5, xpd = NA
  )
  draw_side_bands(picture, cex)
  if (length(labels) > 0) {
    margin_text(labels, 2, 0.2, at = picture$at, las = 1, cex = cex)
  }
  draw_heat_legend(count)
  draw_caption(picture$caption)
}

# The bands of the levels left of the matrix, and the clusters' titles above it.
draw_side_bands <- function(picture, cex) {
  bands <- picture$bands
  step <- 0.035 * picture$count
  right <- 0.5 - (seq_along(picture$levels) - 0.8) * step
  graphics::rect(
    right[bands$band] - 0.8 * step, bands$from, right[bands$band], bands$to,
    col = bands$colour, border = NA
  )
  margin_text(
    picture$levels, 1, 0.2, at = right - 0.4 * step, las = 2, cex = 0.55
  )
  titled <- titled_bands(bands, \(title) graphics::strwidth(title, cex = 0.7))
  graphics::text(
    c(NA, titled$from + titled$to) / 2, 0.5, c("", as_text(titled$title)),
    col = c(NA, titled$colour), pos = 3, offset = 0.3, cex = 0.7, font = 2,
    xpd = NA
  )
}

draw_heat_legend <- function(count) {
  x <- 0.5 + count * c(1.03, 1.06)
  y <- 0.5 + count * c(0.75, 0.5, 0.25)
  graphics::rasterImage(
    heat_raster(cbind(seq(1, -1, -0.01))), x[1], y[1], x[2], y[3], xpd = NA
  )
  graphics::text(x[2], y, -1:1, pos = 4, offset = 0.2, cex = 0.7, xpd = NA)
  graphics::text(mean(x), y[3], "r", pos = 3, cex = 0.7, font = 3, xpd = NA)
}

draw_caption <- function(caption) {
  inches <- graphics::par("fin")[1] - 0.2
  cex <- min(0.65, inches / graphics::strwidth(paste(caption, ""), "inches"))
  graphics::text(
    graphics::grconvertX(0.99, "nfc"), graphics::grconvertY(0.015, "nfc"),
    caption, adj = c(1, 0), cex = cex, xpd = NA
  )
}

plot_tree_and_bands <- function(part, ...) {
  figure <- graphics::par("fin")
  line <- graphics::par("csi")
  across <- figure[1] - 5 * line
  picture <- tree_picture(part, across / (0.5 * line))
  cex <- max(smallest_text, min(0.8, across / (picture$count * line)))
  labels <- fit_labels(as.character(picture$labels), 0.35 * figure[2], cex)
  written <- max(0, graphics::strwidth(labels, "inches", cex = cex))
  old <- graphics::par(
    mar = c(written / line + 1.5, 4, 2.5, 1), mgp = c(2.5, 0.6, 0)
  )
  on.exit(graphics::par(old))
  step <- 0.08 * picture$top
  draw_with(graphics::plot.default, list(1, 1), list(
    type = "n", axes = FALSE, xlab = "", ylab = height_label, cex.lab = 0.8,
    xaxs = "i", yaxs = "i", xlim = 0.5 + c(0, picture$count),
    ylim = c(-step * length(picture$levels), 1.01 * picture$top)
  ), ...)
  graphics::axis(2, sqrt(picture$ticks), picture$ticks, las = 1, cex.axis = 0.7)
  draw_segments(
    picture$segments, col = picture$segments$colour,
    lwd = if (picture$count > 150) 0.6 else 1.5
  )
  bands <- picture$bands
  graphics::rect(
    bands$from, -step * bands$band, bands$to, -step * (bands$band - 0.85),
    col = bands$colour, border = NA
  )
  middles <- -step * (seq_along(picture$levels) - 0.425)
  margin_text(picture$levels, 2, 0.3, at = middles, las = 1, cex = 0.65)
  titled <- titled_bands(bands, \(title) graphics::strwidth(title, cex = 0.7))
  graphics::text(
    c(NA, titled$from + titled$to) / 2, middles[1],
    c("", as_text(titled$title)), col = "white", cex = 0.7, font = 2
  )
  key <- legend_bands(bands, titled)
  if (nrow(key) > 0) {
    graphics::legend(
      "top", shorten(key$title, 12), fill = key$colour, border = NA, bty = "n",
      horiz = TRUE, cex = 0.7, inset = -0.07, xpd = NA
    )
  }
  if (length(labels) > 0) {
    margin_text(labels, 1, 0.2, at = seq_along(labels), las = 2, cex = cex)
  }
  draw_caption(picture$caption)
}
