# Where the parts of a dendrogram go, for base graphics, ggplot2 and the
# explorer. Leaves stand at 1, 2, ... in the tree's order.

# Each node's `position` and `height`, the leaves first, and each merge's two
# `children`. The leaves stand at their `places`.
tree_nodes <- function(tree, places = order(tree$order)) {
  leaves <- leaf_count(tree)
  children <- ifelse(tree$merge < 0, -tree$merge, leaves + tree$merge)
  position <- c(places, double(leaves - 1))
  for (i in seq_len(leaves - 1)) {
    position[leaves + i] <- sum(position[children[i, ]]) / 2
  }
  list(
    position = position, height = c(double(leaves), tree$height),
    children = children
  )
}

# Per leaf, the middle of its variables when each of those takes a width of 1.
leaf_centres <- function(tree) {
  sizes <- tabulate(tree$init)
  cumsum(sizes[tree$order])[order(tree$order)] - sizes / 2
}

# Two lines per node: up to its parent's height, then across to the parent. The
# `cluster` of a line above the cut is NA.
tree_segments <- function(tree, k) {
  leaves <- leaf_count(tree)
  nodes <- tree_nodes(tree)
  cluster <- c(cut_leaves(tree, k)[[1]], rep(NA, leaves - 1))
  for (i in seq_len(leaves - k)) {
    cluster[leaves + i] <- cluster[nodes$children[i, 1]]
  }
  child <- as.vector(nodes$children)
  parent <- leaves + as.vector(row(nodes$children))
  data.frame(
    height = nodes$height[c(child, parent)],
    end_height = nodes$height[c(parent, parent)],
    position = nodes$position[c(child, child)],
    end_position = nodes$position[c(child, parent)],
    cluster = cluster[c(child, parent)],
    is_inside = !is.na(cluster[c(parent, parent)])
  )
}

# A collapsed tree must have something to tell apart, and room to name it.
level_to_draw <- function(tree, k, most = Inf) {
  if (is.null(k)) {
    k <- if (!is.null(tree$rec)) choose_k(tree)$k
    k <- if (is.finite(most) && !isTRUE(k > 1)) 10 else k %||% 1
    k <- min(k, most, leaf_count(tree))
  }
  check_count(as_k(k), max = leaf_count(tree))
}

# Per cluster, its variables as the tree labels them, best first.
best_members <- function(tree, k) {
  if (is.null(tree$rec)) {
    return(unname(split(leaf_labels(tree), cut_leaves(tree, k)[[1]])))
  }
  outline <- outline_levels(tree$rec, list(cut_variables(tree, k)))
  labels <- variable_labels(tree)
  lapply(outline$clusters, function(cluster) labels[cluster$members])
}

variable_labels <- function(tree) {
  if (leaf_count(tree) < tree$rec$p) {
    return(variable_names(tree$rec))
  }
  leaf_labels(tree)[tree$init]
}

# Each of the `levels` has per variable its cluster, or 0 for none. The result
# has each distinct one of their `clusters`, with its `members` from the best,
# their `own` squared loadings and their `correlation`s. Per level it has the
# places of its `clusters` in that list, and their `representatives`.
outline_levels <- function(rec, levels) {
  members <- function(cluster) {
    unname(split(which(cluster > 0), as.integer(cluster[cluster > 0])))
  }
  outline <- run_engine(
    engine_outline, engine_source(rec), lapply(levels, members)
  )
  best_first <- function(cluster) {
    lapply(cluster, `[`, order(-round(cluster$own, 10)))
  }
  outline$clusters <- lapply(outline$clusters, best_first)
  outline
}

# The tree above the cut as `segments`, and a row per cluster from left to
# right: a wedge over its leaves, and for the `most` largest a label's `slot`.
collapse_tree <- function(tree, k, most) {
  segments <- tree_segments(tree, k)
  runs <- rle(cut_leaves(tree, k)[[1]][tree$order])
  stems <- segments[!segments$is_inside & !is.na(segments$cluster), ]
  root <- lapply(tree_nodes(tree)[1:2], utils::tail, 1)
  tips <- if (k > 1) stems[match(runs$values, stems$cluster), ] else root
  members <- best_members(tree, k)[runs$values]
  is_named <- rank(-lengths(members), ties.method = "first") <= most
  step <- leaf_count(tree) / sum(is_named)
  wedges <- data.frame(
    cluster = runs$values, colour = cluster_colours(runs$values),
    from = cumsum(runs$lengths) - runs$lengths + 0.6,
    to = cumsum(runs$lengths) + 0.4, position = tips$position,
    # A tight cluster would be too flat to show its colour.
    height = pmax(tips$height, 0.04 * max(tree$height)),
    slot = ifelse(is_named, 0.5 + step * (cumsum(is_named) - 0.5), NA)
  )
  wedges$members <- members
  caption <- paste0(
    count_of(sum(lengths(members)), "variable"), " in ", count_of(k, "cluster"),
    if (k > most) paste(", the", most, "largest named"),
    "\nNumber (size) best ... weakest"
  )
  list(
    segments = segments[!segments$is_inside, ], wedges = wedges,
    caption = caption
  )
}

# In `width` characters: the best members, at least part of one, and the weakest
# if there is room.
wedge_labels <- function(wedges, width) {
  one <- function(cluster, members) {
    size <- length(members)
    start <- sprintf("%s (%s) ", shorten(cluster, 16), with_commas(size))
    room <- width - nchar(start)
    names <- shorten(utils::head(members, 5), room)
    used <- cumsum(nchar(names, "width") + 2) - 2
    weakest <- paste(" ...", as_text(members[size]))
    has_all <- size <= 5 && max(used) <= room
    if (has_all || used[1] + nchar(weakest, "width") > room) {
      weakest <- ""
    }
    count <- max(1, sum(used + nchar(weakest, "width") <= room))
    paste0(start, toString(names[seq_len(count)]), weakest)
  }
  unlist(Map(one, wedges$cluster, wedges$members))
}

# The variables from left to right.
variables_in_order <- function(tree) order(match(tree$init, tree$order))

# So many places in a row, as at most `most` runs of about equal length.
tile_numbers <- function(count, most = 300) {
  ceiling(seq_len(count) * min(1, most / count) - 1e-9)
}

# The similarities in the tree's order, as a matrix of means over tiles. Of a
# large table five variables per tile are taken, which is enough for a picture.
similarity_tiles <- function(tree) {
  sorted <- variables_in_order(tree)
  count <- length(sorted)
  sorted <- sorted[round(seq(1, count, length.out = min(count, 1500)))]
  tile <- tile_numbers(length(sorted))
  pairs <- similarity_matrix(tree$rec, variables = sorted)
  unname(rowsum(t(rowsum(pairs, tile)), tile) / tcrossprod(tabulate(tile)))
}
