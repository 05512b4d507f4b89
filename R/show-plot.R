# What the base plots share. They leave `par()` as they found it.

accent <- "#0072B2"
pale_accent <- "#0072B259"
neutral <- "#8C8C8C"
smallest_text <- 0.5

# Okabe and Ito's colours, then Tol's muted ones. Colour-blind readers can tell
# each set apart. They repeat, so a plot also names its clusters.
cluster_colours <- function(clusters) {
  colours <- c(
    "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9",
    "#332288", "#999933", "#882255", "#117733", "#000000", "#AA4499"
  )
  colours[(clusters - 1) %% length(colours) + 1]
}

# The cluster 0 stands for none.
colours_or_neutral <- function(clusters) {
  ifelse(clusters %in% c(0, NA), neutral, cluster_colours(clusters))
}

# `draw()` with the `defaults` that the user's arguments do not replace.
draw_with <- function(draw, data, defaults, ...) {
  check_graphical_dots(...)
  given <- Filter(Negate(is.null), list(...))
  defaults <- defaults[!names(defaults) %in% names(given)]
  # Given as values, the data would be deparsed for the axes' default labels.
  places <- lapply(seq_along(data), function(j) call("[[", quote(data), j))
  do.call(draw, c(places, lapply(c(defaults, given), enquote)))
}

plot_by_clusters <- function(clusters, values, defaults, ...) {
  few <- length(clusters) <= 60
  defaults <- utils::modifyList(list(
    type = if (few) "b" else "l", pch = 19, col = accent, las = 1,
    xlab = "Number of clusters", xaxt = "n"
  ), defaults)
  points <- list(clusters, unname(values))
  draw_with(graphics::plot.default, points, defaults, ...)
  if (!"xaxt" %in% ...names()) {
    ticks <- if (length(clusters) <= 15) clusters else pretty(clusters, 8)
    graphics::axis(1, at = unique(round(pmax(min(clusters), c(0, ticks)))))
  }
}

plot_eigenvalues <- function(values, ...) {
  plot_by_clusters(seq_along(values), values, list(
    main = "Eigenvalues", xlab = "Dimension", ylab = "Eigenvalue",
    ylim = range(0, values)
  ), ...)
}

# `mtext()` alone ignores the smaller text of a layout such as `par(mfrow)`, so
# its labels would outgrow the room that was measured for them.
margin_text <- function(..., cex) {
  graphics::mtext(..., cex = cex * graphics::par("cex"))
}
