# A second table about the same rows, such as covariates or outside traits.

# The `raw` columns of `x`, in the order of so many `rows`. Where both tables
# have `row_names`, those decide. If they `may_differ`, a row that `x` lacks is
# all gaps, and a `note` counts the rows.
gather_beside <- function(x, rows, row_names, arg, may_differ = FALSE) {
  raw <- gather_columns(x, args = c(arg, ""))
  given <- row_names
  if (is_single_column(x)) {
    names(raw$columns) <- arg
  }
  names <- comparable_names(raw, rows, row_names)
  if (!is.null(names)) {
    own <- names$own
    row_names <- names$wanted
    raw$is_reordered <- !identical(own, row_names)
    raw$is_matched <- row_names %in% own
    if (!may_differ || sum(raw$is_matched) < 3) {
      check_same_names(own, row_names, arg)
    }
    raw$note <- if (!setequal(own, row_names)) {
      sprintf(
        "Matched by name: %d of the %d rows, and %d of the %d in %s",
        sum(raw$is_matched), rows, sum(own %in% row_names), raw$rows, arg
      )
    }
    if (raw$is_reordered) {
      raw$columns <- lapply(raw$columns, take_cells, match(row_names, own))
    }
  } else if (raw$rows != rows) {
    abort_clustvar("size", "{.arg {arg}} has {raw$rows} row{?s} and the data has
      {rows}: they must describe the same rows.", argument = arg)
  }
  raw[c("rows", "row_names")] <- list(rows, given)
  raw
}

# The `own` names of the `raw` rows and the `wanted` ones, or NULL if the rows
# must be matched by position. A data frame that was filtered or sorted keeps
# its rows' old numbers as names. Such numbers are used if both tables have the
# same set, or if `raw` is the longer table and has all of them.
comparable_names <- function(raw, rows, row_names) {
  own <- raw$row_names
  are_texts <- c(is.character(own), is.character(row_names))
  if (all(are_texts)) {
    return(list(own = own, wanted = row_names))
  }
  # R stores the automatic numbers of a data frame behind an NA.
  if (any(are_texts, is.null(row_names), is.na(row_names))) {
    return(NULL)
  }
  is_same <- setequal(own, row_names)
  own <- if (anyNA(own)) seq_len(raw$rows) else own
  if (is_same || all(raw$rows > rows, row_names %in% own)) {
    list(own = as.character(own), wanted = as.character(row_names))
  }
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

# The arguments `by`, `unit` and `weights` have a value per row, or say where to
# find that: by the name of a column, or by a formula such as `~ age > 35`.

# The names of the columns that such a `value` refers to.
referred_names <- function(value) {
  if (rlang::is_formula(value)) {
    all.vars(value)
  } else if (rlang::is_string(value)) {
    value
  }
}

# The `value` itself, or what it refers to among the `columns`.
row_values <- function(value, columns, arg) {
  if (rlang::is_formula(value, lhs = FALSE)) {
    code <- rlang::f_rhs(value)
    terms <- if (arg == "weights") list(code) else crossed_terms(code)
    values <- lapply(terms, evaluate_term, columns, environment(value))
    return(if (length(values) == 1) values[[1]] else crossed_groups(values))
  }
  if (is.null(referred_names(value))) {
    return(value)
  }
  if (!value %in% names(columns)) {
    abort_argument(
      arg,
      "a value for each row, the name of a column, or a formula like `~ x`",
      value, "No column of the table, or no variable of the fit, has that name."
    )
  }
  columns[[value]]
}

# In a formula of groups, `~ site + sex` means every combination of the two, as
# it does in `aggregate()`, and not their sum.
crossed_terms <- function(code) {
  if (rlang::is_call(code, c("+", "*", ":"), 2)) {
    c(crossed_terms(code[[2]]), crossed_terms(code[[3]]))
  } else {
    list(code)
  }
}

crossed_groups <- function(values) {
  as_groups <- function(x) {
    cells <- label_cells(x)
    groups <- cells$labels[cells$codes]
    factor(groups, unique(groups[order(x)]))
  }
  interaction(
    lapply(values, as_groups), drop = TRUE, sep = ", ", lex.order = TRUE
  )
}

# The same among the columns of a table, which is read only if it is needed.
values_in <- function(value, data, arg) {
  row_values(value, columns_for(referred_names(value), data), arg)
}

# All that `adjust` and `weights` may refer to, where `data` gave `raw` columns.
# With a formula, that is the whole table and not only the formula's columns.
known_columns <- function(raw, data) {
  c(sample_columns(data), attr(data, "whole") %||% raw$columns)
}

# Columns of `data` among which to look for some `names`. The assay of an
# expression object is read only if its table of samples lacks one.
columns_for <- function(names, data) {
  samples <- sample_columns(data)
  if (length(samples) > 0 && all(names %in% names(samples))) {
    return(samples)
  }
  c(samples, suppressMessages(gather_columns(data))$columns)
}
