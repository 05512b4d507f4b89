# The sources of a factorisation, a panel each.

source_panels <- function(fit, type) {
  shares <- type == "shares"
  values <- if (shares) fit$species_shares else fit$profiles
  label <- if (shares) "Share of the species" else "Part of the source"
  panel <- function(k) {
    title <- sprintf("Source %d, %.0f%%", k, 100 * fit$total_shares[k])
    dot_panel(values[, k], title, label, if (shares) 0:1, cluster_colours(k))
  }
  lapply(seq_len(fit$q), panel)
}

# The last number in each species' name, as in "X400", "nm_400.5" or "400 nm".
channels <- function(panel) {
  pattern <- "^.*?([0-9]+([.][0-9]+)?)[^0-9]*$"
  numbers <- sub(pattern, "\\1", names(panel$values), perl = TRUE)
  suppressWarnings(as.double(numbers))
}

has_channels <- function(panel) {
  steps <- diff(channels(panel))
  length(steps) >= 40 && !anyNA(steps) && (all(steps > 0) || all(steps < 0))
}

plot_channels <- function(panel, ...) {
  graphics::par(mar = c(2.8, 2.8, 1.8, 1))
  defaults <- list(
    main = panel$title, xlab = "Channel", ylab = panel$label, type = "l",
    col = panel$colour, lwd = 1.5, cex.main = 1,
    ylim = range(0, panel$values, panel$limits)
  )
  curve <- list(channels(panel), unname(panel$values))
  draw_with(graphics::plot.default, curve, defaults, ...)
}

gg_channels <- function(panels) {
  titles <- vapply(panels, `[[`, "", "title")
  curve <- function(panel) {
    data.frame(
      channel = channels(panel), value = unname(panel$values),
      source = factor(panel$title, titles), colour = panel$colour
    )
  }
  curves <- do.call(rbind, lapply(panels, curve))
  ggplot2::ggplot(curves, ggplot2::aes(.data$channel, .data$value)) +
    ggplot2::geom_line(ggplot2::aes(colour = .data$colour)) +
    ggplot2::facet_wrap("source") +
    ggplot2::scale_colour_identity() +
    ggplot2::expand_limits(y = c(0, panels[[1]]$limits)) +
    ggplot2::labs(x = "Channel", y = panels[[1]]$label) +
    ggplot2::theme_minimal()
}
