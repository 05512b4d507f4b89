#' Show a tree of variables
#'
#' `print()` and `summary()` list the top levels of the tree. `plot()` draws the
#' dendrogram, or the height of each merge against the number of clusters it
#' leaves. Look for the number of clusters below which the heights jump.
#'
#' Labels shrink to fit. When they would be too small to read, the tree is
#' collapsed to its clusters, each with its size and best members.
#' [stats::rect.hclust()] can draw on the dendrogram.
#'
#' @param x,object A tree from [hclustvar()] or [divclustvar()].
#' @param type `"tree"` or `"index"`.
#' @param sub A subtitle.
#' @param k The number of clusters to colour. For a collapsed tree it is by
#'   default that of [choose_k()], as far as there is room.
#' @param collapse Whether to draw each cluster as one wedge.
#' @param ... For `plot()`, graphical parameters, and for the dendrogram the
#'   arguments of [stats::plot.hclust()].
#' @inheritParams clustvar-reports
#' @param print Whether `summary()` prints. If not, it returns a value that
#'   prints or knits later: see [clustvar-reports].
#' @return `summary()` prints, and returns invisibly a data frame with a row per
#'   number of `clusters`: the `height` of the merge that leaves so many, and
#'   the gain in `cohesion` in percent. The others return `x` invisibly.
#' @examples
#' tree <- hclustvar(wine)
#' summary(tree)
#' plot(tree)
#' rect.hclust(tree, k = 6)
#' plot(tree, type = "index")
#' @name plot.hclustvar
#' @export
plot.clustvar_tree <- function(x, type = "tree", sub = "", ..., k = NULL,
                               collapse = NULL) {
  tree <- check_drawable(x)
  if (check_choice(type, c("tree", "index")) == "tree") {
    plot_dendrogram(tree, k, collapse, sub = sub, ...)
  } else {
    plot_by_clusters(
      seq_along(tree$height), rev(tree$height),
      list(ylab = "Height", main = "Aggregation levels", sub = sub), ...
    )
  }
  invisible(x)
}

#' @rdname plot.hclustvar
#' @export
print.clustvar_tree <- function(x, ..., n = NULL, digits = NULL) {
  check_no_dots(..., .generic = "print")
  print_report(x, tree_report(x), n, digits)
}

tree_report <- function(x) {
  tree <- check_tree(x, needs_data = FALSE)
  leaves <- names_block("Leaves: ", leaf_labels(tree)[tree$order], 12)
  report(levels_report(tree, most = 8), "", leaves)
}

#' @rdname plot.hclustvar
#' @export
summary.hclustvar <- function(object, ..., print = TRUE, n = NULL,
                              digits = NULL) {
  check_no_dots(..., .generic = "summary")
  tree <- check_tree(object, needs_data = FALSE)
  finish_summary(tree_levels(tree), levels_report(tree, 30), print, n, digits)
}

check_drawable <- function(x) {
  tree <- check_tree(x, needs_data = FALSE)
  if (leaf_count(tree) < 2) {
    abort_clustvar("size", "The tree has one cluster, so no branch to draw.")
  }
  tree
}

# Labels are the user's to edit. A leaf without one has its number.
leaf_labels <- function(tree) {
  leaves <- seq_along(tree$order)
  labels <- as.character(tree$labels)[leaves]
  ifelse(is.na(labels), as.character(leaves), labels)
}

leaf_texts <- function(tree) with_texts(leaf_labels(tree), tree$rec)

count_inversions <- function(tree) sum(diff(tree$height) < -1e-12)

levels_report <- function(tree, most) {
  leaves <- length(tree$order)
  what <- if (is_divisive(tree)) "Divisive hierarchy of" else "Hierarchy of"
  inversions <- count_inversions(tree)
  levels <- tree_levels(tree)
  levels <- without_empty(data.frame(
    clusters = levels$clusters, `explained (%)` = explained_by_level(tree),
    height = levels$height, `cohesion (%)` = levels$cohesion,
    check.names = FALSE
  ))
  report(
    if (is.null(tree$rec)) {
      paste(what, count_of(leaves, "variable"))
    } else {
      heading(what, tree$rec)
    },
    if (isTRUE(leaves < tree$rec$p)) {
      paste("Its leaves are", count_of(leaves, "group"), "of variables.")
    },
    if (inversions > 0) {
      paste0("Merges lower than the one before: ", inversions, ".")
    },
    "", table_block(levels, most)
  )
}

# Each merge costs its height, so cohesion follows from the heights and from the
# cohesion of the leaves. ClustOfVar did not save that for groups of variables.
tree_levels <- function(tree) {
  heights <- rev(tree$height)
  gained <- c(0, cumsum(heights))
  singles <- length(gained) == length(tree$init)
  at_leaves <- if (singles) 100 else attr(tree, "leaf_cohesion") %||% NA
  total <- gained[length(gained)]
  share <- if (total > 0) gained / total else seq_along(gained) > 1
  data.frame(
    clusters = seq_along(gained), height = c(heights, NA),
    cohesion = at_leaves * share
  )
}

# In percent. Each merge takes its height off the variance that the scores
# explain, except in a signed tree, whose heights are no variances.
explained_by_level <- function(tree) {
  if (is.null(tree$rec) || is_signed(tree$rec)) {
    return(NA)
  }
  cohesion <- tree_levels(tree)$cohesion / 100
  range <- sum(tree$height) / cohesion[length(cohesion)]
  100 * (1 - (1 - cohesion) * range / sum(source_variances(tree$rec)))
}
