#' Show and apply principal components
#'
#' `print()` lists the variances, and `summary()` adds the squared loadings.
#' `plot()` draws a plane of two components, and `predict()` scores new rows as
#' [predict.clustvar()] does.
#'
#' @param x,object The result of [pcamix()] or [pcarot()].
#' @param axes The two components to draw.
#' @param choice What to draw: the rows (`"ind"`), the correlations of the
#'   numeric variables (`"cor"`), the categories (`"levels"`), or the squared
#'   loadings of all variables (`"sqload"`). The points furthest out are
#'   labelled, as far as there is room.
#' @param label Whether to label the points.
#' @param coloring.ind,col.ind A category for each row, and a colour for each
#'   category.
#' @param coloring.var Whether to colour the squared loadings by type.
#' @param lim.cos2.plot,lim.contrib.plot Points are left out if their squared
#'   cosine with the plane, or their percentage of its variance, is lower.
#' @param leg,posleg,cex.leg Whether to draw a legend, where, and how large.
#' @inheritParams predict.clustvar
#' @param ... For `plot()`, graphical parameters.
#' @inheritParams clustvar-reports
#' @param print Whether `summary()` prints. If not, it returns a value that
#'   prints or knits later: see [clustvar-reports].
#' @return `summary()` prints, and returns invisibly a list of `eig` and
#'   `sqload`. `predict()` returns a matrix of scores. The others return `x`
#'   invisibly.
#' @examples
#' fit <- pcamix(wine)
#' summary(fit)
#' plot(fit, choice = "cor")
#' predict(fit, wine[1:2, ])
#' @export
plot.pcamix <- function(x, axes = c(1, 2),
                        choice = "ind", ...,
                        label = TRUE, coloring.ind = NULL, col.ind = NULL,
                        coloring.var = FALSE, lim.cos2.plot = 0,
                        lim.contrib.plot = 0, posleg = "topleft", leg = TRUE,
                        cex.leg = 0.8) {
  fit <- check_pcamix(x)
  choice <- check_choice(choice, c("ind", "cor", "levels", "sqload"))
  plane <- pcamix_plane(fit, axes, choice)
  plane$unlabelled <- !check_flag(label)
  groups <- switch(choice,
    ind = check_groups(coloring.ind, nrow(plane$points)),
    sqload = if (check_flag(coloring.var)) {
      factor(ifelse(is_categorical(fit$rec), "categorical", "numeric"))
    }
  )
  shown <- well_shown(fit, axes, choice, lim.cos2.plot, lim.contrib.plot)
  rownames(plane$points) <- rownames(plane$points) %||%
    seq_len(nrow(plane$points))
  plane$points <- plane$points[shown, , drop = FALSE]
  colours <- rep_len(col.ind %||% cluster_colours(1:12), nlevels(groups))
  plane$colours <- if (!is.null(groups)) colours[groups[shown]]
  plot_plane(plane, ...)
  if (!is.null(groups) && check_flag(leg)) {
    graphics::legend(posleg,
      legend = shorten(levels(groups), 24), col = colours, pch = 19,
      cex = cex.leg, bg = "white"
    )
  }
  invisible(x)
}

check_groups <- function(groups, rows) {
  if (is.null(groups)) {
    return(NULL)
  }
  groups <- one_variable(groups, "coloring.ind")
  if (length(groups) != rows) {
    must <- sprintf("a category for each of the %d rows", rows)
    abort_argument("coloring.ind", must, groups)
  }
  groups <- addNA(factor(groups), ifany = TRUE)
  `levels<-`(groups, paste(levels(groups)))
}

# The points with at least this squared cosine with the plane, and this
# percentage of its variance.
well_shown <- function(fit, axes, choice, cos2, contribution) {
  if (!is_number(cos2) || !is_number(contribution)) {
    abort_clustvar("argument", "{.arg lim.cos2.plot} and {.arg lim.contrib.plot}
      must be numbers.")
  }
  if (choice == "sqload" || max(cos2, contribution) <= 0) {
    return(TRUE)
  }
  part <- fit[[c(ind = "ind", cor = "quanti", levels = "levels")[[choice]]]]
  if (is.null(part$cos2)) {
    abort_clustvar("argument", "Rotated components have no squared cosines or
      contributions to choose points by.")
  }
  in_plane <- function(values) rowSums(values[, axes, drop = FALSE])
  in_plane(part$cos2) >= cos2 &
    100 * in_plane(part$contrib) / sum(fit$eig[axes, 1]) >= contribution
}

show_pcamix <- function(fit, graph) {
  held <- c(
    ind = !is.null(fit$scores), levels = fit$rec$p2 > 0, cor = fit$rec$p1 > 0,
    sqload = TRUE
  )
  for (choice in names(held)[held & graph & fit$ndim > 1]) {
    plot(fit, choice = choice)
  }
  fit
}

pcamix_plane <- function(fit, axes, choice) {
  axes <- check_axes(axes, fit$ndim)
  points <- switch(choice,
    ind = fit$scores, cor = fit$quanti.cor, levels = fit$categ.coord,
    sqload = fit$sqload
  )
  titles <- c(
    ind = "Rows", cor = "Numeric variables", levels = "Categories",
    sqload = "Squared loadings"
  )
  if (is.null(points)) {
    hint <- sprintf("This result has no %s.", tolower(titles[[choice]]))
    abort_argument("choice", "something that the result holds", choice, hint)
  }
  list(
    points = points[, axes, drop = FALSE], title = titles[[choice]],
    axes = sprintf("%s (%.1f%%)", colnames(points)[axes], fit$eig[axes, 2]),
    arrows = choice %in% c("cor", "sqload"), circle = choice == "cor"
  )
}

#' @rdname plot.pcamix
#' @export
print.pcamix <- function(x, ..., n = NULL, digits = NULL) {
  check_no_dots(..., .generic = "print")
  print_report(x, pcamix_report(x), n, digits)
}

pcamix_report <- function(x) {
  fit <- check_pcamix(x)
  kind <- if (is_rotated(fit)) "rotated component" else "principal component"
  eig <- fit$eig[seq_len(fit$ndim), , drop = FALSE]
  colnames(eig)[-1] <- paste(colnames(eig)[-1], "(%)")
  what <- paste(count_of(fit$ndim, kind), "of")
  report(heading(what, fit$rec), "", matrix_block(eig))
}

#' @rdname plot.pcamix
#' @export
summary.pcamix <- function(object, ..., print = TRUE, n = NULL, digits = NULL) {
  check_no_dots(..., .generic = "summary")
  blocks <- report(
    pcamix_report(object), "", "Squared loadings",
    matrix_block(object$sqload, most = 100)
  )
  finish_summary(unclass(object)[c("eig", "sqload")], blocks, print, n, digits)
}

#' @rdname plot.pcamix
#' @export
predict.pcamix <- function(object, X.quanti = NULL, X.quali = NULL, ...,
                           newdata = NULL) {
  check_no_dots(...)
  fit <- check_pcamix(object)
  rows <- rows_to_score(fit$rec, X.quanti, X.quali, newdata)
  if (is.null(rows)) {
    return(fit$scores)
  }
  score_rows(rows, fit$rec, list(seq_len(fit$rec$p)), fit$coef, colnames(fit$A))
}
