#' Clusters of rows that read as a decision tree
#'
#' DIVCLUS-T splits the rows by yes-or-no questions on one variable at a time,
#' so every cluster comes with a rule. `cutreediv()` keeps the top of the tree.
#'
#' Each cluster is split by the question that puts most inertia between its two
#' sides, and the cluster that gains most is split next. Inertia is that of the
#' [recoded][clustvar-input] table, with row weights that sum to one.
#'
#' @section Questions:
#' A number is cut midway between two of its values, or at a round point between
#' them if it is a time or if one is a filled gap. An ordered factor is cut in
#' its order. Of any other categorical variable, every subset of up to 13
#' categories is tried. With more in a cluster, they are cut in the orders of
#' the first 64 dimensions of [pcamix()], which for categorical data is
#' correspondence analysis. Of equally good questions, the one that explains
#' most of its own variable wins, and then the first.
#'
#' A category that a cluster lacks goes with its heavier side, or in an ordered
#' factor with the category before it.
#'
#' @section Missing values:
#' A missing value answers every question as its column's typical training value
#' does: the mean, or the commonest category. The rule is the same in fitting
#' and in predicting, where an unseen category counts as missing. The rule of
#' the cluster that gets a column's missing values says `or is.na(x)`.
#'
#' @param data A table: see [clustvar-input], also for a formula.
#' @inheritParams clustvar
#' @param K The number of clusters. By default, as many as the data allows.
#' @param scale Whether to standardise the numeric columns, or only centre them.
#' @param tree The result of `divclust()`.
#' @return An object of class `divclust`, to which `cutreediv()` adds its own:
#'   * `which_cluster`: the cluster of each row, numbered along the tree.
#'   * `clusters`, `description`: per cluster, its rows' names and its rule.
#'   * `height`: the inertia that each split explains, in the order of the
#'     splits.
#'   * `T`, `B`: the total inertia, and the share that the clusters explain.
#'   * `kmax`: the most clusters that the data allows.
#'   * `call`, and `model` for the methods.
#' @references Chavent, M., Lechevallier, Y. and Briant, O. (2007). DIVCLUS-T: a
#'   monothetic divisive hierarchical clustering method. *Computational
#'   Statistics and Data Analysis*, 52(2), 687--701.
#' @seealso [plot.divclust()], `vignette("rows")`
#' @examples
#' tree <- divclust(USArrests, K = 6)
#' tree
#' cutreediv(tree, 3)$description
#' @export
divclust <- function(data, ...) {
  UseMethod("divclust", formula_among(data, ...))
}

#' @rdname divclust
#' @export
divclust.default <- function(data, K = NULL, weights = NULL, scale = TRUE,
                             codebook = NULL, ...) {
  check_no_dots(...)
  call <- generic_call(match.call(), "divclust")
  check_given(missing(data), "data", "a table")
  wanted <- check_count(K %||% .Machine$integer.max, arg = "K")
  scale <- check_flag(scale)
  raw <- gather_columns(data, args = c("data", ""))
  book <- if (!is.null(codebook)) as_book(codebook)
  raw <- with_row_weights(raw, weights, known_columns(raw, data), book)
  weights <- raw$weights
  read <- read_rows(raw, weights, plain_reading("auto", codebook), 1)
  rec <- read$rec
  if (!scale) {
    check_squarable(rec)
  }
  orders <- lapply(rec$X, function(x) if (is.factor(x)) seq_len(nlevels(x)))
  orders[names(read$description$orders)] <- read$description$orders
  is_ordered <- vapply(raw$columns[names(orders)], is.ordered, NA)
  ordinal <- replace(orders, !is_ordered, list(NULL))
  grown <- run_engine(
    engine_divclust, engine_source(rec), ordinal, scale, wanted
  )
  if (!is.null(K) && K > grown$most_clusters) {
    must <- paste("at most the number of distinct rows,", grown$most_clusters)
    abort_argument("K", must, K)
  }
  model <- list(
    splits = grown$splits, typical = grown$typical, orders = orders,
    rec = without_rows(rec),
    row_names = if (.row_names_info(rec$X) > 0) row.names(rec$X)
  )
  model <- with_readable_cuts(model, unname(which(vapply(rec$X, anyNA, NA))))
  # Rounding a cut can move only rows of weight zero to the other side, so only
  # then are the rows routed again.
  nodes <- if (any(weights == 0)) route_rows(model, rec$X) else grown$nodes
  fit <- list(height = grown$heights, total = grown$total)
  new_divclust(fit, model, nodes, grown$most_clusters, call)
}

