# Scores on the items' own scale: their mean or sum, with reversed items turned.

# `answers` has a plain column per variable, and a lone factor gives NA.
scale_means <- function(part, answers, ends) {
  rec <- part$rec
  if (has_ranks(rec) || !is.null(adjustment_of(rec))) {
    inform_clustvar("answers", "Means and sums are of the answers as they were
      given, without ranks or covariates.")
  }
  reversed <- is_reversed(part)
  ends <- scale_ends(part, ends)
  check_within_ends(answers, ends[part$cluster], part)
  mean_of <- function(items, ends) {
    if (is.factor(answers[[items[1]]])) {
      return(rep(NA_real_, nrow(answers)))
    }
    values <- do.call(cbind, lapply(answers[items], plain_column))
    turned <- reversed[items]
    values[, turned] <- sum(ends) - values[, turned]
    rowMeans(values, na.rm = TRUE)
  }
  means <- as.double(unlist(Map(mean_of, member_numbers(part), ends)))
  matrix(
    replace(means, is.nan(means), NA), nrow(answers), part$k,
    dimnames = list(row.names(answers), cluster_labels(part))
  )
}

# The training rows with ratings as their codes, and nothing else changed but
# the codes for a missing value.
training_answers <- function(rec) {
  columns <- unclass(training_rows(rec))[seq_len(rec$p)]
  as_frame(as_trained(columns, rec, TRUE), .row_names_info(rec$X, 0L))
}

# Per cluster, the lowest and the highest answer that its items allow.
scale_ends <- function(part, given) {
  rec <- part$rec
  is_shared <- part$cluster %in% which(part$size > 1)
  abort_off_scale(part, which(is_categorical(rec) & is_shared), "categorical")
  if (!is.null(given)) {
    return(check_ends(given, part))
  }
  members <- unname(split(variable_names(rec), part$cluster))
  ends <- lapply(members, declared_ends, part)
  open <- which(lengths(ends) == 0)
  if (length(open) > 0) {
    check_can(rec, "rows", "Finding the scales' ends, which `ends` can give,")
    answers <- lapply(training_answers(rec), as_numbers)
    seen <- lapply(members[open], function(items) answers[items])
    ends[open] <- battery_ends(lapply(seen, seen_ends, part), part, open)
  }
  ends
}

check_ends <- function(ends, part) {
  is_pair <- function(x) {
    is.numeric(x) && length(x) == 2 && all(is.finite(x)) && x[1] < x[2]
  }
  all <- if (is.list(ends)) ends else rep(list(ends), part$k)
  if (length(all) != part$k || !all(vapply(all, is_pair, NA))) {
    abort_argument("ends", paste(
      "the lowest and the highest answer, or a list of those for each of the",
      count_of(part$k, "cluster")
    ), ends)
  }
  all[order_by_name(names(all), cluster_labels(part), part$k, "ends")]
}

# From the levels or labels, if all the `items` have some.
declared_ends <- function(items, part) {
  treatment <- treatment_of(part$rec)
  scales <- treatment$ratings[intersect(items, names(treatment$ratings))]
  codes <- treatment$screen$codes[names(scales)] %||% list(NULL)
  ends <- Map(
    function(scale, codes) range(setdiff(scale, codes)), scales, codes
  )
  if (length(scales) == length(items)) {
    differing <- !vapply(ends, identical, NA, ends[[1]])
    abort_off_scale(part, items[differing], "other levels than the first item")
    ends[[1]]
  }
}

# The `range` of some items' `answers`, and whether its top is `used` so often
# that a higher answer would have been seen too.
seen_ends <- function(answers, part) {
  ranges <- vapply(answers, range, double(2), na.rm = TRUE)
  ends <- range(ranges)
  top_share <- function(x, top) mean(x == top, na.rm = TRUE)
  is_piled <- mapply(top_share, answers, ranges[2, ]) >= 0.05 &
    vapply(answers, function(x) sum(!is.na(x)) >= 100, NA)
  is_short <- ranges[2, ] - ranges[1, ] < diff(ends) / 2 |
    (is_piled & ranges[2, ] <= ends[2] - 2)
  abort_off_scale(part, names(answers)[is_short], "a much shorter range")
  list(
    range = ends, is_whole = is_whole(stats::na.omit(unlist(answers))),
    used = top_share(unlist(answers), ends[2]) >= 0.05
  )
}

# A scale that no one answered at its ends takes them from the others that come
# within a step of it. Scales start at 1 or below, so a higher start is unused.
battery_ends <- function(seen, part, clusters) {
  is_scale <- vapply(seen, `[[`, NA, "is_whole") & part$size[clusters] > 1
  ranges <- vapply(seen[is_scale], `[[`, double(2), "range")
  widen <- function(own, is_scale) {
    if (!is_scale) {
      return(own$range)
    }
    near <- ranges[, colSums(abs(ranges - own$range) <= 1) == 2, drop = FALSE]
    c(
      if (own$range[1] > 1) min(near) else own$range[1],
      if (own$used) own$range[2] else max(near)
    )
  }
  Map(widen, seen, is_scale)
}

abort_off_scale <- function(part, items, problem) {
  if (length(items) > 0) {
    clusters <- part$cluster[items]
    items <- names(clusters)[clusters == clusters[1]]
    abort_clustvar("scale", c(
      "The members of {enumerate(cluster_labels(part)[clusters[1]])} are not on
       one scale, so they have no mean or sum.",
      x = "{name_columns(items, 10)}: {problem}.",
      i = 'Use {.code type = "standard"}. If they are on one scale after all,
        give its {.arg ends}.'
    ), columns = items)
  }
}

# An answer beyond the ends would be turned into one that nobody gave.
check_within_ends <- function(answers, ends, part) {
  is_beyond <- function(x, ends) {
    values <- stored_values(x)
    is_whole(ends) && any(values < ends[1] | values > ends[2], na.rm = TRUE)
  }
  checked <- part$cluster %in% part$cluster[is_reversed(part)] &
    !are_factors(answers)
  beyond <- as.logical(Map(is_beyond, answers[checked], ends[checked]))
  if (any(beyond)) {
    names <- names(answers)[checked][beyond]
    abort_clustvar("scale", c(
      "{name_columns(names, 10)}: answers beyond the ends of the scale,
       {enumerate(ends[checked][beyond][[1]], '')}.",
      i = "Make codes for missing values {.code NA}, or give the right
        {.arg ends}."
    ), columns = names)
  }
}
