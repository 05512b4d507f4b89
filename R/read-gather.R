# Any table as a list of named columns, before their types are looked at.

# `roles` says per column whether the user called it "numeric" or "categorical",
# or left the choice to us with "any". `unnamed` has the names that we made up.
# `known` has all the names of the user's table, of which these may be some.
# An expression object also gives its features' `labels`, and its `assay`.
gather_columns <- function(X.quanti, X.quali = NULL,
                           args = c("X.quanti", "X.quali")) {
  parts <- list(
    split_columns(X.quanti, args[1]), split_columns(X.quali, args[2])
  )
  counts <- c(length(parts[[1]]$columns), length(parts[[2]]$columns))
  if (all(counts > 0)) {
    check_same_rows(parts[[1]], parts[[2]], args)
  }
  columns <- own_columns(c(parts[[1]]$columns, parts[[2]]$columns))
  unnamed <- (names(columns) %||% character(length(columns))) %in% c("", NA)
  names(columns) <- repair_names(names(columns), length(columns))
  feature_labels <- as.character(parts[[1]]$labels)
  names(feature_labels) <- names(columns)[seq_along(feature_labels)]
  parts[counts == 0] <- list(NULL)
  rows <- parts[[1]]$rows %||% parts[[2]]$rows %||% 0L
  row_names <- parts[[1]]$row_names %||% parts[[2]]$row_names
  first_role <- if (counts[2] > 0) "numeric" else "any"
  list(
    columns = columns,
    unnamed = names(columns)[unnamed],
    known = c(names(columns), names(attr(X.quanti, "whole"))),
    roles = rep(c(first_role, "categorical"), counts),
    rows = rows,
    row_names = row_names %||% .set_row_names(rows),
    is_grouped = inherits(X.quanti, "grouped_df"),
    labels = feature_labels, assay = parts[[1]]$assay
  )
}

# For a caller that only reads the columns. A matrix of integers then becomes
# doubles in one copy, and `integers` says which its columns are.
gather_for_reading <- function(X.quanti, X.quali, args) {
  if (!is.matrix(X.quanti) || !is.integer(X.quanti) || is.object(X.quanti)) {
    return(gather_columns(X.quanti, X.quali, args))
  }
  check_memory(8 * length(X.quanti))
  raw <- gather_columns(X.quanti + 0, X.quali, args)
  raw$integers <- seq_len(ncol(X.quanti))
  raw
}

split_columns <- function(x, arg) {
  if (is.null(x)) {
    return(list(columns = list()))
  }
  if (is_expression_object(x)) {
    return(split_expression(x, arg))
  }
  split_table(as_plain_table(without_as_is(x)), arg)
}

split_table <- function(x, arg) {
  if (is.data.frame(x)) {
    own_names <- if (.row_names_info(x) > 0) attr(x, "row.names")
    columns <- unclass(x)[seq_along(x)]
    check_even(columns, arg, .row_names_info(x, 2L), own_names)
  } else if (is_any_matrix(x)) {
    columns <- matrix_columns(x, arg)
    labels <- dimnames(x)
    names(columns) <- labels[[2]]
    list(
      columns = columns, rows = dim(x)[1],
      row_names = usable_row_names(labels[[1]])
    )
  } else if (is_single_column(x)) {
    list(
      columns = list(x), rows = length(x),
      row_names = usable_row_names(names(x))
    )
  } else if (is.list(x) && !is.object(x) && is.null(dim(x))) {
    check_not_copies(x, arg)
    check_even(x, arg, if (length(x) > 0) NROW(x[[1]]) else 0L, NULL)
  } else {
    abort_not_table(x, arg)
  }
}

