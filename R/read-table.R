# The user's data as a `rec`: see source-rec.R. A method that works from
# cross-products gives its `reading`, from `check_reading()`.
read_table <- function(X.quanti, X.quali = NULL, weights = NULL, reading = NULL,
                       arg = "X.quanti", ...) {
  check_not_unclassed_moments(X.quanti)
  alone <- is.null(X.quali) && is.null(weights)
  if (alone && !is.null(reading)) {
    X.quanti <- recognise_correlations(X.quanti, arg) %||% X.quanti
  }
  reading <- reading %||% check_reading()
  if (!is_moments(X.quanti) && !is_correlations(X.quanti)) {
    raw <- gather_for_reading(X.quanti, X.quali, c(arg, "X.quali"))
    return(read_rows(raw, weights, reading, ...)$rec)
  }
  if (!alone) {
    abort_clustvar("argument", "A summary from {.fn {class(X.quanti)[1]}} holds
      all its columns and weights: give no {.arg X.quali} or {.arg weights}.")
  }
  if (is_moments(X.quanti)) {
    read_moments(check_moments(X.quanti, arg), reading, ...)
  } else {
    read_correlations(X.quanti, reading, ...)
  }
}

# The `rec` of a table, and its `description`. With `drop`, useless columns are
# left out, and named in the attribute `dropped`.
read_rows <- function(raw, weights = NULL, reading = check_reading(),
                      min_variables = 2, drop = FALSE) {
  check_size(raw, min_variables)
  if (isTRUE(raw$is_grouped)) {
    inform_clustvar("groups", c(
      "The table's groups are ignored, and their columns are variables too.",
      i = "For a result per group, use {.fn dplyr::group_map}. To silence this,
        use {.fn dplyr::ungroup}."
    ))
  }
  # data.table edits columns in place, which must not reach a result.
  raw <- rlang::duplicate(raw)
  weights <- rlang::duplicate(check_weights(weights, raw$rows))
  sizes <- size_rows(tally_rows(weights, raw$rows), reading$weight_type)
  description <- learn_and_apply(raw, weights)
  columns <- description$columns
  if (length(columns) == 0) {
    abort_faults(description$faults)
  }
  profile <- profile_columns(columns, weights)
  dropped <- judge_columns(description, profile, sizes, drop, min_variables)
  if (length(dropped) > 0) {
    columns <- columns[!names(columns) %in% dropped]
    profile <- profile_columns(columns, weights)
  }
  warn_empty_rows(profile$empty_rows)
  warn_total_rows(columns, raw$row_names, if (is.null(weights)) profile)
  treated <- treat_rows(columns, weights, profile, sizes, reading)
  rec <- new_rec(
    as_frame(columns, raw$row_names), treated$means, treated$spreads,
    treated$source, units = description$units, dropped = dropped,
    types = keep_types(raw$given %||% raw$columns, columns)
  )
  list(rec = rec, description = description)
}

# The `source`, `means` and `spreads` of the columns, once ranks are taken and
# gaps are dealt with.
treat_rows <- function(columns, weights, profile, sizes, reading) {
  observed <- stats::setNames(profile$observed, names(columns))
  ranked <- if (reading$ranks) as_ranks(columns, weights)
  source <- function(kind, ...) {
    new_source(kind,
      weights = weights, ranked = pack_columns(ranked),
      gaps = missing_share(observed), ..., sizes = sizes
    )
  }
  if (!uses_pairwise(reading, observed)) {
    profile <- if (reading$ranks) profile_columns(ranked, weights) else profile
    return(c(profile$recoding, list(source = source("rows"))))
  }
  found <- take_pairwise(ranked %||% columns, weights, sizes$cases)
  sizes$size <- sizes$size * found$typical_share
  if (!is.null(sizes$other)) {
    sizes$other$size <- sizes$other$size * found$typical_share
  }
  c(found$recoding, list(source = source(
    "pairwise", products = found$products, least_share = found$least_share
  )))
}

# For the methods that take only numeric columns.
read_numbers <- function(x, weights = NULL, ...) {
  # What makes categories suspect is beside the point here.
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
