# What a file states about its columns, by their classes, levels and labels.

# Fewer columns may share their labels by chance, as two regions do.
least_battery <- 3
# A list of regions or brands is seldom asked of so many times.
least_likely_battery <- 5
# The longest usual rating scale runs from 0 to 10.
most_points <- 11
# A codebook lists the categories of a column up to this many.
most_listed <- 50
# Up to this share of the cells, values without a label are typing errors.
most_unlabelled <- 0.01

# The `book` of the `raw` columns, and the `doubts` about it. Only with
# `ordinal` is any column a rating. With neither that nor `robust`, a factor is
# taken as ClustOfVar takes it.
stated_book <- function(raw, ordinal, robust) {
  columns <- raw$columns
  book <- new_book(names(columns))
  todo <- which(!is_bare_number(columns))
  kinds <- vapply(columns[todo], column_kind, "")
  book$type[c(
    todo[kinds == "categorical"], which(raw$roles == "categorical")
  )] <-
    "category"
  book$label[todo] <- vapply(columns[todo], column_text, "")
  book$label[which(book$label == book$variable)] <- NA
  is_read <- ordinal | robust |
    vapply(columns[todo], inherits, NA, "haven_labelled")
  todo <- todo[is_read & kinds %in% c("numeric", "categorical")]
  scales <- lapply(columns[todo], column_scale)
  todo <- todo[lengths(scales) > 0]
  scales <- judge_scales(scales[lengths(scales) > 0])
  field <- function(name, chosen = TRUE) lapply(scales[chosen], `[[`, name)
  book$missing[todo] <- field("missing")
  listed <- function(scale) {
    levels <- scale$levels[!names(scale$levels) %in% names(scale$missing)]
    if (scale$form == "labelled" || length(levels) <= most_listed) levels
  }
  book$levels[todo] <- lapply(scales, listed)
  if (!ordinal) {
    return(list(book = book))
  }
  verdicts <- table_verdicts(scales)
  book$type[todo[verdicts$is_listed]] <- "category"
  is_rating <- verdicts$is_rating
  book <- set_entries(book, todo[is_rating], c(
    rating_fields(field("answers", is_rating)),
    list(
      missing = Map(c, field("missing", is_rating), field("apart", is_rating))
    )
  ))
  book$basis[todo[is_rating & lengths(field("apart")) > 0]] <- "inferred"
  list(book = book, doubts = verdicts$doubts)
}

# The `form` of a column, and its `levels` in their order. NULL if it has none.
column_scale <- function(x) {
  if (is_labelled_numbers(x)) {
    return(labelled_scale(x))
  }
  if (column_kind(x) == "numeric") {
    return(NULL)
  }
  if (is.logical(x)) {
    return(list(form = "text", levels = coded(NA, c("FALSE", "TRUE"))))
  }
  cells <- label_cells(x)
  labels <- setdiff(cells$labels, c(NA, na_category))
  if (is.character(x)) {
    is_empty <- c(any(cells$blank), anyNA(cells$labels))
    labels <- c(unticked_label(labels, is_empty[1], is_empty[2]), sort(labels))
  }
  form <- c("text", "factor", "ordered")[1 + is.factor(x) + is.ordered(x)]
  # An identifier has too many labels to read.
  if (length(labels) %in% 1:1000 || is.ordered(x)) {
    list(form = form, levels = coded(NA, labels))
  }
}

# Also has the codes that the file declares `absent`, and the share of the
# cells on each `unlabelled` value, which is that value's name.
labelled_scale <- function(x) {
  levels <- sort(value_labels(x))
  values <- stats::na.omit(labelled_values(x))
  others <- values[!values %in% levels]
  distinct <- sort(unique(others))
  list(
    form = "labelled", levels = levels,
    absent = levels[is_declared_missing(levels, x)],
    unlabelled = distinct,
    shares = tabulate(match(others, distinct), length(distinct)) / length(
      values
    )
  )
}

