#' Cluster the variables of a table in one call
#'
#' Finds the clusters of variables, sets apart the variables that belong to
#' none, and sums up each cluster in one score.
#'
#' By default [choose_k()] says how the clusters are found. The search starts
#' from the cut of the [tree][hclustvar], from the [rotated components][pcarot]
#' and from `nstart` random partitions, and [refines][cutreevar] each. Its
#' effort is a count and not a time, so [set.seed()] reproduces it. Beyond
#' 10,000 variables the tree is built in two stages.
#'
#' Constant, empty and identifier columns are left out, with a warning. Every
#' other function stops at the first two, and keeps the third. Missing values
#' are taken pair by pair, ratings count as numbers, and no handful of rows
#' decides the answer: see [clustvar-imperfect].
#'
#' @section Thresholds:
#' In place of `k`, give one of `explain`, `max_eigen` and `min_loading`. The
#' result meets it, and has the fewest clusters with which the search could. In
#' a second eigenvalue, a categorical variable counts as one number: the values
#' that the score gives its categories.
#'
#' @param data A table of numeric and categorical columns: see [clustvar-input].
#'   Or a summary from [var_moments()] or [var_cor()].
#' @param formula A formula that chooses or computes the columns of `data`.
#' @param k The number of clusters, or the result of [choose_k()]. By default it
#'   is chosen.
#' @inheritParams hclustvar
#' @param nstart The number of random starts. By default there are up to 60 on a
#'   small table, and none among over 300 variables or for over 50 clusters.
#' @param unrelated What becomes of the variables that belong to no cluster.
#'   * `"alone"`: each is a cluster of one, after the others. This is the
#'     default, unless `k` or a threshold is given. The score of a lone factor
#'     is one contrast of its categories: see [cutreevar()].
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
#'   [selvar()], `vignette("choosing")`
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
                             ...) {
  check_no_dots(...)
  call <- generic_call(match.call(), "clustvar")
  check_given(missing(data), "data", "a table")
  k <- as_k(k)
  reading <- check_reading(missing, ranks, weight_type, ordinal, robust, call)
  aim <- check_aim(k, explain, max_eigen, min_loading, unrelated)
  rec <- read_table(data, NULL, weights, reading, arg = "data", drop = TRUE)
  if (aim$goal == "k") {
    aim$value <- check_count(k, max = rec$p)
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

# The `goal` of a search, its `value`, and what to do with the `unrelated`.
check_aim <- function(k, explain, max_eigen, min_loading, unrelated,
                      k_arg = "k") {
  values <- Filter(Negate(is.null), list(
    k = k, explain = if (!is.null(explain)) check_share(explain),
    max_eigen = if (!is.null(max_eigen)) check_positive(max_eigen),
    min_loading = if (!is.null(min_loading)) check_share(min_loading)
  ))
  given <- sub("^k$", k_arg, names(values))
  if (length(given) > 1) {
    abort_clustvar("argument", "Give only one of {enumerate(given)}: each sets
      the number of clusters.", argument = given)
  }
  goal <- c(names(values), "contrast")[1]
  unrelated <- unrelated %||% if (goal == "contrast") "alone" else "join"
  list(
    goal = goal, value = if (length(values) > 0) values[[1]],
    unrelated = check_unrelated(unrelated)
  )
}

check_unrelated <- function(unrelated) {
  check_choice(unrelated, c("alone", "drop", "join"))
}

search_partition <- function(rec, aim, call, nstart = NULL) {
  k <- if (aim$goal == "k") aim$value
  groups <- if (rec$p > 10000) min(rec$p, max(1000, 2 * k))
  tree <- grow_tree(rec, groups, call = NULL)
  apart <- aim$unrelated != "join"
  p_value <- NA
  if (aim$goal == "contrast" || apart) {
    p_value <- independence_p_value(tree$rec)
    check_weight_verdict(tree, p_value, rec$p)
  }
  plan <- search_plan(
    rec, p_value, list(goal = aim$goal, value = as.double(aim$value)),
    kind = "search", leaves = if (!is.null(groups)) tree$init, apart = apart
  )
  plan <- c(plan, list(nstart = nstart, seed = draw_seed()))
  found <- run_search(tree, c(plan, describe = TRUE))
  choice <- if (aim$goal == "contrast") {
    new_choice(contrast_choice(found, rec), p_value, "contrast")
  }
  if (!plan$structure) {
    warn_no_structure(apart)
  }
  part <- new_searched(found, tree$rec, aim$unrelated == "drop", plan, call)
  part["choice"] <- list(choice)
  part$unrelated <- variable_names(rec)[found$unrelated]
  with_kept_shares(part)
}

# A factor on its own has an eta squared of 1 with any contrast of it. That
# would pass for keeping it whole, so the share that is kept is reported.
with_kept_shares <- function(part) {
  contrasts <- contrast_counts(part$rec)
  for (name in intersect(standing_alone(part), names(which(contrasts > 1)))) {
    part$var[[part$cluster[[name]]]][, 1] <- 1 / contrasts[[name]]
  }
  part
}

new_searched <- function(found, rec, drops, plan, call) {
  report <- found$report
  dropped <- as.character(attr(rec, "dropped"))
  if (drops && length(found$unrelated) > 0) {
    if (found$k == 0) {
      abort_clustvar("size", 'No variable belongs to a cluster, so
        {.code unrelated = "drop"} would leave none.')
    }
    dropped <- c(dropped, variable_names(rec)[found$unrelated])
    kept <- seq_len(rec$p)[-found$unrelated]
    rec <- select_variables(rec, kept)
    report <- describe_partition(rec, report$cluster[kept], matsim = FALSE)
    plan$leaves <- if (!is.null(plan$leaves)) check_labels(plan$leaves[kept])
  }
  part <- new_clustvar(report, rec, call, procedure = plan)
  part$dropped <- dropped
  part
}

warn_no_structure <- function(apart) {
  warn_clustvar("no_structure", c(
    if (apart) {
      "The variables seem unrelated, so they stand alone."
    } else {
      "The variables seem unrelated, so they were left together."
    },
    i = 'Give {.arg k} and {.code unrelated = "join"} to cluster them all the
      same.'
  ))
}
