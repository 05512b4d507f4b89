# From the columns of a table to its `rec`, by the steps of treat-steps.R.

# The `rec` of a table, and its `description`. With `drop`, useless columns are
# left out, and named in the attribute `dropped`.
read_rows <- function(raw, weights = NULL, reading = plain_reading(),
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
  reading[c("min_variables", "drop")] <- list(min_variables, drop)
  table <- learn_steps(with_covariates(raw, weights, reading), reading)
  check_size(c(table["columns"], raw["rows"]), min_variables)
  diagnose_rows(table, reading)
  recoded <- recode_table(table, reading)
  recoded <- with_deferred_spreads(
    recoded, table$columns, table$steps$covariates
  )
  stored <- table$stored[names(table$columns)]
  is_treated <- reading$robust || length(table$treated$action) > 0
  rec <- new_rec(
    as_frame(stored, raw$row_names), recoded$means, recoded$spreads,
    recoded$source, units = table$description$units, dropped = table$dropped,
    types = keep_types(raw, stored, table$changed), steps = table$steps,
    settings = stored_settings(reading, !is.null(weights)), assay = raw$assay,
    treated = if (is_treated) as_treated(table$treated)
  )
  list(rec = rec, description = table$description)
}

# A table on its way to a `rec` has the `raw` columns and the present `columns`
# with their `profile`, the rows' `weights` and `sizes`, the trained `steps`,
# what they `treated`, and the names of the columns `changed` and `dropped`.
new_table <- function(raw, weights, weight_type) {
  list(
    raw = raw, weights = weights, steps = list(), treated = treated_rows(),
    sizes = size_rows(tally_rows(weights, raw$rows), weight_type)
  )
}

# A new table with its `covariates`, without the rows that cannot be adjusted.
with_covariates <- function(raw, weights, reading) {
  covariates <- if (!is.null(raw$covariates)) {
    learn_covariates(raw$covariates, weights, reading)
  }
  table <- new_table(raw, covariates$weights %||% weights, reading$weight_type)
  table$covariates <- covariates
  with_treated(table, list(treated_rows("set aside", row = covariates$coded)))
}

as_treated <- function(rows) as_frame(rows, .set_row_names(length(rows$action)))

with_columns <- function(table, columns) {
  table$columns <- columns
  table$profile <- profile_columns(columns, table$weights)
  table
}

without_columns <- function(table, names) {
  table$dropped <- c(table$dropped, names)
  if (length(names) == 0) {
    return(table)
  }
  with_columns(table, table$columns[!names(table$columns) %in% names])
}

# The `table` without the columns that a step made constant, which is the
# `fault` of that name.
without_defects <- function(table, fault, reading) {
  names <- names(table$columns)
  without_columns(table, settle_faults(
    fault(fault, names[table$profile$defects > 0]), NULL, names, reading$drop,
    reading$min_variables
  ))
}

# The `source`, `means` and `spreads` of the columns, once gaps are dealt with.
recode_table <- function(table, reading) {
  columns <- table$columns
  sizes <- table$sizes
  observed <- stats::setNames(table$profile$observed, names(columns))
  # Comparing the values would make sparse columns dense.
  is_stored <- !any(c("ranks", "covariates") %in% names(table$steps)) ||
    all(mapply(rlang::is_reference, columns, table$stored[names(columns)]))
  source <- function(kind, ...) {
    new_source(kind,
      weights = table$weights, treated = if (!is_stored) pack_columns(columns),
      gaps = missing_share(observed), ..., sizes = sizes
    )
  }
  if (is.null(table$steps$latent) && !uses_pairwise(reading, observed)) {
    return(c(table$profile$recoding, list(source = source("rows"))))
  }
  found <- take_pairwise(
    c(engine_rows(columns, table$weights), list(
      pending = ask_steps(table$steps, "pending", names(columns))
    )), sizes$cases, isTRUE(reading$needs_pairs)
  )
  if (is.null(found$products)) {
    warn_thin_columns(observed, sizes$cases)
  }
  c(found$recoding, list(source = source(
    if (is.null(found$products)) "filled" else "pairwise",
    products = found$products, least_share = found$least_share,
    overlaps = found$overlaps,
    typical_share = found$typical_share %||% typical_filled_share(observed)
  )))
}