# The `scales` with their `missing` labels set apart from their `answers`, and
# with the `nature` of those. Many columns have the same, which is judged once.
judge_scales <- function(scales) {
  once_each <- function(scales, judge) {
    keys <- vapply(scales, rlang::hash, "")
    is_first <- !duplicated(keys)
    stats::setNames(
      lapply(scales[is_first], judge)[match(keys, keys[is_first])],
      names(scales)
    )
  }
  scales <- once_each(scales, without_no_answers)
  # In one factor alone, "Refused" may be the outcome of a loan.
  has_some <- lengths(lapply(scales, `[[`, "missing")) > 0
  for (j in which(has_some & sum(has_some) == 1)) {
    if (scales[[j]]$form %in% c("factor", "text")) {
      scales[[j]]$answers <- scales[[j]]$levels
      scales[[j]]$missing <- NULL
    }
  }
  once_each(pool_answers(scales), with_nature)
}

without_no_answers <- function(scale) {
  levels <- scale$levels
  is_missing <- is_no_answer(names(levels))
  # Between two answers, "Don't know" is the middle of the scale.
  answers <- which(!is_missing)
  scale$is_sorted <- scale$form != "ordered" && length(levels) > 2 &&
    !is.unsorted(tolower(names(levels)))
  is_middle <- seq_along(levels) == stats::median(answers) &
    length(answers) >= 4 & !scale$is_sorted
  is_missing <- is_missing & !is_middle %in% TRUE &
    (length(answers) >= 2 || scale$form == "labelled")
  is_missing <- is_missing | levels %in% scale$absent
  scale$answers <- levels[!is_missing]
  scale$missing <- if (any(is_missing)) levels[is_missing]
  scale
}

# Text shows only the answers that someone gave. So each column of degrees or of
# numbered answers gets those of the columns with which it shares most of them.
pool_answers <- function(scales) {
  is_open <- function(scale) {
    (scale$form == "text" || scale$form == "factor" && scale$is_sorted) &&
      length(scale$answers) %in% 2:most_points
  }
  j <- which(vapply(scales, is_open, NA))
  sets <- lapply(scales[j], function(scale) names(scale$answers))
  is_graded <- function(set) {
    is_worded(label_degrees(set)) ||
      !anyNA(spelled_numbers(set)) && anyNA(as_numerals(set))
  }
  distinct <- Filter(is_graded, unique(sets))
  pools <- list()
  for (set in distinct[order(-lengths(distinct))]) {
    at <- Position(function(pool) mean(set %in% pool) > 0.6, pools)
    at <- if (is.na(at)) length(pools) + 1 else at
    pools[[at]] <- sort(union(unlist(pools[at]), set))
    for (i in j[sets %in% list(set)]) scales[[i]]$pool <- at
  }
  lapply(scales, function(scale) {
    if (!is.null(scale$pool)) scale$answers <- coded(NA, pools[[scale$pool]])
    scale
  })
}

is_worded <- function(degrees) {
  sum(!is.na(degrees)) >= max(2, length(degrees) / 2)
}

