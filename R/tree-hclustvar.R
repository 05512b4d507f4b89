#' Hierarchical clustering of variables
#'
#' Builds the tree of the variables of a table, numeric and categorical alike.
#' `hclustvar2()` builds it from a correlation or covariance matrix.
#'
#' The *homogeneity* of a cluster is the most that one score can share with its
#' variables: the sum of its squared correlations with the numeric ones and its
#' correlation ratios with the categorical ones. It is the top eigenvalue of the
#' cluster's [recoded][clustvar-input] cross-products. Each step merges the two
#' clusters whose union loses least homogeneity, and that loss is its height.
#'
#' The tree is exact. Losses within `1e-12` of each other are equal, and then
#' the pair with the lowest variable numbers merges first. A merge can be lower
#' than the one before it. Such an inversion keeps its true height, so a height
#' within it gives no cut.
#'
#' @param X.quanti A table of numeric columns or, without `X.quali`, of any
#'   columns. See [clustvar-input]. Or a summary from [var_moments()] or
#'   [var_cor()].
#' @param X.quali A table of categorical columns.
#' @param init A cluster for each variable. These groups are then the leaves,
#'   labelled `cluster1`, `cluster2`, ... in the order of their labels. Or a
#'   single number of groups: see "Very many variables".
#' @param weights A weight for each row, such as a count or a survey weight. Or
#'   the name of a column, or a formula such as `~ weight`. That column is then
#'   no variable, and nor is one that equals the weights, unless those are in
#'   [I()]. A row of weight zero is only scored.
#' @inheritParams clustvar-imperfect
#' @inheritParams clustvar-signed
#' @param formula,data A formula that chooses or computes the columns, and the
#'   table that it is of: see [clustvar-input].
#' @param ... With a formula, the other arguments. Otherwise it must be empty.
#' @section Very many variables:
#' The exact tree takes time that grows with the square of the number of
#' variables: minutes for 100,000 of 100 rows. See [clustvar-options] for its
#' memory. `init = 1000` is quicker, and works in two stages: ten passes of
#' [kmeansvar()] from one random start make 1,000 small groups, and the exact
#' tree is built over those. Use [set.seed()] to reproduce it.
#' @return An object that inherits from `hclustvar` and `hclust`, which
#'   [cutreevar()], [stability()] and the tools for [stats::hclust()] trees
#'   accept:
#'   * `merge`, `height`, `order`, `labels`: as in [stats::hclust()].
#'   * `init`: the leaf of each variable.
#'   * `clusmat`: in column `k`, the lowest leaf of each leaf's cluster when
#'     there are `k` clusters.
#'   * `X.quanti`, `X.quali`: the data as it was read.
#'   * `rec`: the table `X`; its size `n`, `p`, `p1` (numeric) and `p2`
#'     (categorical); the categories per variable `nbmoda`; and per recoded
#'     column its mean `g`, its scale `s` and its variable `indexj`. `Y` holds
#'     the raw columns and indicators, `Z` their recoding, `W` is `Z` with
#'     unscaled indicators, `G` the indicators and `Gcod` the scaled ones.
#'   * `call`.
#'
#'   `clusmat` and the matrices of `rec` are computed each time they are read.
#' @inherit clustvar-package references
#' @seealso [plot.hclustvar()], [kmeansvar()]
#' @examples
#' tree <- hclustvar(wine)
#' tree
#' plot(tree)
#'
#' # The numeric and the categorical columns can also be given apart.
#' hclustvar(X.quanti = wine[3:29], X.quali = wine[1:2])
#'
#' hclustvar2(cor(decathlon[1:10]))
#' @export
hclustvar <- function(X.quanti = NULL, ...) UseMethod("hclustvar")

#' @rdname hclustvar
#' @export
hclustvar.default <- function(X.quanti = NULL, X.quali = NULL, init = NULL,
                              weights = NULL, missing = NULL, ranks = FALSE,
                              weight_type = "auto", ordinal = NULL,
                              robust = NULL, signed = FALSE, adjust = NULL,
                              codebook = NULL, polychoric = FALSE, ...) {
  check_no_data(...)
  call <- generic_call(match.call(), "hclustvar")
  check_not_misplaced(X.quali, "cutreevar(hclustvar(x), k = %s)")
  reading <- check_reading(
    missing, ordinal, robust, ranks, weight_type, codebook, signed, adjust,
    polychoric
  )
  grow_tree(read_table(X.quanti, X.quali, weights, reading), init, call)
}

