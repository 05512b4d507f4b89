#' Name the clusters of a partition
#'
#' The names replace `cluster1`, `cluster2`, ... in the scores, predictions,
#' tables and plots. `labels()` gives them back.
#'
#' @param part A partition from [clustvar()], [cutreevar()] or [kmeansvar()].
#' @param names A name for each cluster, in order; those of variables that stand
#'   alone may be left out. Or a named vector that renames only some, each by
#'   its present name or by one of its variables: `c(cluster2 = "size")`. A
#'   variable's label, such as a gene symbol, serves as its name.
#' @return The partition.
#' @examples
#' fit <- clustvar(mtcars, k = 2)
#' fit <- name_clusters(fit, c(wt = "size", qsec = "speed"))
#' head(fit$scores)
#' @export
name_clusters <- function(part, names) {
  check_given(missing(part), "part", "a partition")
  check_given(missing(names), "names", "the clusters' names")
  part <- check_clustvar(part)
  if (!is.character(names) || anyNA(names) || !all(nzchar(names))) {
    abort_argument("names", "text, with no name empty or missing", names)
  }
  labels <- replace(cluster_labels(part), named_clusters(part, names), names)
  if (anyDuplicated(labels)) {
    abort_clustvar("argument", "Two clusters would be named
      {quote_cells(labels[duplicated(labels)][1])}.", argument = "names")
  }
  for (field in c("var", "coef", "sim", "wss", "size")) {
    if (!is.null(part[[field]])) names(part[[field]]) <- labels
  }
  if (!is.null(.subset2(part, "scores"))) colnames(part$scores) <- labels
  part
}

# The clusters that `names` are for.
named_clusters <- function(part, names) {
  keys <- names(names)
  if (is.null(keys)) {
    if (!length(names) %in% c(part$k, length(proper_clusters(part)))) {
      must <- sprintf("a name for each of the %d clusters", part$k)
      abort_argument("names", must, names)
    }
    return(seq_along(names))
  }
  found <- match_clusters(part, keys)
  if (anyNA(found) || anyDuplicated(found)) {
    wrong <- keys[is.na(found) | duplicated(found)]
    must <- "named for different clusters or their variables"
    abort_argument("names", must, wrong)
  }
  found
}

# The numbers of some clusters, given as such, by name, or by a variable each.
find_clusters <- function(part, which, arg = rlang::caller_arg(which)) {
  found <- if (is.character(which)) {
    match_clusters(part, which)
  } else if (is.numeric(which)) {
    match(which, seq_len(part$k))
  }
  if (length(found) == 0 || anyNA(found)) {
    must <- "the numbers or names of clusters, or of their variables"
    abort_argument(arg, must, if (anyNA(found)) which[is.na(found)] else which)
  }
  unique(found)
}

# The number of the cluster that each of the `keys` stands for, or NA. A key is
# the name of a cluster, or else the name or the label of a variable.
match_clusters <- function(part, keys) {
  known <- c(cluster_labels(part), names(part$cluster))
  found <- c(seq_len(part$k), unname(part$cluster))[match(keys, known)]
  texts <- item_texts(part$rec)
  for (j in which(is.na(found) & !is.na(keys) & keys %in% texts)) {
    # Several probes may measure one gene, and lie in different clusters.
    has_text <- texts %in% keys[j]
    if (length(unique(part$cluster[has_text])) > 1) {
      abort_clustvar("argument", c(
        "{quote_cells(keys[j])} is the label of variables in several clusters.",
        i = "Name one of them: {enumerate(names(part$cluster)[has_text])}."
      ))
    }
    found[j] <- part$cluster[has_text][[1]]
  }
  found
}

cluster_labels <- function(part) names(part$var) %||% cluster_names(part$k)

is_named <- function(part) cluster_labels(part) != cluster_names(part$k)

# For a table or a plot: the user's name, or else `unnamed`.
cluster_titles <- function(part, unnamed = seq_len(part$k)) {
  ifelse(is_named(part), cluster_labels(part), as.character(unnamed))
}
