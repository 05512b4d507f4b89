# Points in the plane of two components or factors.

check_axes <- function(axes, count, arg = "axes") {
  if (!(is_whole(axes) && length(axes) == 2 && all(axes %in% seq_len(count)))) {
    must <- sprintf("two of the dimensions, of which there are %d", count)
    abort_argument(arg, must, axes)
  }
  axes
}

# `plane` has the two columns `points`, a `title`, the names of the `axes`, and
# whether to draw `arrows` and the unit `circle`. It may have `colours`, pale
# points `behind`, and be `unlabelled`.
plot_plane <- function(plane, ...) {
  points <- plane$points
  limits <- function(j) {
    shown <- c(0, points[, j], plane$behind[, j], if (plane$circle) c(-1, 1))
    grDevices::extendrange(shown, f = 0.06)
  }
  crowded <- nrow(points) > 100
  ink <- if (crowded) pale_accent else accent
  defaults <- list(
    axes = !plane$circle,
    main = plane$title, xlab = plane$axes[1], ylab = plane$axes[2], asp = 1,
    xlim = limits(1), ylim = limits(2), pch = 19, las = 1,
    cex = if (crowded) 0.4 else 0.8, col = plane$colours %||% ink
  )
  draw_with(graphics::plot.default, list(unname(points)), defaults, ...)
  if (!is.null(plane$behind)) {
    pale <- grDevices::adjustcolor("grey50", 0.35)
    graphics::points(plane$behind, pch = 20, cex = 0.6, col = pale)
  }
  reach <- if (plane$circle) c(-1, 1, -1, 1) else graphics::par("usr")
  graphics::segments(
    c(reach[1], 0), c(0, reach[3]), c(reach[2], 0), c(0, reach[4]),
    col = "grey70", lty = 2
  )
  if (plane$circle) {
    graphics::lines(unit_circle(), col = "grey50")
    # The room beside the circle is for labels: no correlation lies there.
    lapply(1:2, graphics::axis, at = -2:2 / 2, las = 1)
  }
  if (plane$arrows && !crowded) {
    graphics::segments(0, 0, points[, 1], points[, 2], col = pale_accent)
  }
  if (!isTRUE(plane$unlabelled)) {
    count <- label_points(points, most = if (crowded) 15 else 60)
    margin_text(labelled_note(count, nrow(points)), adj = 1, cex = 0.6)
  }
}

unit_circle <- function() {
  angles <- seq(0, 2 * pi, length.out = 181)
  data.frame(x = cos(angles), y = sin(angles))
}

point_names <- function(points, rows) {
  shorten(rownames(points)[rows] %||% rows, 30)
}

labelled_note <- function(count, total) {
  if (count == total) {
    return("")
  }
  paste(count, "of", count_of(total, "point"), "labelled, from the outside in")
}

outermost <- function(points, most) utils::head(order(-rowSums(points^2)), most)

# From the outside in, each label takes the nearest place that covers no point
# and no other label. Returns how many found one.
label_points <- function(points, most, cex = 0.7) {
  named <- outermost(points, most)
  labels <- point_names(points, named)
  height <- 1.5 * graphics::strheight("M", cex = cex)
  region <- graphics::par("usr")
  # Boxes, as a centre and half a width and height.
  taken <- cbind(points, height / 4, height / 4)[outermost(points, 300), ]
  taken <- matrix(taken, ncol = 4)
  turns <- rep(c(0, 1, -1, 2, -2, 3, -3, 4, -4, 5, -5, 6) * pi / 6, 8)
  reach <- rep(height * (1:8 - 0.5), each = 12)
  count <- 0
  for (i in named) {
    label <- labels[named == i]
    half <- graphics::strwidth(label, cex = cex) / 2
    angles <- turns + (points[i, 1] < 0) * pi
    ends <- sweep(cbind(cos(angles), sin(angles)) * reach, 2, points[i, ], "+")
    x <- ends[, 1] + sign(round(cos(angles), 6)) * half
    y <- ends[, 2] + round(sin(angles)) * height / 3
    apart <- function(at, j, size) {
      abs(outer(taken[, j], at, "-")) > taken[, j + 2] + size
    }
    is_free <- colSums(!apart(x, 1, half) & !apart(y, 2, height / 2)) == 0 &
      x - half > region[1] & x + half < region[2] &
      y - height / 2 > region[3] & y + height / 2 < region[4]
    best <- which(is_free)[1]
    if (!is.na(best)) {
      graphics::lines(rbind(points[i, ], ends[best, ]), col = "grey70")
      graphics::text(x[best], y[best], label, cex = cex)
      taken <- rbind(taken, c(x[best], y[best], half, height / 2))
      count <- count + 1
    }
  }
  count
}

gg_plane <- function(plane) {
  points <- plane$points
  crowded <- nrow(points) > 100
  named <- outermost(points, if (crowded) 15 else 35)
  shown <- data.frame(x = unname(points[, 1]), y = unname(points[, 2]))
  labelled <- cbind(shown[named, ], label = point_names(points, named))
  ticks <- if (plane$circle) -2:2 / 2 else ggplot2::waiver()
  repels <- rlang::is_installed("ggrepel")
  ggplot2::ggplot(shown, ggplot2::aes(.data$x, .data$y)) +
    (if (plane$circle) {
      ggplot2::geom_path(data = unit_circle(), colour = neutral)
    }) +
    (if (plane$arrows && !crowded) {
      ggplot2::geom_segment(xend = 0, yend = 0, colour = pale_accent)
    }) +
    ggplot2::geom_point(
      colour = if (crowded) pale_accent else accent,
      size = if (crowded) 0.6 else 1.5
    ) +
    point_labels(labelled, repels) +
    ggplot2::scale_x_continuous(
      plane$axes[1], ticks, expand = c(if (plane$circle) 0.25 else 0.1, 0)
    ) +
    ggplot2::scale_y_continuous(plane$axes[2], ticks) +
    ggplot2::coord_fixed() +
    ggplot2::labs(title = plane$title, caption = if (repels) {
      labelled_note(length(named), nrow(points))
    } else {
      "Points are labelled where there is room"
    }) +
    ggplot2::theme_minimal() +
    ggplot2::theme(panel.grid.minor = ggplot2::element_blank())
}

point_labels <- function(points, repels) {
  mapping <- ggplot2::aes(label = .data$label)
  if (!repels) {
    return(ggplot2::geom_text(
      mapping, points, size = 2.5, hjust = "inward", vjust = -0.6,
      check_overlap = TRUE
    ))
  }
  ggrepel::geom_text_repel(
    mapping, points, size = 2.5, max.overlaps = Inf, seed = 1, force = 3,
    box.padding = 0.15, segment.colour = "grey70", segment.size = 0.25,
    min.segment.length = 0.2
  )
}