# Tables with the same columns are versions of one table, and not parts of it.
check_not_copies <- function(x, arg) {
  names <- lapply(utils::head(x, 2), colnames)
  if (length(x) > 1 && !is.null(names[[1]]) &&
      setequal(names[[1]], names[[2]])) {
    name <- deparse1(table_code())
    abort_clustvar("type", c(
      "{.arg {arg}} is a list of {length(x)} tables with the same columns, as
       imputed copies or groups of rows are, and not one table.",
      i = "Stack groups of rows with {.code do.call(rbind, {name})}.",
      i = "Stacked imputed copies would count as {length(x)} times the rows.
        Pool their correlations instead, with
        {.code var_cor(Reduce(\"+\", lapply({name}, cor)) / {length(x)},
        n = {NROW(x[[1]])})}, or give the table with its gaps."
    ), argument = arg, table = name)
  }
}

as_plain_table <- function(x) {
  if (isS4(x) && inherits(x, "DataFrame")) {
    as_frame(
      as.list(x), usable_row_names(dimnames(x)[[1]]) %||% seq_len(dim(x)[1])
    )
  } else {
    x
  }
}

abort_not_table <- function(x, arg) {
  check_not_convertible(x, arg)
  hint <- if (is_moments(x) || is_correlations(x)) {
    "This needs the rows themselves, which a summary no longer has."
  } else {
    paste(
      "Convert it to a table with a row per observation. If it has genes or",
      "other features in its rows, as expression data does, that is",
      "t(as.matrix(x))."
    )
  }
  abort_argument(arg, "a data frame, a matrix or a vector", x, hint)
}

is_single_column <- function(x) {
  (is.atomic(x) && length(dim(x)) < 2) || inherits(x, "POSIXlt")
}

is_any_matrix <- function(x) {
  is_matrix_object(x) || (is.matrix(x) && is.atomic(x))
}

# Whether a matrix has a class that says what its cells mean, such as dates.
has_typed_cells <- function(x) {
  is.factor(x) || inherits(x, c("integer64", time_classes))
}

matrix_columns <- function(x, arg) {
  if (is.numeric(x) && !is.object(x)) {
    borrow_columns(x)
  } else if (is_matrix_object(x)) {
    borrow_sparse_columns(x, arg)
  } else if (typeof(x) %in% c("double", "integer") && !has_typed_cells(x)) {
    borrow_columns(x)
  } else {
    split_matrix(x)
  }
}

split_matrix <- function(x) {
  rows <- nrow(x)
  check_memory(8 * length(x))
  kept <- if (has_typed_cells(x)) attributes(x)
  kept[c("dim", "dimnames", "tsp")] <- NULL
  column <- function(before) {
    values <- .subset(x, if (rows > 0) (before + 1):(before + rows) else 0)
    `attributes<-`(values, kept)
  }
  starts <- as.double(rows) * (seq_len(ncol(x)) - 1)
  stats::setNames(lapply(starts, column), colnames(x))
}

# A data frame allows neither missing nor repeated row names.
usable_row_names <- function(names) {
  if (anyNA(names) || anyDuplicated(names)) {
    names <- make.unique(paste(names))
  }
  names
}

check_even <- function(columns, arg, rows, row_names) {
  suspects <- which(lengths(columns) != rows)
  uneven <- suspects[vapply(columns[suspects], NROW, 0) != rows]
  if (length(uneven) > 0) {
    names <- repair_names(names(columns), length(columns))[uneven]
    abort_clustvar("size", c(
      "The columns of {.arg {arg}} must all have {rows} row{?s}.",
      x = "{name_columns(names)}: a different number."
    ), columns = names)
  }
  columns <- spread_tables(columns, suspects)
  list(columns = columns, rows = rows, row_names = row_names)
}

# A column that is a matrix or a data frame counts as its columns, named as
# `data.frame()` would. Only the `suspects` are longer than a column.
spread_tables <- function(columns, suspects) {
  is_table <- function(x) is.data.frame(x) || (is.matrix(x) && is.atomic(x))
  tables <- suspects[vapply(columns[suspects], is_table, NA)]
  if (length(tables) == 0) {
    return(columns)
  }
  names <- names(columns) %||% character(length(columns))
  parts <- Map(function(x, name) stats::setNames(list(x), name), columns, names)
  for (j in tables) {
    inner <- split_columns(columns[[j]], names[j])$columns
    suffixes <- names(inner) %||% seq_along(inner)
    parts[[j]] <- stats::setNames(inner, sprintf("%s.%s", names[j], suffixes))
  }
  do.call(c, unname(parts))
}

check_same_rows <- function(first, second, args) {
  if (first$rows != second$rows) {
    abort_clustvar("size", "{.arg {args[1]}} has {first$rows} row{?s} and
      {.arg {args[2]}} has {second$rows}: they must describe the same rows.")
  }
  a <- first$row_names
  b <- second$row_names
  if (is.character(a) && is.character(b) && any(a != b) && setequal(a, b)) {
    warn_clustvar("names", c(
      "{.arg {args[1]}} and {.arg {args[2]}} have the same row names in
       different orders.",
      i = "Rows are paired by position. Sort both tables the same way."
    ))
  }
}

repair_names <- function(names, count) {
  names <- names %||% character(count)
  invalid <- which(!validEnc(names))
  if (length(invalid) > 0) {
    names[invalid] <- as_utf8(names[invalid])
  }
  empty <- is.na(names) | !nzchar(names)
  if (!any(empty) && !anyDuplicated(names)) {
    return(names)
  }
  repeated <- unique(names[!empty & duplicated(names)])
  names[empty] <- paste0("X", which(empty))
  # Given names go first, so that a filled one never displaces them.
  names[order(empty)] <- make.unique(names[order(empty)])
  if (length(repeated) > 0) {
    warn_clustvar("names", c(
      "Duplicate column names: {enumerate(repeated)}.",
      i = "They were made unique with the endings .1, .2 and so on."
    ), columns = repeated)
  }
  names
}
