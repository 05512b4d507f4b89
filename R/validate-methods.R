check_validation <- function(x) {
  check_format(x)
  check_intact(
    is.data.frame(x$clusters) && is.logical(x$clusters$holds),
    "it has lost its verdicts"
  )
  x$clusters
}

#' @rdname validate_clusters
#' @export
print.clustvar_validation <- function(x, ..., n = NULL, digits = NULL) {
  check_no_dots(..., .generic = "print")
  print_report(x, validation_report(x), n, digits)
}

validation_report <- function(x) {
  found <- check_validation(x)
  groups <- unique(found[c("group", "n")])
  holds <- tapply(found$holds, found$cluster, all)
  where <- if (nrow(groups) == 1) {
    paste("in", count_of(groups$n, "new row"))
  } else {
    paste("in each of", nrow(groups), "groups")
  }
  table <- without_empty(data.frame(
    cluster = attr(x, "titles")[found$cluster],
    group = if (nrow(groups) > 1) found$group else NA,
    `in fit` = found$explained_fit, explained = found$explained,
    congruence = found$congruence,
    retained = paste0(found$retained, "/", found$size),
    p = fixed_digits(found$p.value, 3),
    holds = ifelse(found$holds, "yes", "NO"),
    check.names = FALSE
  ))
  report(
    sprintf(
      "%d of %s hold %s", sum(holds), count_of(length(holds), "cluster"), where
    ),
    if (nrow(groups) > 1) {
      names_block("Rows: ", sprintf("%s (%d)", groups$group, groups$n))
    },
    "", table_block(table, most = 40), "",
    paste(
      "A cluster holds if its score explains half as much as in the fit,",
      "beyond one member's share, its loadings have a congruence of 0.85, and",
      "half its members still fit it best. p is against random sets of its",
      "size."
    )
  )
}

#' @rdname validate_clusters
#' @export
tidy.clustvar_validation <- function(x, ...) {
  check_no_dots(..., .generic = "tidy")
  as_tidy(check_validation(x))
}

#' @export
as.data.frame.clustvar_validation <- as.data.frame.clustvar

# A panel per group, of the share explained there over that in the fit.
validation_panels <- function(x) {
  found <- check_validation(x)
  found$value <- found$explained / found$explained_fit
  found$title <- paste0(
    attr(x, "titles")[found$cluster], ifelse(found$holds, "", " (fails)")
  )
  panel <- function(own) {
    is_all <- nrow(own) == nrow(found)
    title <- if (is_all) "New rows" else paste("Group", own$group[1])
    dot_panel(
      stats::setNames(own$value, own$title), title,
      "Explained here, over in the fit", c(0, max(1, found$value)),
      keeps_weakest = TRUE
    )
  }
  unname(lapply(split(found, factor(found$group, unique(found$group))), panel))
}

#' @rdname validate_clusters
#' @export
plot.clustvar_validation <- function(x, ...) {
  plot_dot_panels(validation_panels(x), ...)
  invisible(x)
}

#' @rdname validate_clusters
#' @exportS3Method ggplot2::autoplot
autoplot.clustvar_validation <- function(object, ...) {
  check_no_dots(...)
  gg_dot_panels(validation_panels(object))
}
