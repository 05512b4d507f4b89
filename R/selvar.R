#' Choose variables to stand for each cluster
#'
#' Lists the variables that are most related to their cluster's score.
#'
#' @param part A partition from [cutreevar()] or [kmeansvar()].
#' @param nsel The most variables to take from each cluster.
#' @return A list with the chosen names of each cluster, best first.
#' @examples
#' selvar(cutreevar(hclustvar(wine), 6), nsel = 2)
#' @export
selvar <- function(part, nsel) {
  check_given(missing(part), "part", "a partition")
  check_given(missing(nsel), "nsel", "the number of variables per cluster")
  part <- check_clustvar(part)
  nsel <- check_count(nsel)
  lapply(part$var, function(table) utils::head(rownames(table), nsel))
}
