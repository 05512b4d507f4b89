# What the explorer's page holds, as inst/htmlwidgets/lib/types.d.ts declares
# it. There a variable is its place in the tree's order, from 0. `I()` keeps a
# vector of one an array.

explorer_data <- function(x, written, k, max_k) {
  check_class(x, c("hclustvar", "clustvar"), "hclustvar() or clustvar()", "x")
  part <- if (inherits(x, "clustvar")) check_clustvar(x)
  tree <- check_tree(check_drawable(as.hclust(x)), "x")
  leaves <- leaf_count(tree)
  places <- order(variables_in_order(tree)) - 1L
  levels <- offered_levels_of(part, tree)
  counts <- c(
    if (!is.null(part)) length(proper_clusters(part)), vapply(levels, max, 0)
  )
  start <- as_k(k) %||% min(leaves, max(1, counts[1], na.rm = TRUE))
  start <- check_count(start, max = leaves, arg = "k")
  usual <- if (leaves <= 150) leaves else max(100, 2 * start, counts)
  least <- if (is.null(k)) 1 else start
  max_k <- min(leaves, check_count(max_k %||% usual, least, arg = "max_k"))
  c(
    explorer_partitions(tree, part, max_k, levels, places),
    explorer_names(tree, part, order(places)),
    list(
      merges = explorer_merges(tree), colours = cluster_colours(1:12),
      tiles = I(as.integer(round(100 * similarity_tiles(tree)))),
      start = min(start, max_k), opensFitted = !is.null(part) && is.null(k),
      code = explorer_code(x, written)
    )
  )
}

# The levels of the choice as they were judged, from the best. Each has per
# variable its cluster, or 0 for none.
offered_levels_of <- function(part, tree) {
  levels <- attr(part[["choice"]], "partitions")
  if (length(levels[[1]]) != tree$rec$p) {
    levels <- attr(choose_k(tree), "partitions")
  }
  Filter(function(cluster) any(cluster > 0), levels)
}

# `sorted` has the variables in the tree's order.
explorer_names <- function(tree, part, sorted) {
  rec <- tree$rec
  texts <- item_texts(rec) %||% character(rec$p)
  written <- encodeString(variable_names(rec), quote = '"')
  fields <- list(
    names = variable_labels(tree)[sorted], written = written[sorted],
    captions = with_texts(variable_labels(tree), rec)[sorted],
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
  list(
    leaves = I(leaf_centres(tree)), left = I(nodes$children[, 1] - 1L),
    right = I(nodes$children[, 2] - 1L),
    heights = I(signif(cummax(pmax(tree$height, 0)), 6))
  )
}

# The page's `groups`, `cuts`, `levels`, `fitted` and `fittedLevel`. Successive
# cuts share all but two clusters, so they point into `groups`, which has each
# once.
explorer_partitions <- function(tree, part, max_k, levels, places) {
  rec <- tree$rec
  check_memory(60 * max_k * rec$p)
  cuts <- lapply(cut_leaves(tree, seq_len(max_k)), `[`, tree$init)
  fitted <- if (!is.null(part)) list(proper_numbers(part))
  outline <- outline_levels(rec, c(cuts, levels, fitted))
  page <- list(rec = rec, places = places, variances = source_variances(rec))
  kinds <- rep(1:3, c(max_k, length(levels), length(fitted)))
  of_cuts <- outline$levels[kinds == 1]
  in_cuts <- outline$clusters[seq_len(max(of_cuts[[max_k]]$clusters))]
  groups <- lapply(in_cuts, explorer_group, page)
  explained <- vapply(in_cuts, explained_variance, 0, page)
  as_cut <- function(level) {
    list(
      groups = I(level$clusters - 1L),
      representatives = I(places[level$representatives]),
      share = signif(sum(explained[level$clusters]) / sum(page$variances), 6)
    )
  }
  as_partition <- function(level) {
    explorer_partition(outline$clusters[level$clusters], level, page)
  }
  list(
    groups = groups, cuts = lapply(of_cuts, as_cut),
    levels = lapply(outline$levels[kinds == 2], as_partition),
    fitted = if (!is.null(part)) {
      explorer_fit(part, outline$levels[[length(kinds)]], page)
    },
    fittedLevel = fitted_level(levels, fitted[[1]])
  )
}

# The place among the `levels` of the one that groups the variables as the fit
# does, or -1. The page shows that level with the fit's own signs and names.
fitted_level <- function(levels, fitted) {
  renumbered <- function(cluster) match(cluster, unique(c(0, cluster)))
  is_fitted <- function(level) identical(renumbered(level), renumbered(fitted))
  Position(is_fitted, levels, nomatch = 0L) - 1L
}

explained_variance <- function(cluster, page) {
  sum(cluster$own * page$variances[cluster$members])
}

# A `cluster` is as in `outline_levels()`.
explorer_group <- function(cluster, page) {
  signs <- c("+", "-")[1 + (cluster$correlation < 0)]
  variance <- sum(page$variances[cluster$members])
  list(
    members = I(page$places[cluster$members]),
    loadings = I(as.integer(round(100 * cluster$own))),
    signs = paste(replace(signs, is.na(signs), " "), collapse = ""),
    share = signif(explained_variance(cluster, page) / variance, 6)
  )
}

# The `clusters` of a `level`, and then each other variable on its own.
explorer_partition <- function(clusters, level, page) {
  rec <- page$rec
  related <- unlist(lapply(clusters, `[[`, "members"))
  alone <- setdiff(seq_len(rec$p), related)
  lone <- Map(
    list, members = alone, own = unname(1 / contrast_counts(rec)[alone]),
    correlation = unname(ifelse(is_categorical(rec)[alone], NA, 1))
  )
  explained <- sum(vapply(clusters, explained_variance, 0, page))
  list(
    groups = lapply(c(clusters, lone), explorer_group, page),
    titles = I(as.character(seq_len(length(clusters) + length(alone)))),
    representatives = I(page$places[c(level$representatives, alone)]),
    proper = length(clusters),
    share = signif(explained / max(sum(page$variances[related]), 1e-300), 6)
  )
}

# A fit has its own signs and names, which a key or the user may have set.
explorer_fit <- function(part, level, page) {
  loadings <- member_loadings(part)
  signs <- unname(ifelse(is_reversed(part), -1, abs(loadings$correlation)))
  as_cluster <- function(j) {
    j <- j[order(-round(loadings$own[j], 10))]
    list(members = j, own = loadings$own[j], correlation = signs[j])
  }
  clusters <- lapply(member_numbers(part)[proper_clusters(part)], as_cluster)
  partition <- explorer_partition(clusters, level, page)
  partition$titles <- I(page_text(cluster_titles(part)))
  partition
}
