#' Explore a tree of variables
#'
#' An interactive page for the RStudio viewer, R Markdown and Shiny. It shows
#' the tree beside the [similarities][similarity] in the same order. Drag the
#' cut, or move its slider with the arrow keys, and the clusters, the share of
#' variance they explain and their members follow. Search for a variable, click
#' a cluster to see its members, and copy R code that gives what is on screen.
#'
#' The slider shows plain cuts of the tree. The buttons beside it show the
#' levels that [choose_k()] offers, which are better partitions than those cuts.
#' A partition opens as it is, beside the tree of its variables, which
#' `as.hclust()` returns.
#'
#' The copied code works from `x` alone, which holds its data and settings. It
#' names `x` if that is an object of your workspace. Otherwise, as after a pipe
#' or in a function, the page tells you to put it in place of `your_fit` or
#' `your_tree`.
#'
#' The page needs no network. Beyond 300 variables a cell of the matrix is a
#' mean, and a cluster of over 200 first lists its best and weakest members.
#' Heights are on a square-root scale, and a merge is never drawn below an
#' earlier one, so that every cut is a line.
#'
#' @param x A tree or a partition.
#' @param k The number of clusters to open a tree at. By default, that of
#'   [choose_k()].
#' @param max_k The most clusters that the cut can reach. By default 100, or all
#'   for up to 150 leaves, and at least twice `k`.
#' @param width,height The size of the widget, in CSS units.
#' @param id The name of the output. Shiny's `input$<id>_k` is then the number
#'   of clusters on screen.
#' @param expr,env,quoted An expression that calls `explore_clusters()`, as for
#'   [htmlwidgets::shinyRenderWidget()].
#' @param ... Must be empty.
#' @return An htmlwidget. `explorer_output()` and `render_explorer()` put it in
#'   a Shiny app.
#' @examplesIf requireNamespace("htmlwidgets", quietly = TRUE)
#' tree <- hclustvar(wine)
#' page <- explore_clusters(tree)
#' if (interactive()) page
#' @export
explore_clusters <- function(x, k = NULL, max_k = NULL, width = NULL,
                             height = NULL) {
  check_given(missing(x), "x", "a tree or a partition")
  rlang::check_installed("htmlwidgets", "to explore clusters.")
  written <- substitute(x)
  sizing <- htmlwidgets::sizingPolicy(
    defaultWidth = "100%", defaultHeight = 820, knitr.figure = FALSE,
    browser.fill = TRUE, padding = 10
  )
  htmlwidgets::createWidget(
    "explore_clusters", explorer_data(x, written, k, max_k), width, height,
    sizing, "clustvar"
  )
}

#' @rdname explore_clusters
#' @export
explorer_output <- function(id, width = "100%", height = "820px") {
  rlang::check_installed("htmlwidgets", "to explore clusters.")
  htmlwidgets::shinyWidgetOutput(
    id, "explore_clusters", width, height, "clustvar"
  )
}

#' @rdname explore_clusters
#' @export
render_explorer <- function(expr, env = parent.frame(), quoted = FALSE) {
  rlang::check_installed("htmlwidgets", "to explore clusters.")
  if (!quoted) {
    expr <- substitute(expr)
  }
  htmlwidgets::shinyRenderWidget(expr, explorer_output, env, quoted = TRUE)
}

#' @rdname explore_clusters
#' @export
as.hclust.clustvar <- function(x, ...) {
  check_no_dots(...)
  rec <- check_clustvar(x)$rec
  if (rec$p < 2) {
    abort_clustvar("size", "The partition has one variable, so no tree.")
  }
  grown <- attr(x, "tree")
  if (is.null(grown)) {
    return(grow_tree(rec, NULL, match.call(), is_fresh = FALSE))
  }
  check_tree(new_tree(grown, rec, match.call()), "x")
}

# The `part` with the ascending `tree` that it came from, which spares its plots
# and the explorer growing that again.
with_tree <- function(part, tree) {
  has_same_leaves <- part$rec$p == tree$rec$p && !is_divisive(tree)
  attr(part, "tree") <- if (has_same_leaves) {
    list(
      tree = tree[c("merge", "height", "order")],
      leaves = if (leaf_count(tree) < tree$rec$p) tree$init,
      leaf_cohesion = attr(tree, "leaf_cohesion") / 100
    )
  }
  part
}
