# What the explorer's page holds, as inst/htmlwidgets/lib/types.d.ts declares
# it. There a variable is its place in the tree's order, from 0. `I()` keeps a
# vector of one an array.

explorer_data <- function(x, code, k, max_k) {
  check_class(x, c("hclustvar", "clustvar"), "hclustvar() or clustvar()", "x")
  part <- if (inherits(x, "clustvar")) check_clustvar(x)
  tree <- check_tree(check_drawable(as.hclust(x)), "x")
  leaves <- leaf_count(tree)
  choice <- x[["choice"]] %||% choose_k(tree)
  start <- check_count(as_k(k) %||% choice$k, max = leaves, arg = "k")
  usual <- if (leaves <= 150) leaves else max(100, 2 * start)
  least <- if (is.null(k)) 1 else start
  max_k <- min(leaves, check_count(max_k %||% usual, least, arg = "max_k"))
  places <- order(variables_in_order(tree)) - 1L
  supported <- if (!isFALSE(choice$structure)) c(choice$k, choice[["others"]])
  supported <- intersect(as.integer(supported), seq_len(max_k))
  tiles <- similarity_tiles(tree)
  c(explorer_cuts(tree, max_k, places), list(
    names = I(page_text(variable_labels(tree)[order(places)])),
    merges = explorer_merges(tree), colours = cluster_colours(1:12),
    tiles = I(as.integer(round(100 * tiles))),
    start = min(start, max_k), supported = I(supported),
    treeCode = page_text(sprintf(
      if (is.null(part)) "%s" else "as.hclust(%s)", code
    )),
    fitted = if (!is.null(part)) explorer_partition(part, code, places),
    opensFitted = !is.null(part) && is.null(k)
  ))
}

# A "<" could end the script element that holds the data.
page_text <- function(text) {
  gsub("<", "%3C", gsub("%", "%25", enc2utf8(text), fixed = TRUE), fixed = TRUE)
}

explorer_merges <- function(tree) {
  nodes <- tree_nodes(tree)
  sizes <- tabulate(tree$init)
  centres <- (cumsum(sizes[tree$order]))[order(tree$order)] - sizes / 2
  list(
    leaves = I(centres), left = I(nodes$children[, 1] - 1L),
    right = I(nodes$children[, 2] - 1L),
    heights = I(signif(cummax(pmax(tree$height, 0)), 6))
  )
}

explorer_group <- function(members, own, correlation, homogeneity, variances,
                           places) {
  members <- members[order(-round(own[members], 10))]
  signs <- ifelse(correlation[members] < 0, "-", "+")
  list(
    members = I(places[members]),
    loadings = I(as.integer(round(100 * own[members]))),
    signs = paste(replace(signs, is.na(signs), " "), collapse = ""),
    share = signif(homogeneity / sum(variances[members]), 6)
  )
}

# Successive cuts share all but two clusters, so `groups` has each once.
explorer_cuts <- function(tree, max_k, places) {
  rec <- tree$rec
  check_memory(60 * max_k * rec$p)
  cuts <- lapply(cut_leaves(tree, seq_len(max_k)), `[`, tree$init)
  members <- lapply(cuts, function(cut) unname(split(seq_along(cut), cut)))
  outlines <- outline_partitions(rec, cuts)
  key <- function(cluster) cluster[1] * (rec$p + 1) + length(cluster)
  keys <- lapply(members, vapply, key, 0)
  is_new <- !duplicated(unlist(keys))
  distinct <- unlist(keys)[is_new]
  variances <- source_variances(rec)
  group <- function(k, j) {
    outline <- outlines[[k]]
    explorer_group(
      members[[k]][[j]], outline$own, outline$correlation,
      outline$homogeneity[j], variances, places
    )
  }
  cut <- function(k) {
    outline <- outlines[[k]]
    ratio <- loading_ratio(outline$own, if (k > 1) outline$nearest else 0)
    ranked <- order(round(ratio, 10))
    list(
      groups = I(match(keys[[k]], distinct) - 1L),
      representatives = I(places[ranked[match(seq_len(k), cuts[[k]][ranked])]]),
      share = signif(sum(outline$homogeneity) / sum(variances), 6)
    )
  }
  levels <- seq_len(max_k)
  list(
    groups = Map(group, rep(levels, levels)[is_new], sequence(levels)[is_new]),
    cuts = lapply(levels, cut)
  )
}

explorer_partition <- function(part, code, places) {
  tables <- partition_tables(part)
  variables <- tables$variables
  variances <- source_variances(part$rec)
  group <- function(members, homogeneity) {
    explorer_group(
      members, variables$own, variables$correlation, homogeneity, variances,
      places
    )
  }
  members <- unname(split(seq_along(places), part$cluster))
  best <- match(tables$clusters$representative, variables$variable)
  list(
    groups = Map(group, members, unname(part$wss)),
    titles = I(page_text(cluster_titles(part))),
    representatives = I(places[best]), proper = length(proper_clusters(part)),
    share = signif(sum(part$wss) / sum(variances), 6),
    code = page_text(code)
  )
}
