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
  is_grouped <- nrow(groups) > 1
  holds <- tapply(found$holds, found$cluster, all)
  rows <- if (isTRUE(attr(x, "is_own"))) "row" else "new row"
  where <- if (is_grouped) {
    paste("in each of", nrow(groups), "groups")
  } else {
    paste("in", count_of(groups$n, rows))
  }
  report(
    sprintf(
      "%d of %s hold %s", sum(holds, na.rm = TRUE),
      count_of(length(holds), "cluster"), where
    ),
    if (isTRUE(attr(x, "is_own"))) {
      paste(
        "These rows chose the clusters, so they cannot confirm them. Groups",
        "show only whether a cluster is alike in each."
      )
    },
    member_lines(x[["variables"]], is_grouped), "",
    table_block(verdict_table(x, is_grouped), most = 20), "",
    if (is_grouped) {
      names_block("Cases: ", sprintf("%s (%d)", groups$group, groups$n))
    },
    if (!is.null(found[["strength"]])) {
      paste(
        "strength: the reliability of the fit's score here. A cluster holds if",
        "that is clearly above 0, it explains half as much as in the fit, and",
        paste("half its members correlate", least_with_rest, "with the rest.")
      )
    }
  )
}

# What fails or has merged comes first. Format 3 has no strengths.
verdict_table <- function(x, is_grouped) {
  found <- x$clusters
  column <- function(name) found[[name]] %||% NA
  # Large modules all have strengths near 1.
  figure <- function(name) {
    replace(fixed_digits(column(name), 3), is.na(column(name)), NA)
  }
  interval <- paste(figure("conf.low"), "to", figure("conf.high"))
  table <- without_empty(data.frame(
    cluster = attr(x, "titles")[found$cluster],
    group = if (is_grouped) found$group else NA,
    `in fit` = found$explained_fit, explained = found$explained,
    strength = figure("strength"),
    `95%` = replace(interval, is.na(column("strength")), NA),
    holds = c("NO", "yes", "absent")[match(found$holds, c(FALSE, TRUE, NA))],
    `merged with` = column("merged"), check.names = FALSE
  ))
  table[order(found$holds, is.na(table$`merged with` %||% found$holds)), ]
}

member_lines <- function(variables, is_grouped) {
  line <- function(title, chosen, figure) {
    where <- if (is_grouped) paste(" in", variables$group)
    shown <- paste0(variables$variable, where, " (", figure, ")")
    if (length(chosen) > 0) paste0(title, list_names(shown[chosen], 8))
  }
  if (!is.null(variables)) {
    worst <- function(is_chosen, key) intersect(order(key), which(is_chosen))
    c(
      line(
        "Unrelated to the rest of their cluster: ",
        worst(variables$fails, variables$item_rest),
        fixed_digits(variables$item_rest)
      ),
      line(
        "Shifted in level, at equal scores: ",
        worst(variables$shifted, -abs(variables$shift)),
        sprintf("%+.2g", variables$shift)
      )
    )
  }
}

#' @rdname validate_clusters
#' @export
tidy.clustvar_validation <- function(x, what = "clusters", ...) {
  check_no_dots(..., .generic = "tidy")
  check_validation(x)
  what <- check_choice(what, c("clusters", "variables"))
  if (is.null(x[[what]])) {
    abort_clustvar("object", "This result was saved without its members'
      figures. Run {.fn validate_clusters} again.")
  }
  as_tidy(x[[what]])
}

#' @export
as.data.frame.clustvar_validation <- as.data.frame.clustvar

# The plot shows how much of each score's strength is left in the new rows: what
# it explains there beyond one member's share, over the same in the fit. There
# is a panel per cluster, or one for all if there is a single group.
validation_panels <- function(x) {
  found <- check_validation(x)
  found <- found[!is.na(found$holds), ]
  found <- found[found$size > 1 | all(found$size == 1), ]
  beyond_one <- function(share) pmax(share - 1 / found$size, 1e-9)
  found$value <- beyond_one(found$explained) / beyond_one(found$explained_fit)
  titles <- attr(x, "titles")[found$cluster]
  is_grouped <- anyDuplicated(found$cluster) > 0
  found$row <- paste0(
    if (is_grouped) found$group else titles, ifelse(found$holds, "", " (fails)")
  )
  found$panel <- if (is_grouped) paste("Cluster", titles) else "Clusters"
  panel <- function(own) {
    panel <- dot_panel(
      stats::setNames(own$value, own$row), own$panel[1],
      "Share of the fit's cohesion", c(0, max(1, found$value)),
      keeps_weakest = TRUE
    )
    c(panel, list(mark = least_kept, leads_with_weakest = TRUE))
  }
  failing_first <- unique(found$panel[order(found$holds)])
  unname(lapply(split(found, factor(found$panel, failing_first)), panel))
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
