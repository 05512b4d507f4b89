#' Choose variables to stand for each cluster
#'
#' Lists the variables that are most related to their cluster's score.
#'
#' @param part A partition from [clustvar()], [cutreevar()] or [kmeansvar()].
#' @param nsel The most variables to take from each cluster.
#' @param by Rank by the squared `"loading"` on the own score, or by the
#'   \eqn{1 - R^2} `"ratio"` of [summary.clustvar()], which also wants a
#'   variable to be far from the other scores. Or a vector of your own, such as
#'   information values, named by the variables: the largest comes first.
#' @return A list with the chosen names of each cluster, best first.
#' @examples
#' selvar(cutreevar(hclustvar(wine), 6), nsel = 2)
#' @export
selvar <- function(part, nsel, by = "loading") {
  check_given(missing(part), "part", "a partition")
  check_given(missing(nsel), "nsel", "the number of variables per cluster")
  part <- check_clustvar(part)
  nsel <- check_count(nsel)
  kind <- if (is.numeric(by)) "own" else check_choice(by, c("loading", "ratio"))
  ranked <- switch(kind,
    own = rank_by_values(part, by),
    loading = lapply(part$var, rownames),
    ratio = rank_by_ratio(partition_tables(part)$variables)
  )
  stats::setNames(lapply(ranked, utils::head, nsel), names(part$var))
}

# Of equal values, the higher loading wins. NA comes last.
rank_by_values <- function(part, by) {
  check_values_by_name(by, names(part$cluster))
  lapply(lapply(part$var, rownames), function(names) names[order(-by[names])])
}

check_values_by_name <- function(by, variables) {
  absent <- setdiff(variables, names(by))
  if (length(absent) > 0 || anyDuplicated(names(by))) {
    hint <- if (length(absent) > 0) paste0("It lacks ", enumerate(absent), ".")
    abort_argument("by", "named, with one value for each variable", by, hint)
  }
}
