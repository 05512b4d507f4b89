criterion_names <- c(
  contrast = "contrast", gap = "gap in heights", stability = "stability",
  eigen = "largest second eigenvalue"
)

check_choice_of_k <- function(x) {
  check_format(x)
  check_intact(
    is_number(x$k) && is.data.frame(x$evidence) && length(x$evidence) == 2 &&
      x$method %in% names(criterion_names),
    "`k` or `evidence` is missing"
  )
}

#' @rdname choose_k
#' @inheritParams clustvar-reports
#' @export
print.clustvar_k <- function(x, ..., n = NULL, digits = NULL) {
  check_no_dots(..., .generic = "print")
  print_report(x, choice_report(x, from_top = !is.null(n)), n, digits)
}

choice_report <- function(x, from_top = FALSE) {
  check_choice_of_k(x)
  ahead <- sum(x$evidence$clusters < x$k) - 7
  near <- x$evidence[from_top | seq_len(nrow(x$evidence)) > ahead, ]
  near[[" "]] <- ifelse(near$clusters == x$k, "<-", "")
  report(
    if (isFALSE(x$structure)) {
      paste0(
        "No structure: the variables seem unrelated (p = ",
        format(x$p_value, digits = 2), "), so k = 1."
      )
    } else {
      paste0(count_of(x$k, "cluster"), ", by the ", criterion_names[[x$method]])
    },
    other_levels(x),
    if (!isFALSE(x$structure)) names_block("In no cluster: ", x[["unrelated"]]),
    if (nrow(near) > 0) report("", table_block(near, most = 12))
  )
}

#' @rdname choose_k
#' @export
plot.clustvar_k <- function(x, ...) {
  curve <- choice_curve(x)
  defaults <- list(ylab = curve$label, main = curve$title)
  plot_by_clusters(curve$clusters, curve$values, defaults, ...)
  if (is_toss_up(x)) {
    limits <- graphics::par("usr")
    graphics::rect(
      x$tied[1], limits[3], x$tied[2], limits[4],
      col = grDevices::grey(0.5, alpha = 0.2), border = NA
    )
  }
  graphics::abline(v = x$k, lty = 2, col = "grey40")
  graphics::abline(v = x$others, lty = 3, col = "grey60")
  invisible(x)
}

choice_curve <- function(x) {
  check_choice_of_k(x)
  last <- max(20, 2 * x$k, x[["others"]], x[["tied"]])
  shown <- x$evidence[x$evidence$clusters <= last, ]
  if (nrow(shown) == 0) {
    # No level was tried: the variables are too few, or unrelated.
    shown <- data.frame(clusters = 1L, value = 0)
  }
  verdict <- paste0(count_of(x$k, "cluster"), if (is_toss_up(x)) {
    sprintf(" (%d to %d are all but tied)", x$tied[1], x$tied[2])
  })
  list(
    clusters = shown$clusters, values = shown[[2]],
    label = sub("^(.)", "\\U\\1", criterion_names[[x$method]], perl = TRUE),
    title = if (isFALSE(x$structure)) "No structure" else verdict
  )
}
