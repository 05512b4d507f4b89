#' K-means clustering of variables
#'
#' Improves a partition of the variables by turns: it scores each cluster, then
#' moves each variable to the score it is most related to, until none moves.
#'
#' The result is a local optimum: [clustvar()] searches harder. A cluster that
#' empties takes the variable that fits its own worst, so `init` clusters always
#' come back.
#'
#' @inheritParams hclustvar
#' @inheritParams cutreevar
#' @param init The number of clusters, or a starting cluster for each variable.
#' @param iter.max The most passes over the variables.
#' @param nstart The number of random starts. The most homogeneous result is
#'   kept. Other starts are made once.
#' @param start Where to start when `init` is a number:
#'   * `"random"`: around so many variables, drawn with R's generator. Every
#'     other goes to the most [similar][mixedVarSim] of them.
#'   * `"components"`: around the first [principal components][pcamix].
#'   * `"rotated"`: around those components after [rotation][pcarot].
#'   * `"hierarchy"`: from the cut of [hclustvar()].
#' @inheritParams stability
#' @inheritSection cutreevar Refinement
#' @return An object of class `clustvar`: see [cutreevar()]. Its `iter` counts
#'   the passes, the last of which moves nothing unless `iter.max` was reached.
#' @inherit clustvar-package references
#' @examples
#' set.seed(1)
#' kmeansvar(wine, init = 6, nstart = 10)
#' kmeansvar(wine, init = 6, start = "rotated", refine = TRUE)$E
#' @export
kmeansvar <- function(X.quanti = NULL, ...) UseMethod("kmeansvar")

#' @rdname kmeansvar
#' @export
kmeansvar.default <- function(
    X.quanti = NULL, X.quali = NULL, init, iter.max = 150, nstart = 1,
    matsim = FALSE, start = "random",
    refine = FALSE, weights = NULL, distribute = FALSE, missing = NULL,
    ranks = FALSE, weight_type = "auto", ordinal = NULL, robust = NULL,
    signed = FALSE, adjust = NULL, codebook = NULL, polychoric = FALSE, ...) {
  check_no_data(...)
  call <- generic_call(match.call(), "kmeansvar")
  check_not_misplaced(X.quali, "init = %s")
  reading <- check_reading(
    missing, ordinal, robust, ranks, weight_type, codebook, signed, adjust,
    polychoric = polychoric
  )
  check_given(missing(init), "init", "a number of clusters or a partition")
  iter.max <- check_count(iter.max)
  nstart <- check_count(nstart)
  matsim <- check_flag(matsim)
  start <- check_choice(
    start, c("random", "components", "rotated", "hierarchy")
  )
  refine <- check_flag(refine)
  rec <- read_table(X.quanti, X.quali, weights, reading)
  starts <- kmeans_starts(rec, as_k(init), start, nstart)
  run <- if (check_distribute(distribute)) relocate_on_workers else relocate
  best <- run(starts, rec, iter.max, refine = refine, matsim = matsim)
  procedure <- list(
    kind = "relocation", starts = starts, passes = iter.max, refine = refine
  )
  new_clustvar(best$report, rec, call, best$passes, procedure)
}

#' @rdname kmeansvar
#' @export
kmeansvar.formula <- function(formula, data, ...) {
  frame <- formula_frame(formula, data)
  fit <- kmeansvar(frame$columns, ...)
  with_formula(fit, frame, sys.call(), "kmeansvar")
}

kmeans_starts <- function(rec, init, start, nstart) {
  if (length(init) != 1) {
    if (start != "random") {
      abort_argument("start", "left out when `init` is a partition", start)
    }
    return(list(given = check_partition(init, variable_names(rec))))
  }
  k <- check_count(init, max = rec$p)
  if (start == "random") {
    draw_centres(rec$p, k, nstart)
  } else {
    stats::setNames(list(k), start)
  }
}

# These are ClustOfVar's draws, so that a seed gives its published results.
draw_centres <- function(variables, k, nstart) {
  check_memory(nstart * (300 + 12 * k))
  draw <- function(start) sort(sample.int(variables, k))
  stats::setNames(lapply(seq_len(nstart), draw), rep("centres", nstart))
}

# The best result of the `starts`: see `engine_relocate` in partitions.rs.
relocate <- function(starts, rec, passes = 150L, refine = FALSE, matsim = FALSE,
                     renumber = FALSE, describe = TRUE) {
  run_engine(engine_relocate, engine_source(rec), list(
    starts = starts, passes = passes, refine = refine, matsim = matsim,
    renumber = renumber, describe = describe
  ))
}

relocate_on_workers <- function(starts, ...) {
  shares <- worker_shares(length(starts))
  tasks <- split(starts, rep(seq_along(shares), shares))
  bests <- distribute_tasks(tasks, relocate, ...)
  bests[[which.max(vapply(bests, `[[`, 0, "grade"))]]
}
