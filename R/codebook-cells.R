# The cells of any rows, read by the entries of a codebook.

# The `columns` in which each label of a number or a rating is replaced by its
# code, and each label for a missing value by NA. Also gives the names of the
# columns that `changed`, and the `unseen` labels that have no code.
read_labels <- function(book, columns, boxes) {
  book <- entries_for(book, names(columns))
  is_bare <- is_bare_number(columns)
  is_category <- book$type == "category"
  is_coded <- has_codes(book)
  todo <- which(
    is_category & (is_coded | lengths(book$missing) > 0) |
      !is_category & (!is_bare | is_coded)
  )
  read_one <- function(j) {
    x <- columns[[j]]
    if (!column_kind(x) %in% c("numeric", "categorical")) {
      NULL
    } else if (is_category[j]) {
      read_categories(x, entry_at(book, j))
    } else {
      read_answers(x, entry_at(book, j), book$variable[j] %in% boxes)
    }
  }
  read <- Filter(
    length, stats::setNames(lapply(todo, read_one), names(columns)[todo])
  )
  list(
    columns = replace(columns, names(read), lapply(read, `[[`, "values")),
    changed = names(read), unseen = Filter(length, lapply(read, `[[`, "unseen"))
  )
}

# Per distinct cell, whether it is one of the codes or labels for `missing`.
is_missing_cell <- function(cells, missing) {
  labels <- setdiff(names(missing), "")
  numbers <- cells$numbers %||% as_numerals(cells$labels)
  numbers %in% stats::na.omit(missing) |
    !is.na(match_labels(cells$labels, labels))
}

read_categories <- function(x, entry) {
  cells <- label_cells(x)
  is_missing <- is_missing_cell(cells, entry$missing)
  if (column_kind(x) == "numeric" && !anyNA(entry$levels %||% NA)) {
    labels <- names(entry$levels)[match(cells$numbers, entry$levels)]
    labels <- replace(
      ifelse(is.na(labels), cells$labels, labels), is_missing, NA
    )
    list(values = factor(labels)[cells$codes])
  } else if (any(is_missing)) {
    values <- replace(unclass(x), which(is_missing[cells$codes]), NA)
    list(values = `oldClass<-`(values, oldClass(x)))
  }
}

# A cell counts as the code of its label, or else as its own number.
read_answers <- function(x, entry, is_box) {
  levels <- entry$levels
  is_bare <- column_kind(x) == "numeric" && !is_labelled_numbers(x)
  if (is_bare && !is_renumbered(levels)) {
    return(NULL)
  }
  # Most factors have just the levels, which spares matching their text.
  if (is.factor(x) && identical(levels(x), names(levels))) {
    return(list(values = unname(levels)[x]))
  }
  cells <- label_cells(x)
  labels <- replace(cells$labels, cells$labels %in% na_category, NA)
  if ("" %in% names(levels)) {
    labels[cells$blank | is_box & is.na(labels)] <- ""
  }
  is_missing <- is_missing_cell(cells, entry$missing) | is.na(labels)
  codes <- cell_codes(replace(labels, is_missing, NA), cells$numbers, levels)
  is_used <- tabulate(cells$codes, length(labels)) > 0
  unseen <- unique(labels[is_used & !is_missing & is.na(codes)])
  list(
    values = replace(codes, is_missing, NA)[cells$codes],
    unseen = if (length(unseen) > 0) unseen[!is_no_answer(unseen)]
  )
}

# Whether the labels are numbers, but not their own codes, as in an ordered
# factor that runs from 5 down to 1. A number then stands for its label.
is_renumbered <- function(levels) {
  numerals <- as_numerals(names(levels))
  !anyNA(numerals) && any(numerals != levels)
}

# The codes of distinct cells, from their `labels` and any own `numbers`.
cell_codes <- function(labels, numbers, levels) {
  codes <- c(double(), unname(levels))[match_labels(labels, names(levels))]
  if (is_renumbered(levels)) {
    return(codes)
  }
  # A value without a label stands for its own number, even if the label of
  # another value spells that number.
  is_open <- is.na(codes) | labels %in% number_labels(numbers)
  codes[is_open] <- (numbers %||% as_numerals(labels))[is_open]
  open <- which(is.na(codes) & !is.na(labels) & length(levels) > 0)
  replace(codes, open, spelled_numbers(labels[open]))
}

# The names of the tick boxes in which NA means that the box was left empty.
# That is not so in a box that has blank cells too: its NA are missing answers.
rated_boxes <- function(book, columns) {
  has_blank <- function(levels) "" %in% names(levels)
  j <- which(book$type == "rating" & lengths(book$levels) == 2)
  boxes <- book$variable[j[vapply(book$levels[j], has_blank, NA)]]
  Filter(function(name) {
    x <- columns[[name]]
    is.character(x) && !(anyNA(x) && any(label_cells(x)$blank))
  }, boxes)
}

# The numeric `columns` with NA for their codes and for what is outside their
# ends. Per column that had any, `lost` has all those values, and `outside` has
# the ones that are no code, named by their rows.
drop_values <- function(book, columns) {
  book <- entries_for(book, names(columns))
  lost <- outside <- list()
  todo <- lengths(book$missing) > 0 | !is.na(book$low) | !is.na(book$high)
  for (j in which(todo & !are_factors(columns))) {
    x <- columns[[j]]
    is_code <- function(values) values %in% stats::na.omit(book$missing[[j]])
    is_lost <- function(values) {
      is_code(values) | values < book$low[j] | values > book$high[j]
    }
    values <- stored_values(x)
    if (any(is_lost(c(values, if (is_sparse(x)) 0)), na.rm = TRUE)) {
      all <- plain_column(x)
      rows <- which(is_lost(all))
      name <- book$variable[j]
      lost[[name]] <- all[rows]
      strays <- stats::setNames(all[rows], rows)[!is_code(all[rows])]
      outside[[name]] <- if (length(strays) > 0) strays
      columns[[j]] <- change_values(x, \(v) replace(v, which(is_lost(v)), NA))
    }
  }
  list(columns = columns, lost = lost, outside = outside)
}

warn_outside <- function(outside, book,
                         remedy = "declare wider `ends` in the codebook") {
  if (length(outside) == 0) {
    return()
  }
  book <- entries_for(book, names(outside))
  rows <- sort(unique(as.integer(unlist(lapply(outside, names)))))
  line <- function(j) {
    sprintf(
      "%s runs from %s to %s, but has %s in %s.",
      name_columns(book$variable[j]),
      book$low[j], book$high[j], enumerate(sort(unique(outside[[j]])), "", 5),
      name_rows(as.integer(names(outside[[j]])))
    )
  }
  lines <- vapply(seq_len(min(5, length(outside))), line, "")
  rlang::warn(c(
    format_bullets("{sum(lengths(outside))} answer{?s} outside the ends of the
      scale {?counts/count} as missing."),
    stats::setNames(lines, rep("x", length(lines))),
    x = if (length(outside) > 5) {
      paste0("Likewise ", enumerate(names(outside)[-(1:5)], most = 10), ".")
    },
    i = paste0("If that is wrong, ", remedy, ".")
  ), class = warning_classes("outside"), columns = names(outside), rows = rows)
}
