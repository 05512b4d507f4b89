# Whether the answers of one column form a rating scale, by their codes and
# their words. A `scale` is from `column_scale()` in codebook-stated.R.

is_worded <- function(degrees) {
  sum(!is.na(degrees)) >= max(2, length(degrees) / 2)
}

# The codes that some ordered `labels` spell, or NULL. Where only some labels
# are bare numbers, as between two worded ends, the others follow by position.
label_codes <- function(labels, must_rise) {
  numerals <- as_numerals(labels)
  codes <- ifelse(is.na(numerals), spelled_numbers(labels), numerals)
  known <- which(!is.na(codes))
  # Numbers between two worded ends are a scale. A single word beside numbers is
  # more often a header or a mark for missing.
  has_two_ends <- all(is.na(numerals[c(1, length(labels))]))
  is_anchor <- !is.na(label_degrees(labels)) | has_two_ends
  is_end <- seq_along(labels) %in% c(1, length(labels))
  is_inner <- seq_along(labels) > min(known, Inf) &
    seq_along(labels) < max(known, 0)
  is_placed <- !is.na(codes) | is_anchor & is_end | is_inner
  if (any(!is.na(numerals)) && is_whole(codes[known]) && all(is_placed)) {
    nearest <- known[pmax(1, findInterval(seq_along(codes), known))]
    codes <- codes[nearest] + seq_along(codes) - nearest
  }
  if (length(codes) == 0 || !all(is.finite(codes))) {
    return(NULL)
  }
  is_short <- !anyNA(numerals) | diff(range(codes)) < most_points
  is_in_order <- !must_rise | !is.unsorted(codes)
  if (all(is_short, is_in_order, !anyDuplicated(codes))) codes
}

# The `nature` of a scale is one of:
# * "rating": it is one, whatever the other columns are.
# * "worded": a factor whose levels rise or fall in degree.
# * "shuffled": answers of degree whose order is not stated.
# * "listed": answers in a stated order, whose words do not show if it matters.
# * "number": labels that are all numbers, too many for a rating.
# * "none".
with_nature <- function(scale) {
  labels <- names(scale$answers)
  codes <- answer_codes(scale)
  scale$answers <- sort(coded(codes %||% seq_along(labels), labels))
  if (!is.null(codes) && scale$form != "ordered") {
    scale <- without_codes_apart(scale)
  }
  is_long <- length(labels) > 1 && diff(range(scale$answers)) >= most_points
  scale$nature <- if (length(labels) < 2) {
    "none"
  } else if (scale$form == "ordered") {
    "rating"
  } else if (is_long || !is_whole(scale$answers)) {
    is_number <- is_from_survey(scale) && !anyNA(as_numerals(labels))
    if (is_number) "number" else "none"
  } else {
    unlabelled_nature(scale) %||% wording_nature(scale, !is.null(codes))
  }
  scale
}

# The numbers that the file gives the answers, if any.
answer_codes <- function(scale) {
  labels <- names(scale$answers)
  if (scale$form == "labelled") {
    unname(scale$answers)
  } else if (is_yes_or_no(labels) && scale$form != "ordered") {
    yes_or_no(labels)
  } else if (scale$form != "text" || !anyNA(spelled_numbers(labels))) {
    label_codes(labels, scale$form == "ordered")
  }
}

is_yes_or_no <- function(labels) {
  length(labels) == 2 && setequal(yes_or_no(labels), 0:1)
}

# Sets `apart` the labelled codes beyond a gap in a scale, such as a 9 after 1
# to 5, unless their words, or the values between, show that they belong to it.
without_codes_apart <- function(scale) {
  codes <- scale$answers
  spells_itself <- (spelled_numbers(names(codes)) == codes) %in% TRUE
  is_numeral <- !is.na(as_numerals(names(codes)))
  is_answer <- !is.na(label_degrees(names(codes))) | is_numeral |
    spells_itself & !all(spells_itself)
  is_cut <- function(last) {
    inner <- codes[seq_len(last)]
    outer <- codes[-seq_len(last)]
    between <- scale$unlabelled > inner[last] + 1 & scale$unlabelled < outer[1]
    all(
      outer[1] - inner[last] >= 2 * max(1, diff(inner)), inner[last] > 0,
      !is_answer[-seq_len(last)], !between,
      diff(outer) <= 2 | outer[-1] > 10 * inner[last]
    )
  }
  last <- Find(is_cut, seq_along(codes)[-c(1, length(codes))])
  if (!is.null(last)) {
    scale$apart <- c(scale$apart, codes[-seq_len(last)])
    scale$answers <- codes[seq_len(last)]
  }
  scale
}

# What the values that have no label say about the nature of a scale. A few of
# them far from the labelled ones may be codes for a missing answer.
unlabelled_nature <- function(scale) {
  values <- scale$unlabelled
  beyond <- pmax(min(scale$answers) - values, values - max(scale$answers))
  is_fault <- beyond > 0 & (beyond < 2 | sum(beyond >= 2) > 3)
  if (sum(scale$shares[is_fault]) > most_unlabelled) {
    "none"
  } else if (sum(scale$shares[beyond < 0]) > most_unlabelled) {
    "rating"
  }
}

# `has_codes` says whether the file gives the answers numbers.
wording_nature <- function(scale, has_codes) {
  labels <- names(scale$answers)
  # The points between two worded ends may be numbers, or only dots.
  numerals <- sum(!grepl("\\pL", labels, perl = TRUE))
  if (!anyNA(as_numerals(labels))) {
    # A factor of numbers is meant as categories, unless it is from a survey.
    if (is_from_survey(scale)) "rating" else "none"
  } else if (is_yes_or_no(labels) || all(has_codes, numerals >= 2)) {
    "rating"
  } else {
    degree_nature(scale, label_degrees(labels), has_codes)
  }
}

is_from_survey <- function(scale) {
  scale$form == "labelled" || length(scale$missing) > 0
}

# The nature of a scale whose labels are words of degree. Levels in alphabetical
# order were sorted by a program, so their order counts as not stated.
degree_nature <- function(scale, degrees, has_codes) {
  has_order <- has_codes | scale$form != "text"
  is_spelled <- has_codes & scale$form != "labelled"
  is_stated <- is_spelled | has_order & !scale$is_sorted
  is_graded <- is_worded(degrees)
  if (is_graded && has_order && rises(degrees, is_stated)) {
    if (has_codes) "rating" else "worded"
  } else if (is_stated) {
    "listed"
  } else {
    if (is_graded) "shuffled" else "none"
  }
}

# Words such as "often" place an answer only roughly. So an order that someone
# chose still counts as one of degree if its ranks correlate this much with
# those of the words.
least_order_agreement <- 0.75

# Whether the `degrees` of some answers rise or fall in their order. Unless that
# order `is_stated` by the file, they must do so without exception.
rises <- function(degrees, is_stated) {
  ranks <- rank(stats::na.omit(degrees))
  agreement <- suppressWarnings(abs(stats::cor(ranks, seq_along(ranks))))
  least <- if (is_stated) least_order_agreement else 1 - 1e-9
  isTRUE(agreement > least) && (is_stated || !anyNA(degrees))
}
