#' The variables as a network
#'
#' A method for [igraph::as.igraph()]. Each variable is linked to those that it
#' correlates with most. No matrix of all pairs is made, so it suits tens of
#' thousands of genes. [igraph::write_graph()] with `format = "graphml"` writes
#' a file for Cytoscape or Gephi.
#'
#' The correlations are those that the fit used. A factor counts as the values
#' that its cluster's score gives its categories. In a signed fit, only
#' variables that rise together are linked.
#'
#' @param x A partition from [clustvar()], [cutreevar()] or [kmeansvar()].
#' @param neighbours How many links each variable chooses. It has more if others
#'   choose it.
#' @param min_correlation Weaker links are left out. By default these are the
#'   links that chance would give an unrelated variable in 5% of tables.
#' @param ... Must be empty.
#' @return An undirected graph. Its vertices have:
#'   * `name`, and a `label`, which is the item's text or the gene's symbol
#'     where there is one.
#'   * `cluster`, which is 0 for a variable that stands alone, `cluster_name`
#'     and `color`.
#'   * `loading`: the correlation with the cluster's score, or for a factor the
#'     root of its correlation ratio.
#'
#'   Its edges have the `correlation`, which is `NA` beside a factor, and its
#'   size as `weight`.
#' @examplesIf requireNamespace("igraph", quietly = TRUE)
#' graph <- igraph::as.igraph(clustvar(mtcars), neighbours = 2)
#' plot(graph)
#' @name clustvar-igraph
#' @method as.igraph clustvar
#' @rawNamespace S3method(igraph::as.igraph, clustvar)
as.igraph.clustvar <- function(x, neighbours = 5, min_correlation = NULL, ...) {
  check_no_dots(...)
  part <- check_clustvar(x)
  rec <- part$rec
  least <- min_correlation %||% chance_correlation(rec)
  if (!is_number(least) || least < 0 || least > 1) {
    abort_argument("min_correlation", "a number from 0 to 1", least)
  }
  links <- run_engine(
    engine_neighbours, engine_source(rec), as.integer(part$cluster),
    check_count(neighbours)
  )
  r <- links$correlation
  links$weight <- if (is_signed(rec)) r else abs(r)
  has_factor <- is_categorical(rec)[links$from] | is_categorical(rec)[links$to]
  links$correlation[has_factor] <- NA
  links <- lapply(links, `[`, links$weight >= least & links$weight > 0)
  graph <- igraph::make_empty_graph(rec$p, directed = FALSE)
  igraph::vertex_attr(graph) <- vertex_attributes(part)
  igraph::add_edges(
    graph, rbind(links$from, links$to), attr = links[c("weight", "correlation")]
  )
}

# The size that the largest correlation of an unrelated variable passes in 5% of
# tables, by Fisher's z and Bonferroni's bound.
chance_correlation <- function(rec) {
  deviate <- -stats::qnorm(usual_risk / 2 / max(1, rec$p - 1))
  rows <- rows_for_tests(rec)
  if (is.na(rows)) 0 else tanh(deviate / sqrt(max(1, rows - 3)))
}

vertex_attributes <- function(part) {
  names <- variable_names(part$rec)
  texts <- item_texts(part$rec) %||% names
  cluster <- proper_numbers(part)
  list(
    name = names, label = ifelse(is.na(texts), names, texts), cluster = cluster,
    cluster_name = c("alone", cluster_labels(part))[cluster + 1],
    loading = signed_loadings(part), color = colours_or_neutral(cluster)
  )
}
