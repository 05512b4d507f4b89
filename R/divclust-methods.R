#' Show and apply a tree of questions
#'
#' `print()` and `plot()` show the tree with the question on each branch, and
#' `summary()` the rule of each cluster. `predict()` sends new rows down it.
#'
#' The plot spaces its levels evenly, so that the questions can be read. One too
#' long for its branch is written out below the tree. For a dendrogram drawn to
#' height, plot the result of `as.hclust()`.
#'
#' @param x,object The result of [divclust()] or [cutreediv()].
#' @param K The most clusters to show.
#' @param newdata A table with the columns of the training data.
#' @param ... For `plot()`, arguments of [graphics::title()].
#' @inheritParams clustvar-reports
#' @param print Whether `summary()` prints. If not, it returns a value that
#'   prints or knits later: see [clustvar-reports].
#' @return `summary()` prints, and returns invisibly a data frame of each
#'   `cluster`, its `size`, its `rule`, and that rule as `code` for [subset()].
#'   `predict()` returns the cluster of each row.
#'   `as.hclust()` returns a tree whose leaves are the clusters. The
#'   others return `x` invisibly.
#' @examples
#' tree <- divclust(iris, K = 5)
#' plot(tree)
#' summary(tree)
#' predict(tree, iris[c(1, 51, 101), ])
#' plot(as.hclust(tree))
#' @name plot.divclust
#' @export
plot.clustvar_rules <- function(x, K = 15, ...) {
  plot_questions(top_of_tree(x, K), leaf_count(x), ...)
  invisible(x)
}

top_of_tree <- function(tree, K) {
  cutreediv(check_divclust(tree, "x"), min(check_count(K), leaf_count(tree)))
}

# A row per node. `x` and `y` place it in a drawing with the leaves on the
# right.
node_table <- function(tree) {
  splits <- tree$model$splits
  layout <- node_layout(splits)
  nodes <- seq_along(layout$depth)
  leaf <- match(nodes, leaf_nodes(splits))
  y <- as.double(leaf)
  for (i in rev(seq_along(splits$node))) {
    y[splits$node[i]] <- mean(y[2 * i + 0:1])
  }
  branch <- branch_conditions(tree$model)
  data.frame(
    parent = c(NA, parent_nodes(splits, nodes[-1])),
    variable = branch$variable, answer = branch$answer,
    takes_gaps = branch$takes_gaps,
    leaf = names(tree$clusters)[leaf],
    size = sum_to_root(splits, tabulate(tree$which_cluster)[leaf]),
    depth = layout$depth, before = layout$before,
    x = ifelse(is.na(leaf), layout$depth, max(layout$depth)), y = y
  )
}

divclust_heading <- function(tree) {
  paste0(
    count_of(leaf_count(tree), "cluster"), " of ",
    count_of(length(tree$which_cluster), "row"), ", with ",
    fixed_digits(100 * tree$B, 1), "% of the inertia explained"
  )
}

#' @rdname plot.divclust
#' @export
print.clustvar_rules <- function(x, K = 20, ..., n = NULL, digits = NULL) {
  check_no_dots(..., .generic = "print")
  top <- top_of_tree(x, if (identical(n, Inf)) leaf_count(x) else n %||% K)
  cat_line(divclust_heading(x))
  nodes <- node_table(top)[-1, ]
  nodes <- nodes[order(nodes$before, nodes$depth), ]
  is_whole_tree <- leaf_count(top) == leaf_count(x)
  if (!is_whole_tree) {
    cat_line(
      "The top of the tree, down to ", leaf_count(top),
      " clusters. Give n = Inf to see all."
    )
  }
  ends <- ifelse(is.na(nodes$leaf), "", paste0(
    ": ", if (is_whole_tree) paste0(nodes$leaf, ", "),
    count_of(nodes$size, "row")
  ))
  gaps <- ifelse(nodes$takes_gaps, sprintf(" or is.na(%s)", nodes$variable), "")
  conditions <- as_text(paste0(nodes$variable, " ", nodes$answer, gaps))
  writeLines(c("", paste0(strrep("|  ", nodes$depth - 1), conditions, ends)))
  invisible(x)
}

#' @rdname plot.divclust
#' @export
summary.divclust <- function(object, ..., print = TRUE, n = NULL,
                             digits = NULL) {
  check_no_dots(..., .generic = "summary")
  table <- rule_table(check_divclust(object))
  finish_summary(table, rules_report(object, table), print, n, digits)
}

rules_report <- function(x, table = rule_table(check_divclust(x))) {
  shown <- data.frame(cluster = paste0("C", table$cluster), table[2:3])
  report(divclust_heading(x), "", table_block(shown, most = 100, wrap = TRUE))
}

rule_table <- function(tree) {
  data.frame(
    cluster = seq_len(leaf_count(tree)), size = tabulate(tree$which_cluster),
    rule = unlist(tree$description, use.names = FALSE),
    code = unlist(
      describe_leaves(tree$model, leaf_nodes(tree$model$splits), as_code = TRUE)
    )
  )
}

#' @rdname plot.divclust
#' @export
predict.divclust <- function(object, newdata = NULL, ...) {
  check_no_dots(...)
  model <- check_divclust(object)$model
  if (is.null(newdata)) {
    return(object$which_cluster)
  }
  rows <- read_newdata(model$rec, newdata, arg = "newdata")
  nodes <- if (nrow(rows) > 0) route_rows(model, rows)
  match(nodes, leaf_nodes(model$splits))
}

#' @rdname plot.divclust
#' @importFrom stats as.hclust
#' @export
as.hclust.divclust <- function(x, ...) {
  check_no_dots(...)
  splits <- check_divclust(x)$model$splits
  count <- length(splits$node)
  if (count == 0) {
    abort_clustvar("size", "The tree has one cluster, so no merge.")
  }
  names <- -match(seq_len(2 * count + 1), leaf_nodes(splits))
  names[splits$node] <- count:1
  structure(
    list(
      merge = cbind(names[2 * count:1], names[2 * count:1 + 1]),
      height = rev(x$height), order = seq_len(count + 1),
      labels = names(x$clusters), method = "DIVCLUS-T", call = x$call
    ),
    class = "hclust"
  )
}
