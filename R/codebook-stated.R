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
  book$type[todo[kinds == "categorical"]] <- "category"
  book$type[which(raw$roles == "categorical")] <- "category"
  book$label[todo] <- vapply(columns[todo], column_text, "")
  labels <- raw$labels[names(raw$labels) %in% book$variable]
  book$label[match(names(labels), book$variable)] <- labels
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
  book <- set_entries(
    book, todo[field("nature") == "number"],
    list(type = "number", levels = list(NULL))
  )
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

# A column with more distinct labels is an identifier or free text. It is no
# scale, and reading the words of each label would take long.
most_labels_read <- 1000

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
  if (length(labels) %in% seq_len(most_labels_read) || is.ordered(x)) {
    list(form = form, levels = coded(NA, labels))
  }
}

# Also has the codes that the file declares `absent`, and the share of the
# cells on each `unlabelled` value, which is that value's name.
labelled_scale <- function(x) {
  levels <- sort(value_labels(x) %||% stats::setNames(double(), character()))
  values <- stats::na.omit(labelled_values(x))
  others <- values[!values %in% levels]
  distinct <- sort(unique(others))
  counts <- tabulate(match(others, distinct), length(distinct))
  is_absent <- is_declared_missing(levels, x) | are_below_zero(levels, distinct)
  list(
    form = "labelled", levels = levels, absent = levels[is_absent],
    unlabelled = distinct, shares = counts / length(values)
  )
}

# Which `codes` stand for a missing answer because they are negative, as in many
# archives. They are real answers on a scale that is symmetric about zero, or
# where the `unlabelled` values are negative too.
are_below_zero <- function(codes, unlabelled) {
  answers <- c(codes[!is_no_answer(names(codes))], unlabelled)
  top <- max(answers, 0)
  is_mirrored <- -top %in% answers & -1 %in% answers & codes >= -top
  codes < 0 & !is_mirrored & all(unlabelled >= 0) & any(answers >= 0)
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
  # A label such as "Refused" means no answer only if several columns have such
  # labels. In one factor alone it may be the outcome of a loan.
  has_some <- lengths(lapply(scales, `[[`, "missing")) > 0
  for (j in which(has_some & sum(has_some) == 1)) {
    if (scales[[j]]$form %in% c("factor", "text")) {
      scales[[j]]$answers <- scales[[j]]$levels
      scales[[j]][c("missing", "apart")] <- NULL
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
    !is.unsorted(tolower(names(levels))) &&
    anyNA(spelled_numbers(names(levels)))
  is_middle <- seq_along(levels) == stats::median(answers) &
    length(answers) >= 4 & !scale$is_sorted
  is_missing <- is_missing & !is_middle %in% TRUE &
    (length(answers) >= 2 || scale$form == "labelled")
  is_missing <- is_missing | levels %in% scale$absent
  scale$answers <- levels[!is_missing]
  scale$missing <- if (any(is_missing)) levels[is_missing]
  if (scale$form == "factor" && !scale$is_sorted) {
    scale <- without_levels_apart(scale, cumsum(is_missing)[!is_missing])
  }
  scale
}

# A factor has lost the codes of its file, but keeps their order. If a few
# levels come after one such as "Don't know", they were special codes too, and
# are set `apart` from the scale. `runs` gives the same number to answers that
# no such level separates.
without_levels_apart <- function(scale, runs) {
  is_main <- runs + 1 == which.max(tabulate(runs + 1))
  if (!all(is_main) && sum(is_main) > 2 * sum(!is_main)) {
    scale$apart <- scale$answers[!is_main]
    scale$answers <- scale$answers[is_main]
  }
  scale
}

# Two columns are on one scale if more than this share of the answers of one are
# among those of the other. Different scales often share one or two, such as
# "never" and "sometimes".
least_shared_answers <- 0.6

# A column of text shows only the answers that someone gave, and so may lack a
# point of its scale. Columns that are on the same scale therefore pool their
# answers.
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
    at <- Position(\(pool) mean(set %in% pool) > least_shared_answers, pools)
    at <- if (is.na(at)) length(pools) + 1 else at
    pools[[at]] <- sort(union(unlist(pools[at]), set))
    for (i in j[sets %in% list(set)]) scales[[i]]$pool <- at
  }
  lapply(scales, function(scale) {
    if (!is.null(scale$pool)) scale$answers <- coded(NA, pools[[scale$pool]])
    scale
  })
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
  # Two answers give the same correlations in either order, so their order
  # cannot be wrong.
  is_pair <- lengths(answers) == 2
  is_survey <- vapply(scales, is_from_survey, NA)
  is_graded <- nature == "worded" | nature == "rating" & !is_pair
  is_likely <- is_pair & is_shared & is_survey |
    !is_pair & sharing >= least_likely_battery
  is_rating <- nature == "rating" | nature == "listed" & is_likely |
    nature == "worded" & (is_survey | sum(is_graded) >= least_battery)
  is_open <- nature %in% c("listed", "shuffled") & is_shared & !is_pair
  has_odd_end <- is_rating & !is_open & lengths(lapply(scales, odd_ends)) > 0
  doubts <- function(chosen, doubt) {
    alike <- unname(split(which(chosen), group[chosen]))
    lapply(alike, function(j) doubt(scales[j], is_rating[j[1]]))
  }
  is_listed <- function(scale) {
    scale$nature != "none" && sum(scale$shares) <= most_unlabelled
  }
  list(
    is_rating = unname(is_rating), is_listed = vapply(scales, is_listed, NA),
    doubts = c(doubts(is_open, order_doubt), doubts(has_odd_end, end_doubt))
  )
}

# The first or last levels of a worded scale that are no words of degree, such
# as "Abroad" after "Never" to "Always". They may be no answers at all, and a
# factor has lost the codes that would tell.
odd_ends <- function(scale) {
  if (scale$nature != "worded") {
    return(NULL)
  }
  is_graded <- !is.na(label_degrees(names(scale$answers)))
  is_inside <- cumsum(is_graded) > 0 & rev(cumsum(rev(is_graded))) > 0
  names(scale$answers)[!is_inside]
}

# The doubt about the `odd_ends()` of some `scales` that have the same answers.
end_doubt <- function(scales, is_rating) {
  odd <- odd_ends(scales[[1]])
  known <- unlist(lapply(scales, function(scale) names(scale$missing)))
  change <- list(
    levels = setdiff(names(scales[[1]]$answers), odd),
    missing = union(odd, known)
  )
  new_doubt(names(scales), change, paste(
    quote_cells(odd), "was read as an end of the scale. If it is no answer:"
  ))
}

order_doubt <- function(scales, is_rating) {
  answers <- names(scales[[1]]$answers)
  if (is_rating) {
    return(new_doubt(names(scales), list(type = "category"), paste(
      "read as ratings, but the answers", quote_cells(answers, 3),
      "may have no order. If so:"
    )))
  }
  if (scales[[1]]$nature == "shuffled") {
    degrees <- label_degrees(answers)
    answers <- answers[order(replace(degrees, is.na(degrees), 0))]
  }
  change <- list(type = "rating", levels = answers)
  labels <- function(part) unlist(lapply(scales, \(scale) names(scale[[part]])))
  if (length(labels("apart")) > 0) {
    change$missing <- union(labels("apart"), labels("missing"))
  }
  new_doubt(
    names(scales), change,
    "read as categories, but they may be ratings. If so, check the order in:"
  )
}
