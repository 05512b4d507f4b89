# Scores on the items' own scale: their mean or sum, with reversed items turned.

# `answers` has a plain column per variable, and a lone factor gives NA.
# `scales` is from `scale_ends()`.
scale_means <- function(part, answers, scales) {
  rec <- part$rec
  if (has_ranks(rec) || !is.null(adjustment_of(rec))) {
    inform_clustvar("answers", "Means and sums are of the answers as they were
      given, without ranks or covariates.")
  }
  reversed <- is_reversed(part)
  mean_of <- function(items, scale) {
    if (is.factor(answers[[items[1]]])) {
      return(rep(NA_real_, nrow(answers)))
    }
    values <- do.call(cbind, lapply(answers[items], plain_column))
    turned <- reversed[items]
    values[, turned] <- sum(scale$ends) - values[, turned]
    rowMeans(values, na.rm = TRUE)
  }
  means <- as.double(unlist(Map(mean_of, member_numbers(part), scales)))
  matrix(
    replace(means, is.nan(means), NA), nrow(answers), part$k,
    dimnames = list(row.names(answers), cluster_labels(part))
  )
}

# The training rows after the codebook, and before any other step. The fit has
# said what there was to say of them.
training_answers <- function(rec) {
  columns <- unclass(training_rows(rec))[seq_len(rec$p)]
  columns <- suppressMessages(suppressWarnings(
    replay_steps(steps_of(rec)[1], columns, rec)
  ))
  as_frame(columns, .row_names_info(rec$X, 0L))
}

# Ends that the user gives overrule those that the values suggested.
without_inferred_ends <- function(rec) {
  book <- book_of(rec)
  is_open <- book$basis %in% c("inferred", "unsure") & lengths(book$levels) == 0
  attr(rec, "steps")$codebook$book <-
    set_entries(book, is_open, list(low = NA, high = NA))
  rec
}

# The `answers` without those beyond the `limits` of their `scales`.
within_scales <- function(answers, part, scales) {
  limits <- vapply(scales, `[[`, double(2), "limits")[, part$cluster,
      drop = FALSE]
  book <- new_book(names(answers))
  book[c("low", "high")] <- list(limits[1, ], limits[2, ])
  read <- drop_values(book, unclass(answers))
  warn_outside(read$outside, book, "give the right `ends`")
  as_frame(read$columns, .row_names_info(answers, 0L))
}

# Per cluster, the `ends` about which its items are turned, and the `limits`
# beyond which an answer cannot be valid, which are NA if there are none.
scale_ends <- function(part, given) {
  rec <- part$rec
  is_shared <- part$cluster %in% which(part$size > 1)
  abort_off_scale(part, which(is_categorical(rec) & is_shared), "categorical")
  if (!is.null(given)) {
    as_scale <- function(ends) list(ends = ends, limits = as.double(ends))
    return(lapply(check_ends(given, part), as_scale))
  }
  names <- variable_names(rec)
  book <- entries_for(book_of(rec), names)
  seen <- usual_answers(rec)
  reversed <- is_reversed(part)
  lapply(member_numbers(part), function(j) {
    ends_of(
      take_entries(book, j), seen[, j, drop = FALSE], any(reversed[j]), part
    )
  })
}

# Per variable, the range of its usual answers in training and whether many gave
# the highest. These are unknown for a fit from a summary, or from an early
# format.
usual_answers <- function(rec) {
  answers <- step_of(rec, "codebook")$answers
  if (is.null(answers) && can(rec, "rows")) {
    columns <- unclass(training_answers(rec))
    answers <- answer_ranges(profile_columns(columns, NULL), names(columns))
  }
  found <- match(variable_names(rec), colnames(answers))
  (answers %||% matrix(NA, 3, 1))[, found, drop = FALSE]
}

# The `ends` and `limits` of one scale, as in `scale_ends()`. `book` has the
# entries of its items, and `seen` their `usual_answers()`.
ends_of <- function(book, seen, has_reversed, part) {
  has_ends <- is.finite(book$low + book$high)
  is_firm <- has_ends & (book$basis == "given" | lengths(book$levels) > 0)
  pairs <- Map(c, book$low, book$high)
  if (book$type[1] == "category") {
    return(list(limits = c(NA_real_, NA)))
  }
  if (any(is_firm)) {
    ends <- pairs[is_firm][[1]]
    differs <- is_firm & !pairs %in% list(ends)
    abort_off_scale(
      part, book$variable[differs], "other ends than the first item"
    )
  } else {
    if (anyNA(seen[1, ])) {
      check_can(
        part$rec, "rows", "Finding the scales' ends, which `ends` can give,"
      )
    }
    ends <- likely_ends(range(seen[1:2, ]), pairs[has_ends], length(pairs))
  }
  is_sharp <- seen[3, ] %in% 1
  is_short <- !is_firm & (
    seen[2, ] - seen[1, ] < diff(ends) / 2 & !pairs %in% list(ends) |
      is_sharp & seen[2, ] <= ends[2] - ifelse(has_ends, 1, 2)
  )
  abort_off_scale(part, book$variable[which(is_short)], "a shorter range")
  limits <- if (any(has_ends)) {
    ends
  } else if (is_short_scale(ends) && length(pairs) > 1) {
    # The training rows may not have used the whole scale, so new answers get
    # some room. They get none if an item is reversed, since that needs the true
    # ends.
    ends + c(-1, 1) * diff(ends) * !(has_reversed || all(is_sharp))
  }
  list(ends = ends, limits = limits %||% c(NA_real_, NA))
}

is_short_scale <- function(ends) is_whole(ends) && diff(ends) < most_points

# The ends of a scale whose `items` have answers over the range `seen`. They are
# the commonest of the `inferred` ends that cover this range, or else the range
# itself. A scale starts at 1 or below, so a range from 2 or 3 only means that
# nobody gave the lowest answers.
likely_ends <- function(seen, inferred, items) {
  holds <- function(ends) ends[1] <= seen[1] && ends[2] >= seen[2]
  inferred <- Filter(holds, inferred)
  if (length(inferred) > 0) {
    inferred[[which.max(tabulate(match(inferred, inferred)))]]
  } else if (items > 1 && is_short_scale(seen) && seen[1] %in% 2:3) {
    c(1, seen[2])
  } else {
    seen
  }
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

abort_off_scale <- function(part, items, problem) {
  if (length(items) > 0) {
    clusters <- part$cluster[items]
    items <- names(clusters)[clusters == clusters[1]]
    abort_clustvar("scale", c(
      "The members of {enumerate(cluster_labels(part)[clusters[1]])} are not on
       one scale, so they have no mean or sum.",
      x = "{name_columns(items, 10)}: {problem}.",
      i = 'Use {.code type = "standard"}. If they are on one scale after all,
        declare them ratings with the same {.arg ends} in the {.arg codebook} of
        the fit.'
    ), columns = items)
  }
}
