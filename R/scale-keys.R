#' Scales from a key, and keys from a fit
#'
#' The researcher has the last word on what a scale is. `as_clustvar()` gives
#' the full fit of clusters that you specify, without any search. `scale_keys()`
#' gives the clusters of a fit as such a key, so that dropping or moving an item
#' is an edit of one line. `flip_clusters()` turns scores round.
#'
#' A reversed item of a key stays reversed in the keys, the reliabilities and
#' the means and sums of [predict()][predict.clustvar], whatever the data say.
#' Each score rises with the items that are not reversed.
#'
#' @param data A table: see [clustvar-input]. Or a tree or a partition, whose
#'   data is then used just as it was read.
#' @param key One of three forms. Columns that are not in it are left out.
#'   * A list with the items of each scale, as in the package psych. A `-`
#'     before a name reverses that item. The list's names name the scales.
#'   * psych's matrix of 1, -1 and 0, with a row per item and a column per
#'     scale.
#'   * A vector of cluster numbers or names, named by the variables. A variable
#'     with the number 0 stands alone.
#' @inheritParams clustvar
#' @param x A partition from [clustvar()], [cutreevar()] or [kmeansvar()].
#' @param which The clusters to turn round: their numbers, their names, or one
#'   of their variables each.
#' @return `scale_keys()` gives a list of keys, without the variables that stand
#'   alone. The others give an object of class `clustvar`: see [cutreevar()].
#' @seealso `vignette("surveys")`
#' @examples
#' fit <- clustvar(mtcars, k = 2)
#' keys <- scale_keys(fit)
#' keys
#' keys$cluster1 <- setdiff(keys$cluster1, "hp")
#' edited <- as_clustvar(mtcars, keys)
#' flip_clusters(edited, "mpg")
#' @export
as_clustvar <- function(data, key, weights = NULL, missing = "pairwise",
                        ranks = FALSE, weight_type = "auto", ordinal = TRUE,
                        robust = TRUE, signed = FALSE, adjust = NULL,
                        codebook = NULL, polychoric = NULL) {
  check_given(missing(data), "data", "a table")
  check_given(missing(key), "key", "the items of each scale")
  call <- match.call()
  reading <- check_reading(
    missing, ordinal, robust, ranks, weight_type, codebook, signed, adjust,
    polychoric = polychoric
  )
  # A matrix without names is of all the columns, and only some are read.
  chosen <- NULL
  choose <- function(names) (chosen <<- read_key(key, names))$variable
  rec <- if (has_rec(data)) {
    check_no_reading(mget(names(formals(as_clustvar))[-(1:2)]))
    only_chosen(rec_of(data), choose)
  } else {
    read_table(data, NULL, weights, reading, "data", choose, min_variables = 1)
  }
  part <- fit_key(rec, only_read(chosen, rec), call)
  opposed <- names(which(runs_against_key(part)))
  if (length(opposed) > 0) {
    warn_clustvar("key", c(
      "{name_columns(opposed, 10)}: against the direction that the key gives.",
      i = "Means and sums follow the key. Check its minus signs."
    ), columns = opposed)
  }
  part
}

# Per variable, whether it correlates with its score against its key's sign.
runs_against_key <- function(part) {
  signs <- attr(part, "key")[names(part$cluster)] %||% NA
  against <- (signs * member_loadings(part)$correlation < 0) %in% TRUE
  stats::setNames(against, names(part$cluster))
}

# The `key` must not have an item that the codebook skips.
only_read <- function(key, rec) {
  abort_codebook(
    setdiff(key$variable, variable_names(rec)), "in the key, but skipped"
  )
  key
}

check_no_reading <- function(arguments) {
  defaults <- formals(as_clustvar)[names(arguments)]
  given <- names(arguments)[!mapply(identical, arguments, defaults)]
  if (length(given) > 0) {
    abort_clustvar("argument", "A fit's data is read already: give the table
      itself, or leave out {enumerate(given)}.", argument = given)
  }
}

# `key` is from `read_key()`.
fit_key <- function(rec, key, call) {
  signs <- if (!anyNA(key$sign)) stats::setNames(key$sign, key$variable)
  is_mixed <- key$cluster %in% key$cluster[which(signs > 0)] & signs < 0
  if (is_signed(rec) && any(is_mixed)) {
    abort_clustvar("key", "With {.code signed = TRUE} a scale can only be
      reversed whole, but the key reverses
      {enumerate(names(signs)[is_mixed], most = 5)}.")
  }
  cluster <- key$cluster[match(variable_names(rec), key$variable)]
  alone <- cluster == 0
  cluster[alone] <- max(cluster) + seq_len(sum(alone))
  # A bootstrap sample shows whether the items stay where the key has them.
  procedure <- list(
    kind = "relocation", starts = list(given = cluster), passes = 150L,
    refine = FALSE, apart = any(alone)
  )
  report <- describe_partition(rec, cluster, matsim = FALSE)
  part <- new_clustvar(report, rec, call, procedure = procedure)
  part$unrelated <- variable_names(rec)[alone]
  part <- with_lone_factors(part)
  if (!is.null(attr(key, "scales"))) {
    part <- name_clusters(part, attr(key, "scales"))
  }
  if (!is.null(signs)) {
    # A factor has no sign. So its sign in the key only matters in a cluster
    # without numbers, where it says whether the score is turned.
    correlations <- member_loadings(part)$correlation
    correlations[!cluster %in% cluster[!is_categorical(rec)]] <- 1
    agreement <- signs[names(part$cluster)] * correlations
    opposed <- which(rowsum(agreement, cluster, na.rm = TRUE) < 0)
    part <- turn_clusters(part, opposed)
    attributes(part)[c("key", "turned")] <- list(signs, NULL)
  }
  part
}

#' @rdname as_clustvar
#' @export
scale_keys <- function(x) {
  check_given(missing(x), "x", "a partition")
  part <- check_clustvar(x)
  items <- names(attr(part, "key") %||% part$cluster)
  keyed <- paste0(ifelse(is_reversed(part)[items], "-", ""), items)
  proper <- proper_clusters(part)
  keys <- split(keyed, factor(part$cluster[items], proper))
  stats::setNames(keys, cluster_labels(part)[proper])
}

#' @rdname as_clustvar
#' @export
flip_clusters <- function(x, which) {
  check_given(missing(x), "x", "a partition")
  check_given(missing(which), "which", "the clusters to turn round")
  part <- check_clustvar(x)
  turn_clusters(part, find_clusters(part, which))
}

turn_clusters <- function(part, clusters) {
  for (j in clusters) {
    part$var[[j]][, -1] <- -part$var[[j]][, -1]
    if (!is.null(part$coef)) part$coef[[j]] <- -part$coef[[j]]
  }
  if (!is.null(.subset2(part, "scores"))) {
    part$scores[, clusters] <- -part$scores[, clusters]
  }
  key <- attr(part, "key")
  if (!is.null(key)) {
    is_turned <- part$cluster[names(key)] %in% clusters
    return(`attr<-`(part, "key", key * ifelse(is_turned, -1, 1)))
  }
  # No correlation shows that a cluster of factors was turned.
  factors <- setdiff(clusters, part$cluster[!is_categorical(part$rec)])
  before <- attr(part, "turned")
  turned <- sort(c(setdiff(before, factors), setdiff(factors, before)))
  `attr<-`(part, "turned", if (length(turned) > 0) turned)
}
