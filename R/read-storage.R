# How columns are stored. Those of a matrix borrow its cells (src/columns.c).
# They are ordinary doubles to R, but arithmetic on a sparse one makes it dense
# for good, so use `stored_values()` or `plain_column()` for that.

borrow_columns <- function(x) {
  # Integers are copied, and later once more as doubles.
  if (!is.double(x)) {
    check_memory(12 * length(x))
  }
  .External(clustvar_split, dim(x), x, NULL, NULL)
}

is_matrix_object <- function(x) isS4(x) && methods::is(x, "Matrix")

# `I()` strips such a matrix of its S4 class.
without_as_is <- function(x) {
  is_object <- typeof(x) %in% c("S4", "object")
  if (inherits(x, "AsIs") && is_object && !is.null(attr(x, "Dim"))) {
    oldClass(x) <- structure(setdiff(class(x), "AsIs"), package = "Matrix")
    x <- asS4(x)
  }
  x
}

# The columns of any matrix of the Matrix package.
borrow_sparse_columns <- function(x, arg) {
  problem <- methods::validObject(x, test = TRUE, complete = TRUE)
  if (!isTRUE(problem)) {
    abort_clustvar("argument", "{.arg {arg}} is a damaged matrix: {problem}.",
      argument = arg
    )
  }
  for (class in c("dMatrix", "generalMatrix", "CsparseMatrix")) {
    x <- methods::as(x, class)
  }
  .External(clustvar_split, dim(x), x@x, x@i, x@p)
}

# Another package's ALTREP columns, such as sparse ones, would become dense
# inside the user's table. These are copies, read by regions.
own_columns <- function(columns) .External(clustvar_own_columns, columns)

plain_column <- function(x) .External(clustvar_plain_column, x)

# Of a double column, all but the zeros that a sparse one leaves out.
stored_values <- function(x) .External(clustvar_stored_values, x)

# The column `x` with its stored values replaced by `values`. If it is sparse,
# the rows that are not stored get the value `fill`.
restock <- function(x, values, fill) {
  .External(clustvar_restock, x, values, fill)
}

# `change(x)`, as sparse as `x`.
change_values <- function(x, change) {
  restock(x, change(stored_values(x)), change(0))
}

# These tests are run on every column many times in a call, so they must be
# fast.
is_bare <- function(columns, type) {
  .External(clustvar_bare_columns, columns, type)
}

is_bare_number <- function(columns) {
  is_bare(columns, double()) | is_bare(columns, integer())
}

are_factors <- function(columns) {
  !is.na(.External(clustvar_level_counts, columns))
}

category_counts <- function(columns) {
  counts <- .External(clustvar_level_counts, columns)
  replace(counts, is.na(counts), 0L)
}

is_sparse <- function(x) is.double(x) && length(stored_values(x)) < length(x)

# `x[rows]`, as sparse as `x`.
take_cells <- function(x, rows) {
  if (!is_sparse(x)) {
    return(x[rows])
  }
  x <- plain_column(x)[rows]
  stored <- which(x != 0 | is.na(x))
  .External(
    clustvar_split, c(length(x), 1L), x[stored], stored - 1L,
    c(0L, length(stored))
  )[[1]]
}

# A result stores each sparse column as a plain list, so that it can be saved
# and read without this package. A table with such lists is no data frame.
pack_columns <- function(columns) {
  packed <- .External(clustvar_pack_columns, columns)
  if (is.null(packed)) {
    return(columns)
  }
  `attr<-`(unclass(packed), "packed", TRUE)
}

unpack_columns <- function(columns) {
  if (is.null(attr(columns, "packed"))) {
    return(columns)
  }
  columns <- .External(clustvar_unpack_columns, columns)
  check_intact(!is.null(columns), "a sparse column is not valid")
  attr(columns, "packed") <- NULL
  row_names <- attr(columns, "row.names", exact = TRUE)
  if (is.null(row_names)) columns else `class<-`(columns, "data.frame")
}
