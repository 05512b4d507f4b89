# What the explorer's page holds, as inst/htmlwidgets/lib/types.d.ts declares
# it. There a variable is its place in the tree's order, from 0. `I()` keeps a
# vector of one an array.

explorer_data <- function(x, written, k, max_k) {
  check_class(x, c("hclustvar", "clustvar"), "hclustvar() or clustvar()", "x")
  part <- if (inherits(x, "clustvar")) check_clustvar(x)
  tree <- check_tree(check_drawable(as.hclust(x)), "x")
  leaves <- leaf_count(tree)
  places <- order(variables_in_order(tree)) - 1L
  levels <- offered_partitions(part, tree)
  shown <- c(Filter(length, list(part)), levels)
  counts <- lengths(lapply(shown, proper_clusters))
  start <- as_k(k) %||% min(leaves, max(1, counts[1], na.rm = TRUE))
  start <- check_count(start, max = leaves, arg = "k")
  usual <- if (leaves <= 150) leaves else max(100, 2 * start, counts)
  least <- if (is.null(k)) 1 else start
  max_k <- min(leaves, check_count(max_k %||% usual, least, arg = "max_k"))
  code <- explorer_code(x, written)
  c(
    explorer_cuts(tree, max_k, places),
    explorer_names(tree, part, order(places)),
    list(
      merges = explorer_merges(tree), colours = cluster_colours(1:12),
      tiles = I(as.integer(round(100 * similarity_tiles(tree)))),
      start = min(start, max_k),
      levels = lapply(levels, explorer_partition, places),
      fitted = if (!is.null(part)) explorer_partition(part, places),
      opensFitted = !is.null(part) && is.null(k), code = lapply(code, page_text)
    )
  )
}

# The levels of the choice as they were judged, from the best.
offered_partitions <- function(part, tree) {
  partitions <- attr(part[["choice"]], "partitions")
  if (length(partitions[[1]]) != tree$rec$p) {
    partitions <- attr(choose_k(tree), "partitions")
  }
  as_fit <- function(cluster) {
    key <- stats::setNames(cluster, variable_names(tree$rec))
    fit_key(tree$rec, read_key(key, names(key)), call = NULL)
  }
  lapply(Filter(function(cluster) any(cluster > 0), partitions), as_fit)
}

# `sorted` has the variables in the tree's order.
explorer_names <- function(tree, part, sorted) {
  rec <- tree$rec
  texts <- item_texts(rec) %||% character(rec$p)
  written <- encodeString(variable_names(rec), quote = '"')
  fields <- list(
    names = variable_labels(tree)[sorted], written = written[sorted],
    texts = replace(texts, is.na(texts), "")[sorted],
    dropped = as.character(part[["dropped"]])
  )
  lapply(fields, function(text) I(page_text(text)))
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

explorer_group <- function(members, own, correlation, variances, places) {
  members <- members[order(-round(own[members], 10))]
  signs <- ifelse(correlation[members] < 0, "-", "+")
  list(
    members = I(places[members]),
    loadings = I(as.integer(round(100 * own[members]))),
    signs = paste(replace(signs, is.na(signs), " "), collapse = ""),
    share = signif(stats::weighted.mean(own[members], variances[members]), 6)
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
      members[[k]][[j]], outline$own, outline$correlation, variances, places
    )
  }
  cut <- function(k) {
    outline <- outlines[[k]]
    ratio <- loading_ratio(outline$own, if (k > 1) outline$nearest else 0)
    ranked <- order(round(ratio, 10))
    list(
      groups = I(match(keys[[k]], distinct) - 1L),
      representatives = I(places[ranked[match(seq_len(k), cuts[[k]][ranked])]]),
      share = signif(stats::weighted.mean(outline$own, variances), 6)
    )
  }
  levels <- seq_len(max_k)
  list(
    groups = Map(group, rep(levels, levels)[is_new], sequence(levels)[is_new]),
    cuts = lapply(levels, cut)
  )
}

explorer_partition <- function(part, places) {
  tables <- partition_tables(part)
  variables <- tables$variables
  signs <- ifelse(is_reversed(part), -1, abs(variables$correlation))
  members <- member_numbers(part)
  best <- match(tables$clusters$representative, variables$variable)
  list(
    groups = lapply(
      members, explorer_group, variables$own, unname(signs),
      source_variances(part$rec), places
    ),
    titles = I(page_text(cluster_titles(part))),
    representatives = I(places[best]), proper = length(proper_clusters(part)),
    share = signif(explained_share(part), 6)
  )
}