#' @rdname hclustvar
#' @export
hclustvar.formula <- function(formula, data, ...) {
  frame <- formula_frame(formula, data)
  fit <- hclustvar(frame$columns, ...)
  with_formula(fit, frame, sys.call(), "hclustvar")
}

#' @rdname hclustvar
#' @param x A symmetric matrix with a positive diagonal. It is used as given, so
#'   with covariances the variables count by their variance. One that
#'   [no data can have][var_cor] gives a warning.
#' @export
hclustvar2 <- function(x, init = NULL, signed = FALSE) {
  check_given(missing(x), "x", "a correlation or covariance matrix")
  rec <- with_signs(read_covariances(x), check_flag(signed))
  grow_tree(rec, init, match.call())
}

# The engine trusts the means and spreads of a `rec` that was just read.
grow_tree <- function(rec, init, call, is_fresh = TRUE) {
  leaves <- if (length(init) == 1) {
    find_leaves(rec, check_count(init, min = 2, max = rec$p))
  } else if (!is.null(init)) {
    check_leaves(init, rec)
  }
  grown <- run_engine(
    engine_tree, engine_source(rec), if (is_fresh) rec[c("g", "s")], leaves,
    wants_products(rec),
    cells = tree_cells(rec)
  )
  new_tree(grown, rec, call)
}

# The size of the work on a tree in cells, from which the number of threads
# follows.
tree_cells <- function(rec) {
  rows <- if (can(rec, "rows")) rec$n else 0
  length(rec$g) * (rows + 4 * length(rec$g))
}

# The first stage of a tree in two stages. Its k-means makes few passes, since
# later ones move few variables, and mostly within a branch of the tree.
find_leaves <- function(rec, count) {
  starts <- draw_centres(rec$p, count, nstart = 1)
  relocate(starts, rec, passes = 10L, describe = FALSE)$cluster
}

check_leaves <- function(init, rec) {
  leaves <- check_partition(init, variable_names(rec))
  if (max(leaves) < 2) {
    abort_argument("init", "a partition into two or more groups", init)
  }
  leaves
}

new_tree <- function(grown, rec, call, subclass = NULL) {
  dendrogram <- grown$tree
  leaves <- grown$leaves
  rec <- with_products(rec, grown$products)
  labels <- if (is.null(leaves)) {
    variable_names(rec)
  } else {
    cluster_names(max(leaves))
  }
  new_result(
    list(
      call = call, rec = rec, init = leaves %||% seq_along(labels),
      merge = dendrogram$merge + 0, height = sort_ties(dendrogram$height),
      order = dendrogram$order, labels = labels, clusmat = NULL,
      X.quanti = NULL, X.quali = NULL
    ),
    c(subclass, "hclustvar", "hclust"),
    leaf_cohesion = 100 * grown$leaf_cohesion
  )
}

# Equal losses merge by their variables, so rounding can leave their heights out
# of order, which `cutree()` takes for an inversion.
sort_ties <- function(heights) {
  if (!is.unsorted(heights)) {
    return(heights)
  }
  steps <- diff(heights)
  is_tie <- abs(steps) <= 2e-12 * pmax(1, abs(heights[-1]))
  if (!any(is_tie & steps < 0)) {
    return(heights)
  }
  stats::ave(heights, cumsum(c(TRUE, !is_tie)), FUN = cummax)
}

# Per level, the cluster of each leaf, numbered as by `cutree()`.
cut_leaves <- function(tree, levels) {
  # It never takes threads, so none are counted for it.
  run_engine(
    engine_cut, engine_dendrogram(tree), as.integer(levels), cells = 0
  )$clusters
}

lowest_leaves <- function(tree) {
  leaves <- leaf_count(tree)
  check_memory(20 * leaves^2)
  lowest <- function(cluster) as.double(match(cluster, cluster))
  vapply(cut_leaves(tree, seq_len(leaves)), lowest, double(leaves))
}

leaf_count <- function(tree) length(tree$height) + 1L

cut_variables <- function(tree, k) cut_leaves(tree, k)[[1]][tree$init]
