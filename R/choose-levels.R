# The other levels that a choice offers, and how they nest in the chosen one.

# `chosen` has each variable's cluster or 0, and `titles` the clusters' names.
other_levels <- function(choice, chosen = attr(choice, "partitions")[[1]],
                         titles = seq_len(max(chosen))) {
  others <- attr(choice, "partitions")[-1]
  if (length(others) > 0) {
    c(
      vapply(others, describe_level, "", chosen, as_text(titles)),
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
    paste(
      "They show one dimension. To split them all the same, give k, as in",
      "k = 2, or a threshold such as max_eigen."
    )
  }
}

is_one_cluster <- function(choice) {
  partition <- attr(choice, "partitions")[[1]]
  !is.null(partition) && max(partition) == 1 && sum(partition) > 2
}

describe_level <- function(other, chosen, titles) {
  is_finer <- max(other) > max(chosen)
  nesting <- if (is_finer) nest(other, chosen) else nest(chosen, other)
  changes <- if (is_finer) {
    parts <- tabulate(nesting$homes, length(titles))
    paste(titles, "in", parts)[parts > 1]
  } else {
    joined <- split(titles[seq_along(nesting$homes)], nesting$homes)
    vapply(joined[lengths(joined) > 1], paste, "", collapse = " + ")
  }
  paste0(
    if (is_finer) "Finer: " else "Broader: ", count_of(max(other), "cluster"),
    if (length(changes) > 0) {
      verb <- if (is_finer) ", which split cluster " else ", which join "
      paste0(verb, enumerate(changes, "", 4))
    },
    " (", percent(nesting$share), " of the variables nest)."
  )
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
