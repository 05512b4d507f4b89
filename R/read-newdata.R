# New rows, read as the training data of `rec` was: its columns, matched by
# name, with its types, units and categories. With `skips_absent`, a column that
# they lack is all gaps, and the attribute `absent` names it. `as_answered`,
# the numbers are neither bounded, adjusted nor ranked.
read_newdata <- function(rec, X.quanti, X.quali = NULL, arg = "X.quanti",
                         adjust = NULL, skips_absent = FALSE,
                         as_answered = FALSE) {
  variables <- variable_names(rec)
  if (is_one_row(X.quanti, variables)) {
    X.quanti <- t(X.quanti)
  }
  raw <- gather_columns(
    with_computed(rec, X.quanti), X.quali, c(arg, "X.quali")
  )
  found <- match_columns(variables, names(raw$columns), skips_absent)
  check_positions(raw$unnamed, rec)
  columns <- stats::setNames(raw$columns[found], variables)
  columns[is.na(found)] <- list(rep(NA, raw$rows))
  columns <- as_trained(columns, rec, as_answered)
  if (!as_answered) {
    given <- c(sample_columns(X.quanti), raw$columns)
    columns <- as_modelled(
      columns, rec, c(new_covariates(adjust, raw, rec), given)
    )
  }
  absent <- if (anyNA(found)) variables[is.na(found)]
  structure(as_frame(columns, raw$row_names), absent = absent)
}

as_modelled <- function(columns, rec, covariates) {
  if (!is.null(adjustment_of(rec))) {
    columns <- apply_adjustment(adjustment_of(rec), columns, covariates)
  }
  if (has_ranks(rec)) as_ranks(columns, scales = rank_scales(rec)) else columns
}

# The columns of the table `adjust`. A formula only repeats that of the fit.
new_covariates <- function(adjust, raw, rec) {
  if (is.null(adjust) || rlang::is_formula(adjust)) {
    return(list())
  }
  if (is.null(adjustment_of(rec))) {
    abort_argument("adjust", "left out for a fit without covariates", adjust)
  }
  columns <- gather_beside(adjust, raw$rows, raw$row_names, "adjust")$columns
  needed <- names(adjustment_of(rec)$model$description$templates)
  if (is_single_column(adjust)) stats::setNames(columns, needed[1]) else columns
}

# The `columns` of new rows as the numbers and factors of training.
as_trained <- function(columns, rec, as_answered) {
  variables <- names(columns)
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
  steps <- c("codes", if (!as_answered) "bounds", "rare")
  apply_screen(treatment$screen[names(treatment$screen) %in% steps], columns)
}

# One row of a matrix, which `[` turns into a named vector.
is_one_row <- function(x, variables) {
  is.numeric(x) && is.null(dim(x)) && any(variables %in% names(x))
}

match_columns <- function(needed, given, skips_absent = FALSE) {
  comparable <- function(names) clean_text(names, trim = FALSE)$labels
  found <- match(needed, given)
  if (anyNA(found)) {
    loose <- match(comparable(needed), comparable(given))
    found <- ifelse(is.na(found), loose, found)
  }
  if (anyNA(found)) {
    found <- ifelse(is.na(found), match_repaired(needed, given, found), found)
  }
  if (anyNA(found) && (!skips_absent || all(is.na(found)))) {
    absent <- needed[is.na(found)]
    abort_clustvar("missing_columns", c(
      "The new data lacks {length(absent)} column{?s} of the training data.",
      x = "Missing: {enumerate(absent)}.",
      i = if (!all(is.na(found))) 'To score clusters from the members that are
        there, give {.fn predict} the argument {.code absent = "skip"}.'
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
