# The other levels that a choice offers, and how they nest in the chosen one.

# `chosen` has each variable's cluster or 0, named if the names are known, and
# `titles` the clusters' names.
other_levels <- function(choice, chosen = attr(choice, "partitions")[[1]],
                         titles = seq_len(max(chosen))) {
  others <- attr(choice, "partitions")[-1]
  c(tied_line(choice), if (length(others) > 0) {
    c(
      unlist(lapply(others, outline_level, chosen, titles)),
      sprintf(
        'To fit %s, give k = %s and unrelated = "alone".',
        if (length(others) == 1) "it" else "one",
        paste(choice$others, collapse = " or ")
      )
    )
  } else if (length(choice[["others"]]) > 0) {
    # Format 2 kept only their numbers.
    paste("Also well supported:", enumerate(choice$others, ""), "clusters")
  } else if (is_one_cluster(choice)) {
    paste0(
      if (!is_toss_up(choice)) "They show one dimension. ",
      "To split them all the same, give k, as in k = 2, or a threshold such ",
      "as max_eigen."
    )
  })
}

is_toss_up <- function(choice) length(unique(choice[["tied"]])) > 1

tied_line <- function(choice) {
  if (is_toss_up(choice)) {
    sprintf(
      "The data support %d %s %d clusters about equally.", choice$tied[1],
      if (diff(choice$tied) == 1) "and" else "to", choice$tied[2]
    )
  }
}

is_one_cluster <- function(choice) {
  partition <- attr(choice, "partitions")[[1]]
  !is.null(partition) && max(partition) == 1 && sum(partition) > 2
}

# An outline has at most so many lines.
most_outlined <- 8

# A heading, and a line for each broad cluster that holds several fine ones.
outline_level <- function(other, chosen, titles) {
  is_finer <- max(other) > max(chosen)
  fine <- if (is_finer) other else chosen
  broad <- if (is_finer) chosen else other
  nesting <- nest(fine, broad)
  parts <- split(seq_along(nesting$homes), nesting$homes)
  parts <- parts[lengths(parts) > 1]
  # Where the names are known, each finer cluster is shown with one of its
  # variables.
  at_home <- fine * (broad == c(0, nesting$homes)[fine + 1])
  examples <- names(chosen)[match(seq_len(max(fine)), at_home)]
  shown <- if (length(examples) > 0) paste0(" (", examples, ")")
  labels <- if (!is_finer) {
    paste0(titles, shown)
  } else {
    paste0(tabulate(fine), shown)
  }
  lines <- vapply(parts, function(j) list_names(labels[j], 6), "")
  heads <- if (is_finer) {
    paste("cluster", as_text(titles)[as.integer(names(parts))], "has parts of")
  } else {
    paste("group", names(parts), "joins clusters")
  }
  lines <- paste("-", heads, lines)[seq_along(parts)]
  hidden <- length(lines) - most_outlined
  c(
    paste0(
      if (is_finer) "Finer: " else "Broader: ", count_of(max(other), "cluster"),
      " (", percent(nesting$share), " of the variables nest)"
    ),
    utils::head(lines, most_outlined),
    if (hidden > 0) paste("- and", hidden, "more")
  )
}

# Per variable of a partition, its cluster at each other level that is offered.
level_columns <- function(part) {
  others <- attr(part[["choice"]], "partitions")[-1]
  chosen <- attr(part[["choice"]], "partitions")[[1]]
  # The levels were found on all the variables, including unrelated ones that
  # the fit has since dropped.
  is_there <- length(chosen) == length(part$cluster) | chosen > 0
  column <- function(level) replace(level, level == 0, NA)[is_there]
  is_finer <- vapply(others, max, 0) > max(chosen, 0)
  stats::setNames(lapply(others, column), c("broader", "finer")[1 + is_finer])
}

# Per `fine` cluster, the `broad` one that holds most of it, and the share of
# the variables that are there.
nest <- function(fine, broad) {
  in_both <- fine > 0 & broad > 0
  counts <- table(
    factor(fine[in_both], seq_len(max(fine))),
    factor(broad[in_both], seq_len(max(broad)))
  )
  most <- apply(counts, 1, max)
  homes <- replace(max.col(counts, "first"), most == 0, NA)
  list(homes = homes, share = sum(most) / max(1, sum(counts)))
}
