# What the heat map and the tree of a partition show, for base graphics and
# ggplot2 alike. The variables stand at 1, 2, ... in the picture's order.

# Per level, each variable's cluster or 0: the fit's own, and any broader and
# finer one that it offers.
drawn_levels <- function(part) {
  others <- lapply(level_columns(part), function(x) replace(x, is.na(x), 0L))
  levels <- list(
    clusters = proper_numbers(part), broader = others$broader,
    finer = others$finer
  )
  Filter(length, levels)
}

# A row per run of neighbours that share a `cluster` at one of the `levels`,
# which are numbered by `band`. The longest run of each of the fit's own
# clusters has its `title`.
level_bands <- function(part, levels, sorted) {
  band <- function(cluster, band) {
    runs <- rle(unname(cluster[sorted]))
    ends <- cumsum(runs$lengths) + 0.5
    data.frame(
      band, cluster = runs$values, from = ends - runs$lengths, to = ends
    )
  }
  bands <- do.call(rbind, Map(band, levels, seq_along(levels)))
  bands <- bands[bands$cluster > 0, ]
  is_own <- bands$band == 1
  # The colours of the clusters would suggest that other levels share them.
  bands$colour <- ifelse(
    is_own, cluster_colours(bands$cluster), level_colours(bands$cluster)
  )
  longest <- order(!is_own, bands$from - bands$to)
  longest <- longest[is_own[longest] & !duplicated(bands$cluster[longest])]
  bands$title <- rep(NA_character_, nrow(bands))
  bands$title[longest] <- cluster_titles(part)[bands$cluster[longest]]
  bands
}

level_colours <- function(clusters) {
  colours <- grDevices::hcl(c(0, 180, 60, 240, 120, 300) + 15, 30, 72)
  rep_len(c(colours, "grey35"), max(0, clusters))[clusters]
}

# Each variable's label in a picture, with the mark of a reversed one.
marked_texts <- function(part) {
  names <- variable_names(part$rec)
  with_texts(names, part$rec, unname(is_reversed(part)))
}

# The mean correlations as `values` over at most 300 tiles, the `bands` of the
# `levels`, and what is written beside the rows `at` some places: each variable
# if there is `room` for so many, and else each cluster that is large enough.
correlation_picture <- function(part, room) {
  rec <- part$rec
  levels <- drawn_levels(part)
  sorted <- order_by_cluster(part, levels)
  tiles <- unname(split(sorted, tile_numbers(rec$p)))
  values <- run_engine(
    engine_tiles, engine_source(rec), as.integer(part$cluster),
    ifelse(unname(is_reversed(part)), -1, 1), tiles
  )$means
  bands <- level_bands(part, levels, sorted)
  blocks <- bands[bands$band == 1, ]
  axis <- if (rec$p <= room) {
    list(at = seq_len(rec$p), labels = marked_texts(part)[sorted])
  } else {
    cluster_axis(part, blocks, rec$p / room)
  }
  c(axis, list(
    values = array(hold_within(values, c(-1, 1)), dim(values)), count = rec$p,
    bands = bands, blocks = blocks, levels = names(levels),
    has_names = rec$p <= room, caption = paste(c(
      if (any(is_reversed(part))) "Reversed members (-) are turned.",
      if (rec$p > nrow(values)) "A cell is a mean of several.",
      if (rec$p2 > 0) "A factor counts as its values in its score.",
      if (any(levels$clusters == 0)) "The last stand alone."
    ), collapse = " ")
  ))
}

# The clusters of one broader group are neighbours, and so are the members of
# one finer group within a cluster. Otherwise the best member comes first.
order_by_cluster <- function(part, levels) {
  last_if_none <- function(x) replace(x, x == 0, Inf)
  none <- double(part$rec$p)
  commonest <- function(x) which.max(tabulate(x + 1)) - 1
  broader <- stats::ave(
    levels$broader %||% none, levels$clusters, FUN = commonest
  )
  order(
    levels$clusters == 0, last_if_none(broader), levels$clusters,
    last_if_none(levels$finer %||% none), -round(member_loadings(part)$own, 10)
  )
}

