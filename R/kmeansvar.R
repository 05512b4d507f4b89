#' K-means clustering of variables
#'
#' Improves a partition of the variables by turns: it scores each cluster, then
#' moves each variable to the score it is most related to, until none moves.
#'
#' The result is a local optimum, so try several starts, or start from a cut of
#' [hclustvar()]. A random start draws `init` variables with R's generator and
#' gives every other to the most [similar][mixedVarSim] of them. A cluster that
#' empties takes the variable that fits its own worst, so `init` clusters always
#' come back.
#'
#' @inheritParams hclustvar
#' @inheritParams cutreevar
#' @param init The number of clusters, or a starting cluster for each variable.
#' @param iter.max The most passes over the variables.
#' @param nstart The number of random starts, when `init` is a number. The most
#'   homogeneous result is kept.
#' @return An object of class `clustvar`: see [cutreevar()]. Its `iter` counts
#'   the passes, the last of which moves nothing unless `iter.max` was reached.
#' @inherit clustvar-package references
#' @examples
#' set.seed(1)
#' kmeansvar(wine, init = 6, nstart = 10)
#'
#' # From a cut of the tree
#' cut <- cutreevar(hclustvar(wine), 6)
#' kmeansvar(wine, init = cut$cluster)$E
#' @export
kmeansvar <- function(X.quanti = NULL, X.quali = NULL, init, iter.max = 150,
                      nstart = 1, matsim = FALSE) {
  check_given(missing(init), "init", "a number of clusters or a partition")
  iter.max <- check_count(iter.max)
  nstart <- check_count(nstart)
  matsim <- check_flag(matsim)
  rec <- read_table(X.quanti, X.quali)
  cluster <- NULL
  centres <- list()
  if (length(init) == 1) {
    centres <- draw_centres(rec$p, check_count(init, max = rec$p), nstart)
  } else {
    cluster <- check_partition(init, variable_names(rec))
  }
  report <- run_engine(
    engine_relocate, engine_source(rec), cluster, centres, iter.max, matsim
  )
  new_clustvar(report, rec, match.call())
}

# These are ClustOfVar's draws, so that a seed gives its published results.
draw_centres <- function(variables, k, nstart) {
  lapply(seq_len(nstart), function(start) sort(sample.int(variables, k)))
}
