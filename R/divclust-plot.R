# A tree of questions, with its leaves on the right.

# The `branches` with their text, the `leaves`, and `notes` for the questions
# that do not fit when the drawing is `width` characters across.
question_layout <- function(tree, total, width) {
  nodes <- node_table(tree)
  branches <- nodes[-1, ]
  branches$start <- nodes$x[branches$parent]
  branches$fork <- nodes$y[branches$parent]
  depth <- max(1, nodes$x)
  room <- (width - 12) / depth * (branches$x - branches$start)
  name <- as_text(branches$variable)
  gaps <- ifelse(branches$takes_gaps, " or NA", "")
  answer <- paste0(as_text(branches$answer), gaps)
  is_long <- pmax(nchar(name, "width"), nchar(answer, "width")) > room
  marks <- sprintf("[%d]", cumsum(is_long))
  branches$above <- ifelse(nchar(name, "width") > room, "", name)
  branches$below <- ifelse(is_long, marks, answer)
  leaves <- nodes[!is.na(nodes$leaf), ]
  leaves$label <- sprintf("%s (%d)", leaves$leaf, leaves$size)
  notes <- c(
    paste(paste(marks, name, answer)[is_long], collapse = "; "),
    if (nrow(leaves) < total) {
      sprintf("The top of the tree: %d of %d clusters", nrow(leaves), total)
    }
  )
  list(
    branches = branches, leaves = leaves, depth = depth,
    notes = strwrap(notes[nzchar(notes)], width)
  )
}

plot_questions <- function(tree, total, ...) {
  figure <- graphics::par("fin")
  line <- graphics::par("csi")
  letter <- graphics::strwidth("n", "inches")
  # The largest text at which the tree and its notes share the height.
  for (cex in seq(0.85, 0.3, -0.05)) {
    width <- (figure[1] - 2 * line) / (letter * cex)
    layout <- question_layout(tree, total, width)
    lines <- 2 * nrow(layout$leaves) + length(layout$notes)
    if (lines * cex * line <= figure[2] - 4 * line) break
  }
  below <- min(1 + cex * length(layout$notes), figure[2] / line - 5)
  old <- graphics::par(mar = c(below, 1, 3, 1))
  on.exit(graphics::par(old))
  graphics::plot.new()
  aside <- 12 * letter * cex / graphics::par("pin")[1]
  leaves <- layout$leaves
  graphics::plot.window(
    c(-0.02, layout$depth / (1 - aside)), c(nrow(leaves) + 0.5, 0.5),
    xaxs = "i", yaxs = "i"
  )
  if (nrow(leaves) > 1) {
    draw_branches(layout$branches, cex)
  }
  graphics::points(
    leaves$x, leaves$y, pch = 19, col = cluster_colours(leaves$y)
  )
  graphics::text(leaves$x, leaves$y, leaves$label, pos = 4, cex = cex)
  for (i in seq_along(layout$notes)) {
    margin_text(
      layout$notes[i], 1, (i - 1) * cex, adj = 0, cex = cex
    )
  }
  draw_with(graphics::title, list(), list(main = "Tree of questions"), ...)
}

draw_branches <- function(branches, cex) {
  x <- branches$start
  y <- branches$y
  graphics::segments(x, y, branches$x, y, col = neutral)
  graphics::segments(x, y, x, branches$fork, col = neutral)
  graphics::text(x + 0.03, y, branches$above, adj = c(0, -0.35), cex = cex)
  graphics::text(x + 0.03, y, branches$below, adj = c(0, 1.35), cex = cex)
}

gg_questions <- function(tree, total) {
  layout <- question_layout(tree, total, 120)
  leaves <- layout$leaves
  write <- function(column, lift) {
    ggplot2::geom_text(
      ggplot2::aes(.data$start + 0.03, label = .data[[column]]),
      hjust = 0, vjust = lift, size = 2.5
    )
  }
  line <- function(x, y) {
    ends <- ggplot2::aes(.data$start, xend = .data[[x]], yend = .data[[y]])
    ggplot2::geom_segment(ends, colour = neutral, linewidth = 0.3)
  }
  ggplot2::ggplot(layout$branches, ggplot2::aes(.data$x, .data$y)) +
    line("x", "y") + line("start", "fork") +
    write("above", -0.35) + write("below", 1.35) +
    ggplot2::geom_point(
      data = leaves, colour = cluster_colours(leaves$y)
    ) +
    ggplot2::geom_text(
      ggplot2::aes(label = .data$label), leaves, hjust = -0.15, size = 2.8
    ) +
    ggplot2::scale_x_continuous(expand = c(0.02, 0, 0.12, 0)) +
    ggplot2::scale_y_reverse(expand = c(0, 0.6)) +
    ggplot2::labs(caption = paste(layout$notes, collapse = "\n")) +
    ggplot2::theme_void() +
    ggplot2::theme(
      plot.caption = ggplot2::element_text(
        hjust = 0, size = 7, lineheight = 1.1
      ),
      plot.margin = ggplot2::margin(5, 5, 5, 5)
    )
}
