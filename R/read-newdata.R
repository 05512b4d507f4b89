# New rows, read as the training data of `rec` was: its columns, matched by
# name, with its types, units and categories.
read_newdata <- function(rec, X.quanti, X.quali = NULL, arg = "X.quanti") {
  variables <- variable_names(rec)
  if (is_one_row(X.quanti, variables)) {
    X.quanti <- t(X.quanti)
  }
  X.quanti <- with_computed(rec, X.quanti)
  raw <- gather_columns(X.quanti, X.quali, c(arg, "X.quali"))
  columns <- raw$columns[match_columns(variables, names(raw$columns))]
  check_positions(raw$unnamed, rec)
  names(columns) <- variables
  treatment <- treatment_of(rec)
  ratings <- treatment$ratings[names(treatment$ratings) %in% variables]
  rated <- as_trained_ratings(columns, ratings)
  abort_faults(rated$faults)
  is_other <- !variables %in% names(ratings)
  columns <- as_trained_numbers(rated$columns, rec, is_other)
  read <- apply_columns(trained_description(rec, ratings), columns)
  abort_faults(c(
    read$faults, fault("infinite", infinite_columns(read$columns))
  ))
  check_some_seen(read, columns)
  warn_unseen(read$unseen)
  columns <- read$columns
  as_codes <- function(x, scale) as.vector(scale)[x]
  columns[names(ratings)] <- Map(as_codes, columns[names(ratings)], ratings)
  columns <- apply_screen(treatment$screen, columns)
  if (has_ranks(rec)) {
    columns <- as_ranks(columns, scales = rank_scales(rec))
  }
  as_frame(columns, raw$row_names)
}

# One row of a matrix, which `[` turns into a named vector.
is_one_row <- function(x, variables) {
  is.numeric(x) && is.null(dim(x)) && any(variables %in% names(x))
}

match_columns <- function(needed, given) {
  comparable <- function(names) clean_text(names, trim = FALSE)$labels
  found <- match(needed, given)
  if (anyNA(found)) {
    loose <- match(comparable(needed), comparable(given))
    found <- ifelse(is.na(found), loose, found)
  }
  if (anyNA(found)) {
    found <- ifelse(is.na(found), match_repaired(needed, given, found), found)
  }
  if (anyNA(found)) {
    absent <- needed[is.na(found)]
    abort_clustvar("missing_columns", c(
      "The new data lacks {length(absent)} column{?s} of the training data.",
      x = "Missing: {enumerate(absent)}."
    ), columns = absent)
  }
  found
}

# `read.csv()` and `data.frame()` put names through `make.names()`. Only a
# match that is the one possible counts.
match_repaired <- function(needed, given, found) {
  if_unique <- function(names, taken) {
    names <- replace(make.names(names), taken, NA)
    replace(names, names %in% names[duplicated(names)], NA)
  }
  wanted <- if_unique(needed, !is.na(found))
  match(wanted, if_unique(given, found[!is.na(found)]), incomparables = NA)
}

# Columns without names are known by their positions, which an extra one shifts.
check_positions <- function(unnamed, rec) {
  variables <- variable_names(rec)
  known <- c(variables, attr(rec, "dropped"), attr(rec, "unused"))
  extra <- length(setdiff(unnamed, known))
  if (extra > 0 && any(unnamed %in% variables)) {
    abort_clustvar("size", c(
      "The new data has {extra} more column{?s} than the training data, and no
       names to tell which.",
      i = "Give the same columns in the same order, or name them."
    ))
  }
}

# A column of which no cell is known is in another coding, and would count as
# missing throughout. One cell alone may just be of a rare category.
check_some_seen <- function(read, given) {
  is_foreign <- function(name) {
    cells <- label_cells(given[[name]])
    all(is.na(read$columns[[name]])) &&
      sum(!is.na(cells$labels[cells$codes])) > 1
  }
  foreign <- Filter(is_foreign, names(read$unseen))
  if (length(foreign) > 0) {
    abort_clustvar("unseen", c(
      "{name_columns(foreign)}: none of the categories occurred in training.",
      x = "The new data has {quote_cells(read$unseen[[foreign[1]]])}, where
        training had {quote_cells(levels(read$columns[[foreign[1]]]))}.",
      i = "Code them as in training, or make them {.code NA}."
    ), columns = foreign)
  }
}

warn_unseen <- function(unseen) {
  if (length(unseen) > 0) {
    warn_clustvar("unseen", c(
      "{name_columns(names(unseen))}: categories that training did not have,
       such as {quote_cells(unique(unlist(unseen)))}.",
      i = "They are treated as missing."
    ), columns = names(unseen))
  }
}