# The clusters of the `blocks` with their best members, from the largest, as far
# as the labels stay so many variables `apart`.
cluster_axis <- function(part, blocks, apart) {
  middles <- (blocks$from + blocks$to) / 2
  named <- integer()
  for (j in order(blocks$from - blocks$to)) {
    if (all(abs(middles[named] - middles[j]) >= apart)) named <- c(named, j)
  }
  clusters <- list(
    cluster = blocks$title[named],
    members = best_names(part, blocks$cluster[named])
  )
  list(at = middles[named], labels = as.character(wedge_labels(clusters, 32)))
}

# The `segments` of the tree, with the roots of their heights, over the `bands`
# of the `levels`. A branch has the colour of the cluster that holds all its
# variables. There are `labels` if there is `room` for so many.
tree_picture <- function(part, room) {
  tree <- check_drawable(as.hclust(part))
  levels <- drawn_levels(part)
  nodes <- tree_nodes(tree, leaf_centres(tree))
  leaves <- leaf_count(tree)
  in_one <- function(clusters) clusters[1] * all(clusters == clusters[1])
  cluster <- c(tapply(levels$clusters, tree$init, in_one), double(leaves - 1))
  for (i in seq_len(leaves - 1)) {
    cluster[leaves + i] <- in_one(cluster[nodes$children[i, ]])
  }
  # More branches than these would run together, so the lower ones are left out.
  # Within what is left of them, the variables stand by cluster.
  tips <- min(leaves, 200)
  merges <- seq(leaves - tips + 1, leaves - 1)
  tip <- cut_variables(tree, tips)
  tip <- match(tip, tip[variables_in_order(tree)])
  sorted <- do.call(order, c(list(tip), unname(levels)))
  child <- as.vector(nodes$children[merges, ])
  parent <- rep(leaves + merges, 2)
  heights <- sqrt(pmax(nodes$height, 0)) * (seq_along(cluster) %in% parent)
  ticks <- signif(pretty(c(0, heights))^2, 2)
  ticks <- unique(ticks[sqrt(ticks) <= max(heights)])
  list(
    segments = data.frame(
      position = nodes$position[c(child, child)] + 0.5,
      end_position = nodes$position[c(child, parent)] + 0.5,
      height = heights[c(child, parent)], end_height = heights[parent],
      colour = colours_or_neutral(cluster[c(child, parent)])
    ),
    top = max(heights, 1e-8), ticks = ticks, count = length(sorted),
    bands = level_bands(part, levels, sorted), levels = names(levels),
    labels = if (length(sorted) <= room) marked_texts(part)[sorted],
    caption = paste(c(
      "The first band has the fit's own clusters.",
      if (any(levels$clusters == 0)) "White stands alone.",
      if (merges[1] > 1) "Only the top branches are drawn."
    ), collapse = " ")
  )
}

# The rows of some `bands` whose title fits, given the `width` of each title in
# variables.
titled_bands <- function(bands, width) {
  bands <- bands[!is.na(bands$title), ]
  bands[1.2 * width(bands$title) <= bands$to - bands$from, ]
}

heat_raster <- function(values) {
  shades <- grDevices::colorRampPalette(heat_colours)(201)
  grDevices::as.raster(array(shades[round(101 + 100 * values)], dim(values)))
}

# The clusters that need a legend, because some have no room for their title.
# Beyond twelve the colours repeat, and a legend would not tell them apart.
legend_bands <- function(bands, titled) {
  all <- bands[!is.na(bands$title), ]
  is_needed <- nrow(titled) < nrow(all) && nrow(all) <= 12
  all[order(all$cluster), ][seq_len(nrow(all) * is_needed), ]
}

height_label <- "Height, on a square-root scale"
