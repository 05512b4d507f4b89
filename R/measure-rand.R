#' Rand index of two partitions
#'
#' The share of pairs of items on which two partitions agree, by joining them in
#' both or in neither.
#'
#' @param P,Q A cluster label for each item. If both have names, such as
#'   those of `fit$cluster`, the items are matched by name.
#' @param symmetric If `FALSE`, a pair joined only in `Q` counts as agreeing, so
#'   the index is 1 when `P` only splits the clusters of `Q`.
#' @param adj Whether to adjust for chance, so that unrelated partitions score
#'   about 0.
#' @return A number, which is 1 for equal partitions.
#' @examples
#' tree <- hclustvar(wine)
#' rand(cutree(tree, 4), cutree(tree, 6))
#' rand(cutree(tree, 6), cutree(tree, 4), symmetric = FALSE)
#' @export
rand <- function(P, Q, symmetric = TRUE, adj = TRUE) {
  check_given(missing(P), "P", "a partition")
  check_given(missing(Q), "Q", "a partition")
  first <- check_labels(P)
  second <- check_labels(Q)
  if (length(first) != length(second)) {
    abort_argument("Q", sprintf("of length %d, like `P`", length(first)), Q)
  }
  second <- second[order_by_name(names(Q), names(P), length(Q), "Q")]
  symmetric <- check_flag(symmetric)
  run_engine(engine_rand, first, second, symmetric, check_flag(adj))$index
}

check_labels <- function(x, arg = rlang::caller_arg(x)) {
  if (!is.atomic(x) || length(x) == 0 || anyNA(x)) {
    abort_argument(arg, "a vector of cluster labels, none missing", x)
  }
  labels <- as.vector(x)
  match(labels, unique(labels))
}
