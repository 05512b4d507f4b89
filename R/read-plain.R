# The short way from the commonest table to its `rec`. With nothing but bare
# numbers there is nothing to learn, and on a small table the steps of
# `read_rows()` take as long as its tree.

# The `rec` that `read_rows()` gives for the `raw` table without weights.
read_unweighted <- function(raw, reading, ...) {
  given <- raw$given %||% raw$columns
  is_integer <- is_bare(given, integer())
  is_plain <- all(is_integer | is_bare(given, double())) &&
    length(given) >= 2 && raw$rows >= 3 &&
    !any(raw$is_grouped, reading$ranks, raw$roles == "categorical")
  if (!is_plain) {
    return(read_rows(raw, NULL, reading, ...)$rec)
  }
  columns <- raw$columns
  types <- NULL
  if (any(is_integer)) {
    columns[is_integer] <- lapply(columns[is_integer], as.double)
    types <- lapply(given[is_integer], `[`, 0)
  }
  profile <- profile_columns(columns, NULL)
  if (any(profile$defects > 0, profile$observed < 1)) {
    raw[c("columns", "given", "profile")] <- list(columns, given, profile)
    return(read_rows(raw, NULL, reading, ...)$rec)
  }
  warn_total_rows(columns, raw$row_names, profile)
  sizes <- size_rows(tally_rows(NULL, raw$rows), reading$weight_type)
  new_rec(
    as_frame(columns, raw$row_names), profile$recoding$means,
    profile$recoding$spreads, new_source("rows", sizes = sizes), raw$rows,
    types = types
  )
}
