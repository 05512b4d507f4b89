# The user's data as a `rec`: see source-rec.R. A method that works from
# cross-products gives its `reading`, from `check_reading()`. `choose` may give
# the names of the columns to read, from those of all.
read_table <- function(X.quanti, X.quali = NULL, weights = NULL, reading = NULL,
                       arg = "X.quanti", choose = NULL, ...) {
  check_not_unclassed_moments(X.quanti)
  alone <- is.null(X.quali) && is.null(weights)
  if (alone && isTRUE(reading$is_of_variables)) {
    X.quanti <- recognise_correlations(X.quanti, arg) %||% X.quanti
  }
  reading <- reading %||% plain_reading()
  rec <- if (is_moments(X.quanti) || is_correlations(X.quanti)) {
    only_chosen(read_summary(X.quanti, alone, reading, arg, ...), choose)
  } else {
    raw <- gather_for_reading(X.quanti, X.quali, c(arg, "X.quali"))
    sources <- learn_sources(X.quanti, reading)
    if (!is.null(sources)) {
      whole <- unclass(attr(X.quanti, "whole"))
      raw$columns <- without_coded_terms(raw$columns, whole, sources)
    }
    known <- known_columns(raw, X.quanti)
    raw <- gather_covariates(raw, reading$adjust, X.quanti)
    raw <- with_row_weights(raw, weights, known, reading$codebook)
    if (!is.null(choose)) {
      names <- names(raw$columns)
      raw <- without_raw_columns(raw, setdiff(names, choose(names)))
    }
    `attr<-`(read_rows(raw, raw$weights, reading, ...)$rec, "sources", sources)
  }
  with_signs(rec, reading$signed)
}

only_chosen <- function(rec, choose) {
  names <- variable_names(rec)
  kept <- if (!is.null(choose)) which(names %in% choose(names))
  if (length(kept) %in% c(0, rec$p)) rec else select_variables(rec, kept)
}

read_summary <- function(x, is_alone, reading, arg, ...) {
  if (!is_alone) {
    abort_clustvar("argument", "A summary from {.fn {class(x)[1]}} holds all its
      columns and weights: give no {.arg X.quali} or {.arg weights}.")
  }
  if (is_moments(x)) {
    read_moments(check_moments(x, arg), reading, ...)
  } else {
    read_correlations(x, reading, ...)
  }
}

# For the methods that take only numeric columns.
read_numbers <- function(x, weights = NULL, ...) {
  # A categorical column is an error here anyway, so warnings about its
  # categories would only distract.
  quiet <- paste0("clustvar_warning_", c("identifier", "case"))
  rec <- suppressWarnings(
    read_table(x, weights = weights, arg = "x", ...), classes = quiet
  )
  abort_faults(fault("numeric_only", variable_names(rec)[is_categorical(rec)]))
  rec
}

profile_columns <- function(columns, weights) {
  # A cell is only read, which is an eighth of the usual work.
  run_engine(engine_profile, engine_rows(columns, weights),
    cells = length(columns) / 8 * length(columns[[1]])
  )
}

check_size <- function(raw, min_variables) {
  count <- length(raw$columns)
  if (count < min_variables) {
    unsplit <- count == 1 && looks_unsplit(raw$columns[[1]])
    abort_clustvar("size", c(
      "At least {min_variables} variable{?s} {?is/are} needed, but the data has
       {count}.",
      x = if (count == 1) "It holds only {enumerate(names(raw$columns))}.",
      i = if (unsplit) separator_remedy
    ))
  }
  if (raw$rows < 3) {
    abort_clustvar("size", "At least 3 rows are needed, but the data has
      {raw$rows}.")
  }
}

# A data frame, without the copies and checks of `data.frame()`.
as_frame <- function(columns, row_names) {
  attributes(columns) <- list(
    names = names(columns), class = "data.frame", row.names = row_names
  )
  columns
}
