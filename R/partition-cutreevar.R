#' Cut a tree of variables into clusters
#'
#' Takes the partition into `k` clusters from a tree, and sums up each cluster
#' in one score: its first principal component.
#'
#' A score rises with most of the cluster's numeric variables. In a tie it rises
#' with the best variable, the first row of `var`; if that is categorical, the
#' category with the largest coefficient on the recoded scale scores high.
#'
#' The score of a categorical variable on its own sets its commonest category,
#' which scores low, against all the others. Of equally common ones, that is the
#' first to occur. With three or more categories, this is only part of the
#' variable. If [clustvar()] sets it apart, its squared loading is that part.
#'
#' @param obj A tree from [hclustvar()], [hclustvar2()] or [divclustvar()].
#' @param k The number of clusters, or the result of [choose_k()].
#' @param matsim Whether to compute the [similarities][mixedVarSim] within each
#'   cluster.
#' @param refine Whether to improve the partition until no move helps.
#' @param h In place of `k`, the height to cut at.
#' @section Refinement:
#' `refine = TRUE` keeps the number of clusters and never lowers the cohesion.
#' It repeats three kinds of move until none gains: the relocation of
#' [kmeansvar()]; moving one variable, judged by the exact change in
#' homogeneity; and merging two neighbouring clusters while splitting one.
#' @return An object of class `clustvar`:
#'   * `cluster`: the cluster of each variable, numbered as by
#'     [stats::cutree()].
#'   * `var`: per cluster, each variable's `squared loading` on the score
#'     (\eqn{r^2} or \eqn{\eta^2}), best first, and its `correlation` with it
#'     over the rows where it is not missing (`NA` if categorical).
#'   * `scores`: a row per observation and a column per cluster.
#'   * `coef`: per cluster, the score as a constant and a coefficient for each
#'     raw column or indicator.
#'   * `wss`: the homogeneity of each cluster, which is the variance of its
#'     score.
#'   * `E`: the gain in cohesion, in percent: 0 for one cluster, and 100 for one
#'     cluster per variable.
#'   * `sim`: per cluster, the matrix of similarities, or `NULL`.
#'   * `size`, `k`, `call`, and `rec` as in [hclustvar()].
#'   * `iter`: the passes of [kmeansvar()], or `FALSE`.
#'
#'   For a tree from [hclustvar2()], `scores` and `coef` are `NULL`.
#' @seealso [summary.clustvar()], [plot.clustvar()], [predict.clustvar()],
#'   [selvar()]
#' @examples
#' part <- cutreevar(hclustvar(decathlon[1:10]), k = 3)
#' part
#' part$var$cluster1
#' head(part$scores)
#' @export
cutreevar <- function(obj, k = NULL, matsim = FALSE, refine = FALSE, h = NULL) {
  check_given(missing(obj), "obj", "a tree from hclustvar()")
  tree <- check_tree(obj)
  k <- as_k(k)
  if (!is.null(h)) {
    k <- clusters_at_height(tree, h, k)
  } else if (is.null(k) && is_divisive(tree)) {
    k <- leaf_count(tree)
  }
  cluster <- cut_variables(tree, check_count(k, max = leaf_count(tree)))
  matsim <- check_flag(matsim)
  refine <- check_flag(refine)
  report <- if (refine) {
    starts <- list(given = cluster)
    relocate(
      starts, tree$rec, refine = TRUE, matsim = matsim, renumber = TRUE
    )$report
  } else {
    describe_partition(tree$rec, cluster, matsim)
  }
  procedure <- list(
    kind = "cut", k = max(cluster), refine = refine, rule = attr(tree, "rule"),
    leaves = if (leaf_count(tree) < tree$rec$p) as.integer(tree$init)
  )
  part <- new_clustvar(report, tree$rec, match.call(), procedure = procedure)
  if (is.null(procedure$leaves)) with_tree(part, tree) else part
}

clusters_at_height <- function(tree, h, k) {
  if (!is.null(k)) {
    abort_clustvar("argument", "Give {.arg k} or {.arg h}, but not both.",
      argument = "h"
    )
  }
  if (!is_number(h)) {
    abort_argument("h", "a number", h)
  }
  is_made <- sort_ties(tree$height) <= h
  if (is.unsorted(!is_made)) {
    abort_clustvar("argument", c(
      "No level of the tree is at height {h}: a merge below it follows one above
       it.",
      i = "Give {.arg k}, or another height."
    ), argument = "h")
  }
  leaf_count(tree) - sum(is_made)
}

describe_partition <- function(rec, cluster, matsim) {
  run_engine(
    engine_describe, engine_source(rec), cluster, matsim,
    cells = tree_cells(rec)
  )
}
