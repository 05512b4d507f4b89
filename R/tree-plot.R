# Dendrograms in base graphics. The margins stay as they are, and so do the
# leaves' places in a collapsed tree, so that `rect.hclust()` lines up.

plot_dendrogram <- function(tree, k, collapse, ...) {
  region <- graphics::par("pin")
  room <- 0.92 * region[1] / (0.85 * graphics::par("csi"))
  cex <- min(0.8, room / leaf_count(tree))
  # Item texts need two lines each.
  if (!identical(leaf_texts(tree), leaf_labels(tree)) && cex > smallest_text) {
    cex <- max(smallest_text, min(cex, 0.45 * room / leaf_count(tree)))
  }
  cex <- list(...)[["cex"]] %||% cex
  has_own_labels <- any(c("cex", "labels") %in% ...names())
  if (check_flag(collapse %||% (cex < smallest_text && !has_own_labels))) {
    most <- floor(room / 0.8)
    k <- level_to_draw(tree, k, most)
    return(plot_collapsed(collapse_tree(tree, k, most), tree, ...))
  }
  plain <- structure(
    list(merge = tree$merge, height = tree$height, order = tree$order),
    class = "hclust"
  )
  defaults <- list(
    hang = -1, cex = cex, main = "Hierarchy of variables", ylab = "Height",
    xlab = "", labels = fit_labels(
      leaf_texts(tree), 0.45 * region[2], cex,
      lines = max(1, floor(0.91 * room / leaf_count(tree) / cex))
    )
  )
  draw <- if (leaf_count(tree) > 2) plot else plot_one_merge
  draw_with(draw, list(plain), defaults, ...)
  if (!is.null(k)) {
    k <- level_to_draw(tree, k)
    segments <- tree_segments(tree, k)
    hangs <- isTRUE(list(...)[["hang"]] >= 0) & segments$height == 0
    segments <- segments[!is.na(segments$cluster) & !hangs, ]
    draw_segments(segments, col = cluster_colours(segments$cluster), lwd = 2)
  }
}

# `plot.hclust()` refuses a tree of two leaves.
plot_one_merge <- function(tree, labels, hang, cex, ...) {
  height <- tree$height
  graphics::plot.default(
    c(1, 1, 2, 2), c(0, height, height, 0),
    type = "l", xlim = c(0.5, 2.5), xaxt = "n", bty = "n", ...
  )
  graphics::axis(1, 1:2, labels, tick = FALSE)
}

draw_segments <- function(lines, ...) {
  graphics::segments(
    lines$position, lines$height, lines$end_position, lines$end_height, ...
  )
}

plot_collapsed <- function(outline, tree, ..., hang, labels, cex = 0.7) {
  top <- max(tree$height, 1e-8)
  defaults <- list(
    main = "Hierarchy of variables", ylab = "Height", xlab = outline$caption,
    type = "n", axes = FALSE, xlim = c(0.5, leaf_count(tree) + 0.5),
    ylim = c(-0.7 * top, top), cex.lab = 0.85
  )
  draw_with(graphics::plot.default, list(1, 0), defaults, ...)
  ticks <- pretty(c(0, top))
  graphics::axis(2, ticks[ticks <= top], las = 1)
  draw_segments(outline$segments, col = "grey30")
  wedges <- outline$wedges
  graphics::polygon(
    rbind(wedges$from, wedges$position, wedges$to, NA),
    rbind(0, wedges$height, 0, NA), col = wedges$colour, border = wedges$colour
  )
  named <- wedges[!is.na(wedges$slot), ]
  graphics::segments(
    (named$from + named$to) / 2, 0, named$slot, -0.12 * top, col = named$colour
  )
  inches <- graphics::par("pin")[2] * 0.35 + 2.9 * graphics::par("csi")
  letter <- graphics::strwidth("n", "inches", cex = cex)
  graphics::text(
    named$slot, -0.14 * top, wedge_labels(named, floor(inches / letter)),
    srt = 90, adj = c(1, 0.5), cex = cex, xpd = NA
  )
}
