# New rows, read as the training data of `rec` was: its columns, matched by
# name, after its steps. With `skips_absent`, a column that they lack is all
# gaps, and the attribute `absent` names it. `as_answered`, they stop after the
# codebook.
read_newdata <- function(rec, X.quanti, X.quali = NULL, arg = "X.quanti",
                         adjust = NULL, skips_absent = FALSE,
                         as_answered = FALSE) {
  variables <- variable_names(rec)
  if (is_one_row(X.quanti, variables)) {
    X.quanti <- t(X.quanti)
  }
  raw <- gather_columns(
    with_computed(rec, with_assay_of(X.quanti, rec)), X.quali,
    c(arg, "X.quali")
  )
  found <- match_columns(variables, names(raw$columns), skips_absent)
  check_positions(raw$unnamed, rec)
  columns <- stats::setNames(raw$columns[found], variables)
  columns[is.na(found)] <- list(rep(NA, raw$rows))
  covariates <- c(
    new_covariates(adjust, raw, rec), sample_columns(X.quanti), raw$columns
  )
  steps <- if (as_answered) steps_of(rec)[1] else steps_of(rec)
  columns <- replay_steps(steps, columns, rec, covariates)
  absent <- if (anyNA(found)) variables[is.na(found)]
  structure(
    as_frame(columns, raw$row_names),
    absent = absent, deferred = attr(columns, "deferred")
  )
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
  needed <- adjustment_of(rec)$model$book$variable
  if (is_single_column(adjust)) stats::setNames(columns, needed[1]) else columns
}

# A rating that was plain numbers in training may come as a factor in new rows.
# This gives the book of the codebook `step` the codes of that factor's levels,
# but only if they run over the same range as training's numbers did.
with_implied_levels <- function(step, columns) {
  book <- step$book
  factors <- Filter(is.factor, columns[!is_bare_number(columns)])
  j <- match(names(factors), book$variable)
  is_open <- book$type[j] != "category" & lengths(book$levels[j]) == 0
  if (!any(is_open)) {
    return(book)
  }
  j <- j[is_open]
  own <- stated_book(list(columns = factors[is_open]), TRUE, TRUE)$book
  seen <- step$answers[1:2, colnames(step$answers) %in% own$variable]
  ends <- c(book$low[j], book$high[j], seen)
  ends <- if (all(is.na(ends))) c(NA, NA) else range(ends, na.rm = TRUE)
  fits <- which(own$low == ends[1] & own$high == ends[2])
  book$missing[j] <- Map(c, book$missing[j], own$missing)
  set_entries(book, j[fits], list(levels = own$levels[fits]))
}

# Ratings that start one lower or higher than in training are in another coding,
# and would all be off by one.
check_not_shifted <- function(book, columns, outside) {
  book <- entries_for(book, names(outside))
  count <- function(ends) {
    sum(unlist(Map(`==`, columns[book$variable], ends)), na.rm = TRUE)
  }
  cells <- sum(lengths(columns[book$variable]))
  is_shifted <- function(beyond, other_end) {
    count(beyond) >= max(3, cells / 20) && count(other_end) == 0
  }
  if (is_shifted(book$low - 1, book$high) ||
      is_shifted(book$high + 1, book$low)) {
    abort_faults(fault("off_scale", book$variable))
  }
}

# One row of a matrix, which `[` turns into a named vector.
is_one_row <- function(x, variables) {
  is.numeric(x) && is.null(dim(x)) && any(variables %in% names(x))
}

# The place of each `needed` name among those `given`, or NA.
match_names <- function(needed, given) {
  comparable <- function(names) clean_text(names, trim = FALSE)$labels
  found <- match(needed, given)
  if (anyNA(found)) {
    loose <- match(comparable(needed), comparable(given))
    found <- ifelse(is.na(found), loose, found)
  }
  if (anyNA(found)) {
    found <- ifelse(is.na(found), match_repaired(needed, given, found), found)
  }
  found
}

match_columns <- function(needed, given, skips_absent = FALSE) {
  found <- match_names(needed, given)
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

# Matches the names that `read.csv()` or `data.frame()` have changed with
# `make.names()`. A match counts only if no other name could have been changed
# to the same.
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
  known <- c(book_of(rec)$variable, attr(rec, "dropped"), attr(rec, "unused"))
  extra <- length(setdiff(unnamed, known))
  if (extra > 0 && any(unnamed %in% variables)) {
    abort_clustvar("size", c(
      "The new data has {extra} more column{?s} than the training data, and no
       names to tell which.",
      i = "Give the same columns in the same order, or name them."
    ))
  }
}

# Stops if no cell of a new column is a category of training. The column is then
# in another coding, and would be missing throughout. A single cell is let
# through, since it may just be of a rare category.
check_some_seen <- function(read, given, book) {
  is_foreign <- function(name) {
    cells <- label_cells(given[[name]])
    all(is.na(read$columns[[name]])) &&
      sum(!is.na(cells$labels[cells$codes])) > 1
  }
  foreign <- Filter(is_foreign, names(read$unseen))
  if (length(foreign) > 0) {
    trained <- levels(read$columns[[foreign[1]]]) %||%
      names(entries_for(book, foreign[1])$levels[[1]])
    abort_clustvar("unseen", c(
      "{name_columns(foreign)}: none of the categories occurred in training.",
      x = "The new data has {quote_cells(read$unseen[[foreign[1]]])}, where
        training had {quote_cells(trained)}.",
      i = "Code them as in training, or make them {.code NA}."
    ), columns = foreign, trained = trained)
  }
}

warn_unseen <- function(unseen) {
  if (length(unseen) > 0) {
    warn_clustvar("unseen", c(
      "{name_columns(names(unseen))}: categories that training did not have,
       such as {quote_cells(unique(unlist(unseen)))}.",
      i = "They are treated as missing."
    ), columns = names(unseen), labels = unique(unlist(unseen)))
  }
}
