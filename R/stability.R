#' Stability of the partitions of a tree
#'
#' Draws bootstrap samples of the rows, builds the tree on each, and compares
#' its partitions with those of `tree` by the [adjusted Rand index][rand].
#' Numbers of clusters with a high mean index are good candidates.
#'
#' Samples come from R's generator, so [set.seed()] reproduces them. A tree
#' built with `init` is rebuilt on the same leaves. A variable that is constant
#' in a sample counts there as unrelated to all others.
#'
#' @param tree A tree from [hclustvar()], with three or more leaves.
#' @param B The number of bootstrap samples.
#' @param graph Whether to [plot][plot.clustab] the result.
#' @return An object of class `clustab`:
#'   * `matCR`: the adjusted Rand index, with a row per sample and a column per
#'     number of clusters, from `P2` on.
#'   * `meanCR`: its column means.
#'   * `constant`: per variable, the number of samples in which it was constant.
#'   * `call`.
#' @inherit clustvar-package references
#' @examples
#' set.seed(1)
#' stab <- stability(hclustvar(decathlon[1:10]), B = 40)
#' stab
#' boxplot(stab$matCR)
#' @export
stability <- function(tree, B = 100, graph = TRUE) {
  check_given(missing(tree), "tree", "a tree from hclustvar()")
  tree <- check_resamplable(tree)
  B <- check_count(B)
  graph <- check_flag(graph)
  levels <- seq(2, length(tree$height))
  replicates <- resample_tree(tree, B)
  agreement <- t(replicates$agreement[levels, , drop = FALSE])
  dimnames(agreement) <- list(paste0("B", seq_len(B)), paste0("P", levels))
  constant <- tabulate(replicates$constant, tree$rec$p)
  result <- new_result(
    list(
      call = match.call(), matCR = agreement, meanCR = colMeans(agreement),
      constant = stats::setNames(constant, variable_names(tree$rec))
    ),
    "clustab"
  )
  if (graph) {
    plot(result)
  }
  result
}

check_resamplable <- function(tree) {
  tree <- check_tree(tree, "tree")
  check_has_rows(tree$rec, "Resampling")
  if (length(tree$height) < 2) {
    abort_clustvar("size", "{.arg tree} must have 3 or more leaves, not 2: its
      partitions cannot differ between samples.")
  }
  tree
}

stability_levels <- function(stab) {
  strtoi(sub("^P", "", names(stab$meanCR)), 10L)
}

# The rows that samples are drawn from.
counted_rows <- function(rec) {
  weights <- attr(rec, "weights")
  if (is.null(weights)) seq_len(rec$n) else which(weights > 0)
}

# Samples are drawn in batches, which bounds the memory of the draws. One long
# `sample.int()` gives the same numbers as one call per sample.
resample_tree <- function(tree, B) {
  rows <- counted_rows(tree$rec)
  size <- length(rows)
  leaves <- length(tree$height) + 1
  check_memory(24 * B * leaves)
  per_batch <- max(thread_count(), 2^21 %/% size)
  source <- engine_source(tree$rec)
  progress <- new_progress()
  on.exit(progress$close())
  run_batch <- function(done) {
    count <- min(per_batch, B - done)
    progress$span(done / B, (done + count) / B)
    draws <- rows[sample.int(size, size * count, replace = TRUE)]
    run_engine(
      engine_stability, source, engine_dendrogram(tree), grouped_leaves(tree),
      draws, size,
      progress = progress
    )
  }
  batches <- lapply(seq(0, B - 1, by = per_batch), run_batch)
  collect <- function(field) unlist(lapply(batches, `[[`, field))
  list(
    agreement = matrix(collect("agreement"), leaves),
    constant = collect("constant")
  )
}
