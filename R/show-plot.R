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

# `draw()` with the `defaults` that the user's arguments do not replace.
draw_with <- function(draw, data, defaults, ...) {
  check_graphical_dots(...)
  given <- Filter(Negate(is.null), list(...))
  defaults <- defaults[!names(defaults) %in% names(given)]
  # Given as values, the data would be deparsed for the axes' default labels.
  places <- lapply(seq_along(data), function(j) call("[[", quote(data), j))
  do.call(draw, c(places, lapply(c(defaults, given), enquote)))
}

# Labels in at most so many `lines` of `most` characters. A text of several
# words wraps. A name loses its middle, since its ends tell most columns apart.
shorten <- function(labels, most, lines = 1) {
  labels <- as_text(labels)
  most <- rep_len(pmax(most, 8), length(labels))
  long <- which(nchar(labels) > most)
  fit <- function(label, most) {
    is_text <- grepl("\\S \\S+ \\S", label)
    if (is_text) wrap_text(label, most, lines) else cut_middle(label, most)
  }
  replace(labels, long, as.character(Map(fit, labels[long], most[long])))
}

cut_middle <- function(name, most) {
  tail <- (most - 2) %/% 2
  paste0(
    substr(name, 1, most - 2 - tail), "..",
    substring(name, nchar(name) - tail + 1)
  )
}

wrap_text <- function(text, most, lines) {
  wrapped <- strwrap(text, most + 1)
  if (length(wrapped) > lines) {
    rest <- paste(wrapped[lines:length(wrapped)], collapse = " ")
    wrapped <- c(wrapped[seq_len(lines - 1)], rest)
  }
  is_long <- nchar(wrapped) > most
  wrapped[is_long] <- paste0(substr(wrapped[is_long], 1, most - 3), "...")
  paste(wrapped, collapse = "\n")
}

fit_labels <- function(labels, inches, cex, lines = 1) {
  widths <- graphics::strwidth(as_text(labels), "inches", cex = cex)
  most <- floor(nchar(as_text(labels)) * inches / pmax(widths, 1e-6))
  shorten(labels, most, lines)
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
