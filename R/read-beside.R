# A second table about the same rows, such as covariates or outside traits.

# The `raw` columns of `x`, in the order of so many `rows`. Where both tables
# have `row_names`, those decide.
gather_beside <- function(x, rows, row_names, arg) {
  raw <- gather_columns(x, args = c(arg, ""))
  if (is_single_column(x)) {
    names(raw$columns) <- arg
  }
  own <- raw$row_names
  if (is.character(own) && is.character(row_names)) {
    check_same_names(own, row_names, arg)
    if (!identical(own, row_names)) {
      raw$columns <- lapply(raw$columns, take_cells, match(row_names, own))
    }
  } else if (raw$rows != rows) {
    abort_clustvar("size", "{.arg {arg}} has {raw$rows} row{?s} and the data has
      {rows}: they must describe the same rows.", argument = arg)
  }
  raw$row_names <- row_names
  raw
}

check_same_names <- function(given, wanted, arg) {
  absent <- setdiff(wanted, given)
  extra <- setdiff(given, wanted)
  if (length(absent) + length(extra) > 0) {
    abort_clustvar("rows", c(
      "The row names of {.arg {arg}} do not match those of the data.",
      x = if (length(absent) > 0) "It lacks {quote_cells(absent)}.",
      x = if (length(extra) > 0) "The data lacks {quote_cells(extra)}.",
      i = "Give the same rows. To pair them by position, remove their names."
    ), rows = c(absent, extra))
  }
}

# The column of `data` that a string or a formula such as `~ sex` names.
find_column <- function(name, data, arg) {
  name <- if (rlang::is_formula(name)) all.vars(name) else name
  columns <- c(sample_columns(data), gather_columns(data)$columns)
  if (length(name) != 1 || !name %in% names(columns)) {
    abort_argument(arg, "a value for each row, or the name of a column", name)
  }
  columns[[name]]
}
