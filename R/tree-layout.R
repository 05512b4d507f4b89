# Where the parts of a dendrogram go, for base graphics, ggplot2 and the
# explorer. Leaves stand at 1, 2, ... in the tree's order.

# Each node's `position` and `height`, the leaves first, and each merge's two
# `children`.
tree_nodes <- function(tree) {
  leaves <- leaf_count(tree)
  children <- ifelse(tree$merge < 0, -tree$merge, leaves + tree$merge)
  position <- c(order(tree$order), double(leaves - 1))
  for (i in seq_len(leaves - 1)) {
    position[leaves + i] <- sum(position[children[i, ]]) / 2
  }
  list(
    position = position, height = c(double(leaves), tree$height),
    children = children
  )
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

segment_colours <- function(segments, k) {
  ifelse(is.na(segments$cluster), neutral, cluster_colours(segments$cluster))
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
  cluster <- cut_variables(tree, k)
  outline <- outline_partitions(tree$rec, list(cluster))[[1]]
  best <- order(-round(outline$own, 10))
  unname(split(variable_labels(tree)[best], cluster[best]))
}

variable_labels <- function(tree) {
  if (leaf_count(tree) < tree$rec$p) {
    return(variable_names(tree$rec))
  }
  leaf_labels(tree)[tree$init]
}

# Per partition, each variable's `own` squared
# loading, its `correlation` and its `nearest` other squared loading.
outline_partitions <- function(rec, partitions,
                               proper = vapply(partitions, max, 0L)) {
  run_engine(engine_outlines, engine_source(rec), partitions, proper)$outlines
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
    start <- sprintf(
      "%s (%s) ", shorten(cluster, 16), format(size, big.mark = ",")
    )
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

# The similarities in the tree's order, as at most `most` rows of means. Beyond
# 5,000 variables, those means are over evenly spaced ones.
similarity_tiles <- function(tree, most = 300) {
  sorted <- variables_in_order(tree)
  rec <- tree$rec
  sorted <- sorted[round(seq(1, rec$p, length.out = min(rec$p, 5000)))]
  kept <- sort(sorted)
  rec <- if (length(kept) < rec$p) select_variables(rec, kept) else rec
  tile <- ceiling(match(kept, sorted) * min(1, most / length(kept)) - 1e-9)
  sums <- rowsum(t(rowsum(similarity_matrix(rec), tile)), tile)
  unname(sums / tcrossprod(tabulate(tile)))
}
