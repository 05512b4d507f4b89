# Named values as dot charts, a panel each.

# With `keeps_weakest`, a panel without room shows both ends, for the weakest
# members of a cluster are those a reader must check. A panel may also have a
# `mark` for a limit, and be one that `leads_with_weakest`.
dot_panel <- function(values, title, label, limits = NULL, colour = accent,
                      keeps_weakest = FALSE) {
  list(
    values = values, title = title, label = label, limits = limits,
    colour = colour, keeps_weakest = keeps_weakest
  )
}

# Up to `room` values from the top row down. A row without one stands for those
# left out.
panel_rows <- function(panel, room) {
  values <- panel$values
  room <- max(room, 3)
  is_rising <- isTRUE(panel$leads_with_weakest)
  if (length(values) <= room) {
    return(sort(values, decreasing = !is_rising))
  }
  values <- values[order(abs(values), decreasing = !is_rising)]
  weakest <- if (panel$keeps_weakest) max(1, (room - 1) %/% 3) else 0
  others <- length(values) - room + 1
  c(
    utils::head(values, room - 1 - weakest),
    stats::setNames(NA, paste("...", others, "more")),
    utils::tail(values, weakest)
  )
}

# The panels across and down that a page has room for.
page_capacity <- function() pmax(1, graphics::par("din") %/% c(3.2, 1.6))

plot_dot_panels <- function(panels, ..., draw = plot_dots) {
  across <- max(1, min(length(panels), page_capacity()[1]))
  down <- max(1, min(ceiling(length(panels) / across), page_capacity()[2]))
  old <- graphics::par(c("mfrow", "cex", "mex", "mar", "mgp", "tcl"))
  on.exit(graphics::par(old))
  # A layout of the user's own is filled, not replaced.
  if (all(old$mfrow == 1)) {
    graphics::par(mfrow = c(down, across))
    graphics::par(cex = 0.8)
  } else {
    old$mfrow <- NULL
  }
  graphics::par(mgp = c(1.6, 0.5, 0), tcl = -0.3)
  if (length(panels) > across * down && grDevices::dev.interactive()) {
    asked <- grDevices::devAskNewPage(TRUE)
    on.exit(grDevices::devAskNewPage(asked), add = TRUE)
  }
  for (panel in panels) {
    draw(panel, ...)
  }
}

plot_dots <- function(panel, ...) {
  figure <- graphics::par("fin")
  line <- graphics::par("cin")[2] * graphics::par("cex")
  room <- max(3, floor((figure[2] - 4.6 * line) / (0.66 * line)))
  values <- rev(panel_rows(panel, room))
  cex <- min(1, 0.75 * room / length(values))
  has_texts <- any(grepl(": |\\.\\. \\D|( .*){4}", names(values)))
  cex <- min(cex, if (has_texts) 0.75)
  lines <- max(1, floor(0.62 * room / length(values) / cex))
  inches <- (if (has_texts) 0.62 else 0.45) * figure[1]
  labels <- fit_labels(names(values), inches, cex, lines)
  left <- max(graphics::strwidth(labels, "inches", cex = cex)) / line + 1
  graphics::par(mar = c(2.8, left, 1.8, 1))
  rows <- seq_along(values)
  label_width <- graphics::strwidth(panel$label, "inches")
  defaults <- list(
    main = fit_labels(panel$title, 0.45 * figure[1], 1), xlab = panel$label,
    ylab = "", yaxt = "n", pch = 19, col = panel$colour, cex.main = 1,
    cex.lab = min(1, (figure[1] - (left - 0.5) * line) / label_width),
    xlim = panel$limits %||% range(0, panel$values),
    ylim = c(0.5, length(rows) + 0.5), yaxs = "i"
  )
  draw_with(graphics::plot.default, list(unname(values), rows), defaults, ...)
  graphics::abline(v = 0, col = "grey60")
  graphics::abline(v = panel$mark, lty = 2)
  graphics::segments(0, rows, values, rows, col = "grey60", lty = 3)
  margin_text(
    labels, 2, 0.4, at = rows, las = 1, cex = cex,
    font = ifelse(is.na(values), 3, 1)
  )
}

# A figure of 7 by 5 inches has room for some 40 rows of small text.
gg_dot_panels <- function(panels, caption = NULL) {
  sizes <- vapply(panels, function(panel) length(panel$values), 0L)
  has_room <- sum(sizes + 1) <= 40
  across <- if (has_room) 1 else min(3, ceiling(length(panels) / 3))
  down <- ceiling(length(panels) / across)
  rows <- lapply(panels, panel_rows, if (has_room) Inf else 38 %/% down - 2)
  values <- unlist(unname(rows))
  owner <- rep(seq_along(rows), lengths(rows))
  lines <- max(1, 34 %/% (down * max(lengths(rows))))
  labels <- shorten(names(values), c(60, 30, 22)[across], lines)
  titles <- shorten(vapply(panels, `[[`, "", "title"), c(20, 30, 22)[across])
  keys <- seq_along(values)
  shown <- data.frame(
    row = factor(keys, rev(keys)), panel = owner,
    value = unname(values), colour = vapply(panels, `[[`, "", "colour")[owner]
  )
  named <- ggplot2::as_labeller(function(j) titles[as.integer(j)])
  facets <- if (across == 1) {
    ggplot2::facet_grid(
      "panel ~ .", scales = "free_y", space = "free_y", labeller = named
    )
  } else {
    ggplot2::facet_wrap(
      "panel", ncol = across, scales = "free_y", labeller = named
    )
  }
  ggplot2::ggplot(shown, ggplot2::aes(.data$value, .data$row)) +
    ggplot2::geom_col(
      ggplot2::aes(fill = .data$colour), position = "identity", na.rm = TRUE
    ) +
    facets +
    if_marked(panels[[1]]$mark) +
    ggplot2::scale_fill_identity() +
    ggplot2::scale_y_discrete(NULL, labels = stats::setNames(labels, keys)) +
    ggplot2::scale_x_continuous(panels[[1]]$label, n.breaks = 3) +
    ggplot2::expand_limits(x = c(0, panels[[1]]$limits)) +
    ggplot2::labs(caption = caption) +
    theme_names(
      if (across > 1 || any(grepl("\n", labels))) Inf else nrow(shown)
    ) +
    ggplot2::theme(
      strip.text.y = ggplot2::element_text(angle = 0),
      strip.text.x = ggplot2::element_text(margin = ggplot2::margin(1, 0, 1)),
      panel.spacing.y = ggplot2::unit(3, "pt"),
      panel.grid.major.y = ggplot2::element_blank()
    )
}

if_marked <- function(mark) {
  if (!is.null(mark)) ggplot2::geom_vline(xintercept = mark, linetype = 2)
}
