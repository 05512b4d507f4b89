#' Choose the number of clusters
#'
#' Reads a number of clusters from a tree, names the variables that belong to
#' none, and says when the variables show no structure at all.
#'
#' @section The contrast:
#' In a good partition, each variable correlates strongly with its own cluster
#' and weakly with the rest. So each variable votes: its vote is the correlation
#' between the strength of its relation to another variable, and that variable's
#' being in its cluster. A variable that is strong with all the others is
#' discounted. The *contrast* is the mean vote, and the
#' [refined cut][cutreevar] with the highest one wins.
#'
#' These rules complete it. The figures are customary ones.
#' * A near-copy, with an \eqn{r^2} of 0.9, has no vote, and follows its
#'   original.
#' * The clusters are one if the strength between them is 85% of that within
#'   them, less a standard error. So one scale gives one cluster.
#' * A cluster must be more than the best that chance would give, at the 5%
#'   level. So must a member's correlation with the rest of it, which must also
#'   reach 0.2. The variables that fail are searched again for groups of their
#'   own, and those left are `unrelated`.
#' * A variable with an \eqn{r^2} of 0.6 to another is never unrelated, and has
#'   a squared loading of at least 0.2 on its own score.
#'
#' Structure often has levels, such as domains and their facets. The best number
#' at a broader and at a finer resolution are among the `others`, if they have
#' 80% of the best contrast. So is a finer level at which the `"gap"` is 1.5.
#'
#' @section Other methods:
#' * `"gap"`: where the heights jump most. At `k` clusters, the *gap* is the
#'   height of the next merge over that of the last. Half a variable's variance
#'   is added to both, so that tiny heights make no large ratio. It compares two
#'   or more clusters, and one merge decides it.
#' * `"stability"`: the fewest clusters whose mean adjusted Rand index in
#'   [stability()] is within one standard error of the highest.
#' * `"eigen"`: the fewest clusters of which none has a second eigenvalue above
#'   `max_eigen`. It can choose one cluster. A categorical variable counts as
#'   one number: the values that the cluster's score gives its categories.
#'
#' @section No structure:
#' The squared cross-products of all pairs of variables are summed, and compared
#' with what independent variables would give. With a p-value above 0.001, `k`
#' is 1 whatever the method. The part that single rows contribute is taken out,
#' which allows for skew, rare categories, gaps and weights. That needs the
#' rows: on [var_moments()] and [var_cor()] the test assumes complete data
#' without skew. Without a number of rows, nothing is tested.
#'
#' @param tree A tree from [hclustvar()] or [divclustvar()].
#' @param method One of the methods below.
#' @param max_k The most clusters to consider. The default is all, but for
#'   `"stability"` half the leaves and at most 20, since fine partitions are
#'   trivially stable.
#' @param B The number of bootstrap samples, for `"stability"`.
#' @param max_eigen The limit, for `"eigen"`.
#' @param x The result of `choose_k()`.
#' @param ... For `plot()`, graphical parameters.
#' @return An object of class `clustvar_k`:
#'   * `k`: the number of clusters, without the unrelated variables.
#'   * `evidence`: a data frame of each number of `clusters` that was tried,
#'     with the method's `contrast`, `gap`, `stability` or `second_eigenvalue`.
#'   * `structure`, `p_value`: whether the variables are related, or `NA`.
#'   * `method`.
#'   * `others`: other well-supported numbers of clusters.
#'   * `unrelated`: the names of the variables that belong to no cluster.
#'
#'   Only `"contrast"` fills the last two.
#' @seealso `vignette("choosing")`
#' @examples
#' tree <- hclustvar(wine)
#' choose_k(tree)
#' plot(choose_k(tree, "eigen"))
#' @export
choose_k <- function(tree, method = "contrast",
                     max_k = NULL, B = 100, max_eigen = 1) {
  check_given(missing(tree), "tree", "a tree from hclustvar()")
  tree <- check_tree(tree)
  method <- check_choice(method, c("contrast", "gap", "stability", "eigen"))
  leaves <- leaf_count(tree)
  usual <- if (method == "stability") min(20, leaves %/% 2) else leaves
  max_k <- min(leaves, check_count(max_k %||% max(2, usual), min = 2))
  p_value <- independence_p_value(tree$rec)
  check_weight_verdict(tree, p_value, if (method == "contrast") max_k)
  chosen <- switch(method,
    contrast = contrast_choice(
      run_search(tree, search_plan(tree$rec, p_value, max_k = max_k)), tree$rec
    ),
    gap = choose_by_gap(tree, max_k),
    stability = choose_by_stability(tree, max_k, B),
    eigen = choose_by_eigen(tree, max_k, check_positive(max_eigen))
  )
  chosen$k <- min(chosen$k, max_k)
  new_choice(chosen, p_value, method)
}

new_choice <- function(chosen, p_value, method) {
  structure <- has_structure(p_value)
  new_result(
    list(
      k = if (isFALSE(structure)) 1L else as.integer(chosen$k),
      evidence = chosen$evidence, structure = structure, p_value = p_value,
      method = method, others = as.integer(chosen$others),
      unrelated = as.character(chosen$unrelated)
    ),
    "clustvar_k"
  )
}

# `found` is from `run_search()`.
contrast_choice <- function(found, rec) {
  list(
    k = max(1L, found$k), others = sort(found$others),
    evidence = data.frame(clusters = found$tried, contrast = found$contrasts),
    unrelated = variable_names(rec)[found$unrelated]
  )
}

choose_by_gap <- function(tree, max_k) {
  variance <- mean(source_variances(tree$rec))
  heights <- pmax(rev(tree$height), 0) + variance / 2
  clusters <- seq_len(min(max_k, length(heights)))[-1]
  gap <- heights[clusters - 1] / heights[clusters]
  # Without a jump, as among copies of one variable, there is one cluster.
  jumps <- any(gap > 1 + 1e-8)
  list(
    k = if (jumps) clusters[which.max(round(gap, 8))] else 1,
    evidence = data.frame(clusters, gap)
  )
}

choose_by_stability <- function(tree, max_k, B) {
  clusters <- intersect(2:max_k, resampled_levels(check_resamplable(tree)))
  stab <- stability(tree, check_count(B, min = 2), graph = FALSE, k = clusters)
  index <- unname(stab$meanCR)
  error <- stats::sd(stab$matCR[, which.max(index)]) / sqrt(B)
  list(
    k = min(clusters[index >= max(index) - error]),
    evidence = data.frame(clusters, stability = index)
  )
}

choose_by_eigen <- function(tree, max_k, max_eigen) {
  values <- run_engine(
    engine_second_values, engine_source(tree$rec), engine_dendrogram(tree),
    as.integer(max_k), max_eigen + 1e-8
  )$values
  list(
    k = length(values),
    evidence = data.frame(
      clusters = seq_along(values), second_eigenvalue = values
    )
  )
}