#' @rdname divclust
#' @export
divclust.formula <- function(formula, data, ...) {
  frame <- formula_frame(formula, data)
  fit <- divclust(frame$columns, ...)
  with_formula(fit, frame, sys.call(), "divclust")
}

#' @rdname divclust
#' @export
cutreediv <- function(tree, K) {
  check_given(missing(tree), "tree", "the result of divclust()")
  check_given(missing(K), "K", "the number of clusters")
  tree <- check_divclust(tree)
  kept <- seq_len(check_count(K, max = leaf_count(tree)) - 1)
  model <- tree$model
  leaves <- leaf_nodes(model$splits)
  repeat {
    is_below <- leaves > 2 * length(kept) + 1
    if (!any(is_below)) break
    leaves[is_below] <- parent_nodes(model$splits, leaves[is_below])
  }
  model$splits <- lapply(model$splits, `[`, kept)
  fit <- list(height = tree$height[kept], total = tree[["T"]])
  nodes <- leaves[tree$which_cluster]
  new_divclust(fit, model, nodes, tree$kmax, match.call(), "cutreediv")
}

# `gappy` are the variables that have missing values.
with_readable_cuts <- function(model, gappy) {
  splits <- model$splits
  model$splits$cut <- readable_cuts(
    splits, model$typical, split_units(splits, model$rec),
    seq_len(model$rec$p) %in% gappy
  )
  c(model, list(gappy = gappy))
}

route_rows <- function(model, rows) {
  run_engine(engine_route, engine_rows(rows), model$splits, model$typical)$nodes
}

check_squarable <- function(rec) {
  extreme <- names(rec$s)[abs(log10(rec$s)) > 150]
  if (length(extreme) > 0) {
    abort_clustvar("argument", c(
      "{name_columns(extreme)}: too large or too small to be squared.",
      i = "Rescale the data, or keep {.code scale = TRUE}."
    ), columns = extreme)
  }
}

new_divclust <- function(fit, model, nodes, kmax, call, subclass = NULL) {
  leaves <- leaf_nodes(model$splits)
  labels <- paste0("C", seq_along(leaves))
  cluster <- match(nodes, leaves)
  groups <- structure(cluster, levels = labels, class = "factor")
  rows <- split(seq_along(cluster), groups)
  name_rows <- function(i) model$row_names[i] %||% as.character(i)
  new_result(
    list(
      call = call, height = fit$height, `T` = fit$total,
      B = min(1, sum(fit$height) / fit$total), kmax = kmax,
      which_cluster = cluster, clusters = lapply(rows, name_rows),
      description = stats::setNames(describe_leaves(model, leaves), labels),
      model = model
    ),
    c(subclass, "divclust")
  )
}

check_divclust <- function(tree, arg = rlang::caller_arg(tree)) {
  check_class(tree, "divclust", "divclust()", arg)
  check_format(tree)
  check_intact(is.list(tree[["model"]]), "it has no `model`")
  tree$model$rec <- check_rec(tree$model$rec)
  nodes <- tree$model$splits$node
  check_intact(
    all(
      lengths(tree$model$splits) == length(tree$height), is.integer(nodes),
      !anyDuplicated(nodes), nodes >= 1, nodes < 2 * seq_along(nodes),
      is_numbering(tree$which_cluster, tree$model$rec$n, length(nodes) + 1)
    ),
    "its splits do not match its clusters"
  )
  # Format 1 stored the midpoints themselves, and did not note the gaps.
  if (is.null(tree$model[["gappy"]])) {
    tree$model <- with_readable_cuts(tree$model, integer())
  }
  tree
}
