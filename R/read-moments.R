# A summary from `var_moments()` as a `rec` without rows. It meets the checks of
# `read_columns()`, which its chunks alone could not.
read_moments <- function(moments, min_variables = 2, drop = FALSE) {
  columns <- moments$columns
  rows <- if (moments$weight > 0) moments$n else 0
  check_size(list(columns = columns, rows = rows), min_variables)
  found <- run_engine(
    engine_standardise, moments$sums, numeric_columns(columns)
  )
  owners <- column_owners(columns)
  counts <- vapply(columns, nlevels, 0L)
  defects <- replace(found$defects[!duplicated(owners)], counts == 1, 1L)
  faults <- defect_faults(names(columns), defects)
  observed <- rows * rowsum(found$means, owners)[, 1]
  identifiers <- names(columns)[is_identifier(counts, observed)]
  dropped <- settle_faults(
    faults, identifiers, names(columns), drop, min_variables
  )
  kept <- !names(columns) %in% dropped
  warn_categories(columns[kept], setdiff(identifiers, dropped))
  j <- kept[owners]
  new_rec(
    as_frame(columns[kept], integer()), found$means[j], found$spreads[j],
    n = rows, products = found$products[j, j, drop = FALSE],
    units = moments$units, dropped = dropped,
    effective_rows = kish_rows(
      moments$weight, moments$squared_weight, moments$fractional
    )
  )
}

# `c(NULL, moments)` never reaches our method, and gives a bare list.
check_not_unclassed_moments <- function(x) {
  if (is.list(x) && !is.object(x) && "squared_weight" %in% names(x)) {
    abort_clustvar("argument", c(
      "The summaries were joined as a plain list, because the first argument of
       {.fn c} was not one.",
      i = "Start from {.code var_moments(NULL)} in place of {.code NULL}."
    ))
  }
}
