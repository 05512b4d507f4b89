check_redundancy <- function(x) {
  check_format(x)
  check_intact(
    is.character(x$kept) && is.data.frame(x$dropped), "it has lost its columns"
  )
  x
}

#' @rdname drop_redundant
#' @export
print.clustvar_redundancy <- function(x, ..., n = NULL, digits = NULL) {
  check_no_dots(..., .generic = "print")
  print_report(x, redundancy_report(x), n, digits)
}

redundancy_report <- function(x) {
  dropped <- check_redundancy(x)$dropped
  names(dropped) <- c("dropped", "rule", "explained by", "value")
  report(
    paste0(
      count_of(length(x$kept), "column"), " kept and ", nrow(dropped),
      " dropped, at a cutoff of ", x$cutoff,
      if (!is.null(x[["max_vif"]])) paste(" and a VIF of", x$max_vif)
    ),
    attr(x, "heading"), "", names_block("Kept: ", x$kept),
    if (nrow(dropped) > 0) report("", table_block(without_empty(dropped), 20))
  )
}

#' @rdname drop_redundant
#' @export
predict.clustvar_redundancy <- function(object, newdata, ...) {
  check_no_dots(...)
  check_given(missing(newdata), "newdata", "a table")
  kept <- check_redundancy(object)$kept
  table <- as_plain_table(newdata)
  columns <- gather_columns(table)$columns
  found <- match_columns(kept, names(columns))
  if (is.data.frame(table)) {
    as_selected(table, columns[found])
  } else if (is_expression_object(newdata)) {
    newdata[found, ]
  } else if (is.list(table)) {
    table[found]
  } else {
    table[, found, drop = FALSE]
  }
}

# Not by `[`, since a data.table takes a lone index for rows, and a matrix
# column counts as several.
as_selected <- function(table, columns) {
  selected <- as_frame(columns, .row_names_info(table, 0L))
  if (inherits(table, "tbl_df")) {
    class(selected) <- tibble_classes
  }
  selected
}

#' @rdname drop_redundant
#' @export
tidy.clustvar_redundancy <- function(x, ...) {
  check_no_dots(..., .generic = "tidy")
  dropped <- check_redundancy(x)$dropped
  rows <- c(rep(NA_integer_, length(x$kept)), seq_len(nrow(dropped)))
  as_tidy(c(
    list(variable = c(x$kept, dropped$variable), kept = is.na(rows)),
    lapply(dropped[-1], `[`, rows)
  ))
}

#' @export
as.data.frame.clustvar_redundancy <- as.data.frame.clustvar

# How many dropped columns each kept one stands for.
redundancy_panels <- function(x) {
  counts <- table(factor(check_redundancy(x)$dropped$explained_by, x$kept))
  values <- stats::setNames(as.double(counts), x$kept)
  list(dot_panel(values, "Kept columns", "Dropped columns that it stands for"))
}

#' @export
plot.clustvar_redundancy <- function(x, ...) {
  plot_dot_panels(redundancy_panels(x), ...)
  invisible(x)
}

#' @exportS3Method ggplot2::autoplot
autoplot.clustvar_redundancy <- function(object, ...) {
  check_no_dots(...)
  gg_dot_panels(redundancy_panels(object))
}
