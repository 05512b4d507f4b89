# The variables with the strongest relations, where there is no room for all.
strongest_rows <- function(x, most) {
  rows <- seq_len(nrow(x$estimate))
  strongest <- apply(abs(x$estimate), 1, max_known)
  if (length(rows) <= most) rows else order(-strongest)
}

max_known <- function(x) max(0, x, na.rm = TRUE)

relation_names <- function(x) {
  names <- rownames(x$estimate)
  high <- x[["high"]][names] %||% rep(NA, length(names))
  names <- ifelse(is.na(high), names, paste(names, "=", high))
  paste0(names, ifelse(x$measure == "r", "", paste0(" (", x$measure, ")")))
}

stars <- function(adjusted) ifelse((adjusted < usual_risk) %in% TRUE, "*", "")

star_note <- function(x) {
  paste0("*: p < ", usual_risk, ", adjusted by ", x$method, ".")
}

#' @rdname relate_clusters
#' @export
print.clustvar_relations <- function(x, ..., n = NULL, digits = NULL) {
  check_no_dots(..., .generic = "print")
  print_report(x, relations_report(x), n, digits)
}

relations_report <- function(x) {
  check_relations(x)
  table <- tidy(x)
  sizes <- dim(x$estimate)
  table <- data.frame(
    cluster = attr(x, "titles")[table$cluster],
    variable = rep(relation_names(x), sizes[2]), estimate = table$estimate,
    p = format_p(table$p.value), adjusted = format_p(table$adjusted),
    n = as.integer(table$n), ` ` = stars(table$adjusted), check.names = FALSE
  )
  strongest <- order(-abs(table$estimate))
  texts <- rep(attr(x, "texts"), sizes[2])[strongest]
  report(
    paste(
      count_of(sizes[2], "cluster"), "related to",
      paste0(count_of(sizes[1], "outside variable"), ", strongest first")
    ),
    attr(x, "notes"), "",
    table_block(table[strongest, ], most = 25, notes = texts), "", star_note(x)
  )
}

#' @rdname relate_clusters
#' @export
tidy.clustvar_relations <- function(x, ...) {
  check_no_dots(..., .generic = "tidy")
  estimate <- check_relations(x)$estimate
  as_tidy(c(
    list(
      cluster = as.vector(col(estimate)),
      variable = rownames(estimate)[row(estimate)]
    ),
    lapply(x[c("estimate", "p.value", "adjusted", "n")], as.vector),
    list(
      measure = x$measure[row(estimate)],
      name = colnames(estimate)[col(estimate)]
    )
  ))
}

#' @export
as.data.frame.clustvar_relations <- as.data.frame.clustvar

#' @export
as.matrix.clustvar_relations <- function(x, ...) {
  check_no_dots(...)
  check_relations(x)$estimate
}

# What both kinds of plot draw: a row per cluster, and a column per variable.
relations_map <- function(x) {
  check_relations(x)
  sizes <- attr(x, "sizes")
  across <- utils::head(strongest_rows(x, 30), 30)
  down <- if (length(sizes) > 8) order(-sizes) else seq_along(sizes)
  down <- utils::head(down, 40)
  is_cut <- c(length(across), length(down)) < dim(x$estimate)
  list(
    values = t(x$estimate[across, down, drop = FALSE]),
    marks = stars(t(x$adjusted[across, down, drop = FALSE])),
    rows = sprintf("%s (%d)", attr(x, "titles"), sizes)[down],
    columns = relation_names(x)[across],
    is_unsigned = x$measure[across] == "eta",
    caption = paste(collapse = " ", c(
      "Cluster (size).", star_note(x),
      c("The 30 strongest variables.", "The 40 largest clusters.")[is_cut]
    ))
  )
}

#' @rdname relate_clusters
#' @export
plot.clustvar_relations <- function(x, ...) {
  check_no_dots(...)
  plot_heat_map(relations_map(x))
  invisible(x)
}

#' @rdname relate_clusters
#' @exportS3Method ggplot2::autoplot
autoplot.clustvar_relations <- function(object, ...) {
  check_no_dots(...)
  gg_heat_map(relations_map(object))
}