# The codes that some ordered `labels` spell, or NULL. Where only some labels
# are bare numbers, as between two worded ends, the others follow by position.
label_codes <- function(labels, must_rise) {
  numerals <- as_numerals(labels)
  codes <- ifelse(is.na(numerals), spelled_numbers(labels), numerals)
  known <- which(!is.na(codes))
  # One word beside numbers is more often a header or a mark for missing.
  has_two_ends <- all(is.na(numerals[c(1, length(labels))]))
  is_anchor <- !is.na(label_degrees(labels)) | has_two_ends
  if (any(!is.na(numerals)) && all(is_anchor[-known])) {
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
# * "none".
with_nature <- function(scale) {
  if (scale$form == "labelled") {
    scale <- without_codes_apart(scale)
  }
  labels <- names(scale$answers)
  codes <- if (scale$form == "labelled") {
    unname(scale$answers)
  } else if (is_yes_or_no(labels) && scale$form != "ordered") {
    yes_or_no(labels)
  } else if (scale$form != "text" || !anyNA(spelled_numbers(labels))) {
    label_codes(labels, scale$form == "ordered")
  }
  scale$answers <- sort(coded(codes %||% seq_along(labels), labels))
  scale$nature <- if (scale$form == "ordered") {
    if (length(labels) > 1) "rating" else "none"
  } else if (length(labels) < 2 || diff(range(scale$answers)) >= most_points) {
    "none"
  } else {
    unlabelled_nature(scale) %||% wording_nature(scale, !is.null(codes))
  }
  scale
}

is_yes_or_no <- function(labels) {
  length(labels) == 2 && setequal(yes_or_no(labels), 0:1)
}

# Sets `apart` the labelled codes beyond a gap in a scale, such as a 9 after 1
# to 5, unless their words, or the values between, show that they belong to it.
without_codes_apart <- function(scale) {
  codes <- scale$answers
  is_answer <- !is.na(label_degrees(names(codes))) |
    (spelled_numbers(names(codes)) == codes) %in% TRUE
  beyond <- function(values, is_answer, unlabelled) {
    is_cut <- function(last) {
      inner <- values[seq_len(last)]
      outer <- values[-seq_len(last)]
      gap <- outer[1] - inner[last]
      gap >= 2 * max(diff(inner)) && !any(is_answer[-seq_len(last)]) &&
        !any(unlabelled > inner[last] + 1 & unlabelled < outer[1]) &&
        all(diff(outer) <= 2 | outer[-1] > 10 * max(abs(inner)))
    }
    last <- Find(is_cut, seq_along(values)[-c(1, length(values))])
    seq_along(values) > (last %||% Inf)
  }
  is_apart <- rev(beyond(-rev(codes), rev(is_answer), -scale$unlabelled)) &
    codes < 0
  is_apart[!is_apart] <- beyond(
    codes[!is_apart], is_answer[!is_apart], scale$unlabelled
  )
  scale$apart <- if (any(is_apart)) codes[is_apart]
  scale$answers <- codes[!is_apart]
  scale
}

# What the values without a label show. A few far ones may be codes.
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
  numerals <- sum(!is.na(as_numerals(labels)))
  if (numerals == length(labels)) {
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

# An alphabetical order is that of a program, and states nothing.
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

# Whether the `degrees` rise or fall. The words give only a rough place, so an
# order that someone chose may differ from theirs a little.
rises <- function(degrees, is_stated) {
  ranks <- rank(stats::na.omit(degrees))
  agreement <- suppressWarnings(abs(stats::cor(ranks, seq_along(ranks))))
  isTRUE(agreement > if (is_stated) 0.75 else 1 - 1e-9) &&
    (is_stated || !anyNA(degrees))
}

# Per scale, whether it `is_rating`, or a labelled column that `is_listed` as
# categories, and the `doubts` about the scales that several columns share.
table_verdicts <- function(scales) {
  nature <- vapply(scales, `[[`, "", "nature")
  answers <- lapply(scales, function(scale) names(scale$answers))
  keys <- vapply(Map(c, nature, answers), rlang::hash, "")
  group <- match(keys, keys)
  sharing <- tabulate(group)[group]
  is_shared <- sharing >= least_battery
  # Two answers have one contrast, so no order of theirs can be wrong.
  is_pair <- lengths(answers) == 2
  is_survey <- vapply(scales, is_from_survey, NA)
  is_graded <- nature == "worded" | nature == "rating" & !is_pair
  is_likely <- is_pair & is_shared & is_survey |
    !is_pair & sharing >= least_likely_battery
  is_rating <- nature == "rating" | nature == "listed" & is_likely |
    nature == "worded" & (is_survey | sum(is_graded) >= least_battery)
  is_open <- nature %in% c("listed", "shuffled") & is_shared & !is_pair
  doubt <- function(j) {
    order_doubt(
      names(scales)[j], answers[[j[1]]], nature[j[1]], is_rating[j[1]]
    )
  }
  is_listed <- function(scale) {
    scale$nature != "none" && sum(scale$shares) <= most_unlabelled
  }
  list(
    is_rating = unname(is_rating), is_listed = vapply(scales, is_listed, NA),
    doubts = lapply(unname(split(which(is_open), group[is_open])), doubt)
  )
}

order_doubt <- function(columns, answers, nature, is_rating) {
  if (is_rating) {
    return(new_doubt(columns, list(type = "category"), paste(
      "read as ratings, but the answers", quote_cells(answers, 3),
      "may have no order. If so:"
    )))
  }
  if (nature == "shuffled") {
    degrees <- label_degrees(answers)
    answers <- answers[order(replace(degrees, is.na(degrees), 0))]
  }
  new_doubt(
    columns, list(type = "rating", levels = answers),
    "read as categories, but they may be ratings. If so, check the order in:"
  )
}
