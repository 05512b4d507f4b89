#' Stability of a partition, or of those of a tree
#'
#' Draws bootstrap samples of the rows, builds the tree on each, and compares
#' its partitions with those of `tree` by the [adjusted Rand index][rand].
#' Numbers of clusters with a high mean index are good candidates.
#'
#' Given a partition, it repeats on each sample whatever found that partition,
#' from the same starts, and chooses the number of clusters anew if it was
#' chosen by the contrast or a threshold. A sample adds noise of its own to that
#' of the data, so the tests of [choose_k()] count half its rows.
#'
#' Samples come from R's generator, so [set.seed()] reproduces them. A tree
#' built with `init` is rebuilt on the same leaves. A variable that is constant
#' in a sample counts there as unrelated to all others.
#' Each sample is ranked, and its gaps are treated, as the data was.
#'
#' Rows with sampling weights are drawn with equal chances, and keep their
#' weights. Counts give the samples that the repeated rows would. Beyond 100,000
#' copies and four per row, each count is drawn from a Poisson law instead.
#'
#' @param tree A tree from [hclustvar()] or [divclustvar()], or a partition from
#'   [clustvar()], [cutreevar()] or [kmeansvar()].
#' @param B The number of bootstrap samples.
#' @param graph Whether to [plot][plot.clustab] the result.
#' @param k For a tree, the numbers of clusters to compare, such as `6` or
#'   `2:8`. By default all from 2 on.
#' @param distribute Whether to spread the work over the workers of the current
#'   [future::plan()]. For one seed the result is the same on every plan.
#' @return An object of class `clustab`:
#'   * `matCR`: the adjusted Rand index, with a row per sample and a column per
#'     number of clusters, named `P2`, `P3`, ....
#'   * `meanCR`: its column means.
#'   * `retention`: for a partition or when `k` is given, a row per variable and
#'     a column per number of clusters. It is the share of samples in which the
#'     variable stays with its cluster: it is in the sample's cluster that is
#'     most like its own, by the Jaccard index. A variable that is alone in a
#'     partition stays by being alone.
#'   * `constant`: per variable, the number of samples in which it was constant.
#'   * `call`.
#' @inherit clustvar-package references
#' @examples
#' tree <- hclustvar(decathlon[1:10])
#' set.seed(1)
#' stab <- stability(tree, B = 40)
#' stab
#' boxplot(stab$matCR)
#'
#' stability(clustvar(decathlon[1:10], k = 3))
#' @export
stability <- function(tree, B = 100, graph = TRUE, k = NULL,
                      distribute = FALSE) {
  check_given(missing(tree), "tree", "a tree from hclustvar()")
  is_partition <- inherits(tree, "clustvar")
  tree <- if (is_partition) check_clustvar(tree) else check_resamplable(tree)
  B <- check_count(B)
  graph <- check_flag(graph)
  study <- if (is_partition) partition_study(tree, k) else tree_study(tree, k)
  per_level <- 24 + study$follow * tree$rec$p
  check_memory(as.double(B) * length(study$levels) * per_level)
  run <- if (check_distribute(distribute)) resample_on_workers else resample
  batches <- run(tree$rec, study, B)
  result <- new_clustab(batches, study, variable_names(tree$rec), match.call())
  compare_readings(result$meanCR, tree$rec, study, B)
  if (graph) {
    plot(result)
  }
  result
}

tree_study <- function(tree, k) {
  levels <- resampled_levels(tree)
  levels <- check_counts(as_k(k) %||% levels, 2, max(levels), arg = "k")
  c(engine_dendrogram(tree), list(
    levels = levels, follow = !is.null(k), rule = attr(tree, "rule")
  ))
}

partition_study <- function(part, k) {
  check_can(part$rec, "resample", "Resampling")
  if (!is.null(k)) {
    abort_argument("k", "left out for a partition, which has its own", k)
  }
  procedure <- attr(part, "procedure")
  if (is.null(procedure)) {
    abort_clustvar("object", c(
      "This partition does not record how it was found.",
      i = "Compute it again with this version of clustvar."
    ))
  }
  procedure$size <- whole_rows(part$rec) / 2
  list(
    procedure = procedure, cluster = as.integer(part$cluster), levels = part$k,
    follow = TRUE
  )
}

new_clustab <- function(batches, study, variables, call) {
  collect <- function(field) lapply(batches, `[[`, field)
  labels <- paste0("P", study$levels)
  agreement <- t(matrix(unlist(collect("agreement")), length(labels)))
  dimnames(agreement) <- list(paste0("B", seq_len(nrow(agreement))), labels)
  constant <- tabulate(unlist(collect("constant")), length(variables))
  new_result(
    list(
      call = call, matCR = agreement, meanCR = colMeans(agreement),
      retention = if (study$follow) {
        shares <- Reduce(`+`, collect("stayed")) / nrow(agreement)
        matrix(shares, length(variables), dimnames = list(variables, labels))
      },
      constant = stats::setNames(constant, variables)
    ),
    "clustab", of_partition = if (!is.null(study$procedure)) TRUE
  )
}

# The levels that can differ between samples. A divisive tree that stopped early
# finds its leaves anew.
resampled_levels <- function(tree) {
  leaves <- leaf_count(tree)
  finds_leaves <- is_divisive(tree) && leaves < tree$rec$p
  seq_len(if (finds_leaves) leaves else leaves - 1L)[-1]
}

check_resamplable <- function(tree) {
  tree <- check_tree(tree, "tree")
  check_can(tree$rec, "resample", "Resampling")
  if (length(resampled_levels(tree)) == 0) {
    abort_clustvar("size", "{.arg tree} has too few leaves, {leaf_count(tree)}:
      its partitions cannot differ between samples.")
  }
  tree
}

stability_levels <- function(stab) {
  strtoi(sub("^P", "", names(stab$meanCR)), 10L)
}

# A smaller change in the mean Rand index is within the noise of twenty samples.
telling_index_change <- 0.1

# Stops if the clusters would be clearly less stable with the weights read as
# sampling weights. The user's stream of random numbers is left as it was.
compare_readings <- function(means, rec, study, B) {
  other <- other_reading(rec)
  if (!is.null(other)) {
    if (!is.null(study$procedure)) {
      study$procedure$size <- whole_rows(other) / 2
    }
    batches <- keeping_seed(resample(other, study, min(B, 20)))
    index <- mean(unlist(lapply(batches, `[[`, "agreement")))
    if (mean(means) - index > telling_index_change) {
      abort_weight_type(sprintf(
        "the mean index would be about %.2f, not %.2f", index, mean(means)
      ))
    }
  }
}
