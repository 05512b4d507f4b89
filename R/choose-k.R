#' Choose the number of clusters
#'
#' Reads a number of clusters from a tree, names the variables that belong to
#' none, and says when the variables show no structure at all.
#'
#' @section The default rule:
#' 1. Each cut of the tree is improved by moving variables between its clusters.
#' 2. A cluster is kept if it is more than chance would give. A variable stays
#'    in it if it correlates with the rest significantly, and at least 0.2. The
#'    other variables are `unrelated`, unless some of them form a tight group,
#'    with correlations of 0.7. A cut is passed over if chance could have made
#'    two of its clusters out of one.
#' 3. The cut with the highest *contrast* wins. The contrast says how much more
#'    of the partial correlations lies within the clusters than chance would put
#'    there. Partial correlations leave out what most variables share, such as a
#'    general factor or the market's return. Of the levels within 2% of the
#'    highest, that with the fewest clusters is taken, and `print()` and
#'    `plot()` show their range.
#' 4. Two clusters are merged unless their true scores, corrected for
#'    unreliability, correlate clearly below 0.9. The limit is 0.87 for 1,000
#'    rows, 0.75 for 100, and never under 0.65.
#'
#' Signed clusters are chosen without regard to sign, and then split by it.
#'
#' If one score leaves no second dimension, with an eigenvalue above 1 and above
#' chance, the variables are one cluster. Two columns with an \eqn{r^2} of 0.9
#' count as one. The answer depends neither on a seed nor on the order of the
#' rows or columns.
#'
#' @section Other levels:
#' Structure often has levels, such as domains and their facets. The result
#' offers at most one broader and one finer number of clusters as `others`, and
#' `print()` outlines how they nest in the chosen ones. `tidy()` of the fit has
#' each variable's cluster at each. To fit one just as it was judged,
#' call `clustvar(x, k = 12, unrelated = "alone")`.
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
#' @param method `"contrast"` for the default rule, or one of the other methods
#'   below.
#' @param max_k The most clusters to consider. The default is all, but for
#'   `"stability"` half the leaves and at most 20, since fine partitions are
#'   trivially stable. The default rule cuts the tree into at most 500 parts.
#' @param B The number of bootstrap samples, for `"stability"`.
#' @param max_eigen The limit, for `"eigen"`.
#' @inheritParams clustvar
#' @param x The result of `choose_k()`.
#' @param ... For `plot()`, graphical parameters.
#' @return An object of class `clustvar_k`:
#'   * `k`: the number of clusters, without the unrelated variables.
#'   * `evidence`: a data frame of each number of `clusters` that was tried,
#'     with the method's `contrast`, `gap`, `stability` or `second_eigenvalue`.
#'   * `structure`, `p_value`: whether the variables are related, or `NA`.
#'   * `method`.
#'   * `others`: the numbers of clusters of a broader and a finer level.
#'   * `unrelated`: the names of the variables that belong to no cluster.
#'   * `tied`: the fewest and the most clusters that are all but tied.
#'
#'   Only `"contrast"` fills the last three.
#' @seealso `vignette("clustvar")`
#' @references Miyauchi and Kawase (2016), Z-score-based modularity for
#'   community detection in networks. \doi{10.1371/journal.pone.0147805}
#' @examples
#' tree <- hclustvar(wine)
#' choose_k(tree)
#' plot(choose_k(tree, "eigen"))
#' @export
choose_k <- function(tree, method = "contrast",
                     max_k = NULL, B = 100, max_eigen = 1, min_size = NULL) {
  check_given(missing(tree), "tree", "a tree from hclustvar()")
  tree <- check_tree(tree)
  method <- check_choice(method, c("contrast", "gap", "stability", "eigen"))
  leaves <- leaf_count(tree)
  usual <- if (method == "stability") min(20, leaves %/% 2) else leaves
  max_k <- min(leaves, check_count(max_k %||% max(2, usual), min = 2))
  if (!is.null(min_size) && method != "contrast") {
    abort_argument(
      "min_size", 'left out unless `method` is "contrast"', min_size
    )
  }
  min_size <- check_min_size(min_size)
  p_value <- independence_p_value(tree$rec)
  check_weight_verdict(tree, p_value, if (method == "contrast") max_k)
  if (method == "contrast") {
    plan <- search_plan(tree$rec, p_value, max_k = max_k, min_size = min_size)
    return(contrast_choice(run_search(tree, plan), tree$rec, p_value, min_size))
  }
  chosen <- switch(method,
    gap = choose_by_gap(tree, max_k),
    stability = choose_by_stability(tree, max_k, B),
    eigen = choose_by_eigen(tree, max_k, check_positive(max_eigen))
  )
  chosen$k <- min(chosen$k, max_k)
  new_choice(chosen, p_value, method)
}

check_min_size <- function(min_size) {
  if (!is.null(min_size)) check_count(min_size)
}

new_choice <- function(chosen, p_value, method,
                       structure = has_structure(p_value), ...) {
  new_result(
    list(
      k = if (isFALSE(structure)) 1L else as.integer(chosen$k),
      evidence = chosen$evidence, structure = structure, p_value = p_value,
      method = method, others = as.integer(chosen$others),
      unrelated = as.character(chosen$unrelated), tied = as.integer(chosen$tied)
    ),
    "clustvar_k", ...
  )
}

# `found` is from `run_search()`. Each of the attribute `partitions` has a
# cluster or 0 per variable: first the chosen level, and then the `others`.
contrast_choice <- function(found, rec, p_value, min_size = NULL) {
  judged <- found$choice
  counts <- vapply(judged$levels, max, 0L)
  chosen <- list(
    k = max(1L, counts[1]), others = counts[-1],
    evidence = data.frame(clusters = judged$tried, contrast = judged$contrasts),
    unrelated = variable_names(rec)[found$unrelated]
  )
  tied <- judged$tried[judged$contrasts >= judged$least_tied]
  chosen$tied <- range(chosen$k, tied)
  structure <- has_structure(p_value)
  # A tight pair can be sure, and yet be lost in the test of all pairs.
  structure <- if (isFALSE(structure)) counts[1] > 0 else structure
  new_choice(chosen, p_value, "contrast", structure,
    partitions = judged$levels, min_size = min_size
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
