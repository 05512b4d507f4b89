# Ratings: ordered factors and labelled items, which count as their codes. The
# scale of one is its codes, named by their labels.

# Fewer columns may share their labels by chance, as two regions do.
least_battery <- 3

# NULL for a column that cannot be a rating.
rating_scale <- function(x) {
  if (is.ordered(x) && is.null(dim(x))) {
    labels <- clean_text(levels(x), trim = FALSE)$labels
    codes <- stats::setNames(as.double(seq_along(labels)), labels)
    structure(codes[!is.na(labels)], ordered = TRUE)
  } else if (is_labelled_numbers(x) && is_fully_labelled(x)) {
    scale <- unname(attr(x, "labels", exact = TRUE))
    attributes(scale) <- attributes(x)[setdiff(names(attributes(x)), "names")]
    labels <- clean_text(labelled_text(scale), trim = TRUE)$labels
    sort(stats::setNames(as_numbers(scale), labels))
  }
}

rating_scales <- function(columns) {
  Filter(length, lapply(columns[!is_bare_number(columns)], rating_scale))
}

# Of the `scales`, those that are ordered or that a battery shares.
keep_ratings <- function(scales) {
  kinds <- match(lapply(scales, deparse1), lapply(scales, deparse1))
  is_ordered <- vapply(scales, \(scale) isTRUE(attr(scale, "ordered")), NA)
  scales[is_ordered | tabulate(kinds)[kinds] >= least_battery]
}

rating_codes <- function(x) {
  codes <- as_numbers(x)
  if (is.ordered(x)) replace(codes, is.na(levels(x))[x], NA) else codes
}

# The `raw` table with its `ratings` as numbers, if the `reading` asks for that.
read_ratings <- function(raw, reading) {
  if (!reading$ordinal && !reading$warns[["ordinal"]]) {
    return(raw)
  }
  ratings <- keep_ratings(rating_scales(raw$columns))
  if (!reading$ordinal) {
    warn_unread_ratings(ratings)
    return(raw)
  }
  is_rating <- names(raw$columns) %in% names(ratings)
  raw$given <- raw$columns
  raw$columns[is_rating] <- lapply(raw$columns[is_rating], rating_codes)
  raw$roles[is_rating] <- "any"
  c(raw, list(ratings = ratings))
}

# Two categories have one contrast, so their order changes nothing.
warn_unread_ratings <- function(ratings) {
  names <- names(ratings)[lengths(ratings) > 2]
  if (length(names) >= least_battery) {
    warn_clustvar("ordinal", c(
      "{name_columns(names, 5)}: ratings, whose order is ignored.",
      i = "A score may then measure how extreme the answers are. Give
        {.code ordinal = TRUE}, or {.code ordinal = FALSE} to keep this."
    ), columns = names)
  }
}

# New `columns` in any form of a rating, made ready for the `ratings` of
# training: as factors of their labels, with the `faults` of those that are not.
as_trained_ratings <- function(columns, ratings) {
  as_labels <- function(x, scale) {
    is_text <- column_kind(x) != "numeric" && (
      !is_labelled_numbers(x) || all(labelled_text(x) %in% c(names(scale), NA))
    )
    if (is_text) {
      return(x)
    }
    numerals <- suppressWarnings(as.double(names(scale)))
    is_numeral <- isTRUE(attr(scale, "ordered")) && !anyNA(numerals)
    values <- as_numbers(x)
    found <- match(values, if (is_numeral) numerals else scale)
    if (!any(is.na(found) & !is.na(values))) factor(names(scale)[found])
  }
  read <- Map(as_labels, columns[names(ratings)], ratings)
  is_foreign <- vapply(read, is.null, NA)
  columns[names(read)[!is_foreign]] <- read[!is_foreign]
  list(columns = columns, faults = fault("off_scale", names(read)[is_foreign]))
}

# New ordered factors for the numeric columns of `rec`, as numbers where it is
# clear which: their labels, or codes that span just what training did.
as_trained_numbers <- function(columns, rec, chosen) {
  wanted <- chosen & !is_categorical(rec) & vapply(columns, is.ordered, NA)
  ends <- if (can(rec, "rows") && any(wanted)) {
    range(unlist(rec$X[wanted], use.names = FALSE), na.rm = TRUE)
  }
  convert <- function(x) {
    numerals <- suppressWarnings(as.double(levels(x)))
    if (!anyNA(numerals)) {
      numerals[x]
    } else if (identical(ends, c(1, nlevels(x) + 0))) {
      rating_codes(x)
    } else {
      x
    }
  }
  replace(columns, wanted, lapply(columns[wanted], convert))
}

# Text has no known order, so it stays categorical.
suggest_order <- function(text) {
  sets <- lapply(text[category_counts(text) %in% 3:11], levels)
  kinds <- match(sets, sets)
  if (max(0, tabulate(kinds)) < least_battery) {
    return()
  }
  answers <- sets[[which.max(tabulate(kinds))]]
  items <- names(Filter(\(x) is.factor(x) && all(levels(x) %in% answers), text))
  order <- likely_order(text[names(sets)[kinds == which.max(tabulate(kinds))]])
  line <- sprintf(
    "items <- %s; data[items] <- lapply(data[items], ordered, levels = %s)",
    deparse1(items), deparse1(answers[order])
  )
  inform_clustvar("order", c(
    "{length(items)} text columns share one set of answers, and were read as
     unordered.",
    i = "If they are ratings, check the order of the levels here, and run:",
    " " = "{line}"
  ), columns = items, code = line)
}

# The order that correspondence analysis gives the answers, on the most related
# pair of the first few `items`.
likely_order <- function(items) {
  items <- utils::head(items, 8)
  analyse <- function(pair) {
    counts <- table(items[[pair[1]]], items[[pair[2]]]) + 1e-3
    expected <- outer(rowSums(counts), colSums(counts)) / sum(counts)
    first <- svd((counts - expected) / sqrt(expected), nu = 1, nv = 0)
    list(value = first$d[1], places = first$u[, 1] / sqrt(rowSums(counts)))
  }
  found <- utils::combn(length(items), 2, analyse, simplify = FALSE)
  order(found[[which.max(vapply(found, `[[`, 0, "value"))]]$places)
}
