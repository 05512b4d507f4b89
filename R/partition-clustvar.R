#' Cluster the variables of a table in one call
#'
#' Finds the clusters of variables, sets apart the variables that belong to
#' none, and sums up each cluster in one score.
#'
#' By default the number of clusters is chosen by the rule of [choose_k()], and
#' the same table always gives the same answer. Given `k`, the function searches
#' for the most homogeneous partition into that many clusters. Some of its
#' starts are random, so use [set.seed()] to reproduce it.
#'
#' Constant, empty and identifier columns are left out, with a warning. Every
#' other function stops at the first two, and keeps the third. Missing values
#' are taken pair by pair, ratings count as numbers, and no handful of rows
#' decides the answer: see [clustvar-imperfect].
#'
#' @section Thresholds:
#' In place of `k`, give one of `explain`, `max_eigen` and `min_loading`. The
#' result meets it, and has the fewest clusters with which the search could,
#' or among hundreds at most 0.5% more. In a second eigenvalue, a categorical
#' variable counts as one number: the values that the score gives its
#' categories.
#'
#' @param data A table of numeric and categorical columns: see [clustvar-input].
#'   Or a summary from [var_moments()] or [var_cor()].
#' @param formula A formula that chooses or computes the columns of `data`.
#' @param k The number of clusters, which by default is chosen. Or the result of
#'   [choose_k()], which gives the clusters that it chose.
#' @inheritParams hclustvar
#' @param nstart The number of random starts. By default a small table gets up
#'   to 60, and a large one none.
#' @param min_size The fewest members that a cluster may have. Those of a
#'   smaller cluster join the nearest one if they belong there, and are
#'   otherwise unrelated. So there can be fewer clusters than `k`.
#' @param unrelated What becomes of the variables that belong to no cluster.
#'   * `"alone"`: each is a cluster of one, after the others. This is the
#'     default, unless a number `k` or a threshold is given. The score of a lone
#'     factor numbers its categories from the commonest on, so it tells them all
#'     apart.
#'   * `"drop"`: they are left out.
#'   * `"join"`: each goes to the nearest cluster, as by default with `k`.
#'
#'   With the first two, `k` or a threshold applies to the other variables. If
#'   all the variables seem unrelated, there is a warning.
#' @param explain The least share of the variables' variance that the scores
#'   must explain, such as 0.8.
#' @param max_eigen The largest second eigenvalue that a cluster may have.
#' @param min_loading The least squared loading that a variable may have on its
#'   own score.
#' @return An object of class `clustvar`, as from [cutreevar()]. Its `k` counts
#'   the variables that stand alone too. It has four more fields:
#'   * `treated`: what `robust` did, as a data frame.
#'   * `dropped`: the names of the columns left out.
#'   * `choice`: the result of [choose_k()], or `NULL`.
#'   * `unrelated`: the names of the variables that belong to no cluster.
#' @seealso [summary.clustvar()], [predict.clustvar()], [stability()],
#'   [selvar()], `vignette("clustvar")`
#' @examples
#' set.seed(1)
#' fit <- clustvar(wine)
#' fit
#' head(fit$scores)
#'
#' clustvar(wine, k = 6)$E
#' clustvar(wine, explain = 0.8)$k
#' @export
clustvar <- function(data, ...) {
  UseMethod("clustvar", formula_among(data, ...))
}

#' @rdname clustvar
#' @export
clustvar.default <- function(data, k = NULL, weights = NULL, nstart = NULL,
                             missing = "pairwise", ranks = FALSE,
                             weight_type = "auto", unrelated = NULL,
                             explain = NULL, max_eigen = NULL,
                             min_loading = NULL, ordinal = TRUE, robust = TRUE,
                             min_size = NULL, signed = FALSE, adjust = NULL,
                             codebook = NULL, polychoric = NULL, ...) {
  check_no_dots(...)
  call <- generic_call(match.call(), "clustvar")
  check_given(missing(data), "data", "a table")
  reading <- check_reading(
    missing, ordinal, robust, ranks, weight_type, codebook, signed, adjust,
    polychoric = polychoric
  )
  aim <- check_aim(k, explain, max_eigen, min_loading, unrelated, min_size)
  rec <- read_table(data, NULL, weights, reading, arg = "data", drop = TRUE)
  if (aim$goal == "k") {
    aim$value <- check_count(aim$value, max = rec$p, arg = "k")
  }
  nstart <- if (!is.null(nstart)) check_count(nstart, min = 0)
  search_partition(rec, aim, call, nstart)
}

#' @rdname clustvar
#' @export
clustvar.formula <- function(formula, data, ...) {
  frame <- formula_frame(formula, data)
  fit <- clustvar(frame$columns, ...)
  with_formula(fit, frame, sys.call(), "clustvar")
}
