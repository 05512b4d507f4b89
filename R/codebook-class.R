#' See and correct what each column is taken to be
#'
#' A codebook has a row per column: its type, its ends or ordered levels, its
#' codes for a missing value, and on what basis those are known.
#' `var_codebook()` gives the one by which [clustvar()] would read a table, or
#' by which a result was read. `update()` declares what you know. Every function
#' that reads variables takes the outcome as `codebook`.
#'
#' @section What decides:
#' 1. **What you declare** is final, whatever `ordinal` and `robust` are. Each
#'    row of a `codebook` argument is used as it stands.
#' 2. **What the file states.**
#'    * An ordered factor is a rating. Its codes are the numbers that its levels
#'      spell, or else 1, 2, ....
#'    * So is a labelled column whose labels are words of degree, numbers, or
#'      only the ends. Labels are read with or without haven's class. Labelled
#'      codes beyond a gap in such a scale are missing, and so are negative ones
#'      in any column whose answers do not go below zero.
#'    * So are three or more factors whose levels rise in degree, and text that
#'      spells its numbers, as `"Often (5)"` does. A few levels that lie beyond
#'      those for no answer are missing too.
#'    * A logical and a yes or no are ratings from 0 to 1. A labelled one keeps
#'      the file's codes.
#'    * Declared missing values are missing, and so are labels such as "Don't
#'      know" and "Refused", in English, French, German and Spanish. One factor
#'      alone keeps such a level, and so does the middle of a scale.
#' 3. **What the values show**, over the whole table.
#'    * A value on which cases pile up beyond a gap, in several columns, is a
#'      code in every column where it is out of range.
#'    * In one column alone it must be negative among counts, or five times the
#'      column's range away. Zero is never taken for a code.
#'    * Three or more columns of whole numbers are a battery of ratings if they
#'      share their ends, and do not just thin out there as counts do.
#' 4. **Where two readings are plausible**, the values are kept. One warning
#'    names the columns, and gives the `update()` line for the other reading.
#'
#' An answer outside a column's ends is named in a warning and counts as
#' missing, in new rows too.
#'
#' @section As a file:
#' A codebook is a data frame, which [write.csv()] saves and [read.csv()] reads.
#' Give that as `codebook`, or to `var_codebook()` to print or update it. Levels
#' and codes are text such as `1 = Never | 2 = Often`, in which a label's own
#' `|`, `=` and `\` have a backslash before them.
#'
#' A codebook may have rows for only some of a table's columns, or for more. If
#' each has columns that the other lacks, that is an error.
#'
#' @param x A table, a result, a prepared recipe step, or a codebook that was
#'   read from a file.
#' @param object A codebook.
#' @param columns The names of the columns to declare, or their rows' numbers.
#' @param type `"number"`, `"rating"` for a number on a scale with ends,
#'   `"category"`, or `"skip"` to leave the columns out. `ends` or `levels` make
#'   a category a rating.
#' @param ends The lowest and the highest valid answer. If a rating has just as
#'   many levels, they are numbered from the one to the other.
#' @param levels The answers from the lowest to the highest, or their codes
#'   named by them.
#' @param missing The numbers or labels that stand for a missing value. They
#'   replace those that the codebook has, and `NA` leaves none.
#' @param ... Must be empty.
#' @return A data frame of class `clustvar_codebook`, with the columns
#'   `variable`, `label`, `type`, `low`, `high`, `levels`, `missing` and
#'   `basis`. The basis is `"given"` by you, `"stated"` by the file,
#'   `"inferred"` from the values, or `"unsure"`.
#' @seealso `vignette("imperfect")`, [clustvar-input]
#' @examples
#' book <- var_codebook(mtcars)
#' book <- update(book, c("cyl", "gear"), type = "category")
#' book <- update(book, "carb", ends = c(1, 6), missing = 8)
#' book
#' clustvar(mtcars, codebook = book)
#' @export
var_codebook <- function(x) {
  check_given(missing(x), "x", "a table or a result")
  if (is_codebook(x)) {
    return(as_codebook(as_book(x, "x")))
  }
  if (inherits(x, c("recipe", "step"))) {
    is_ours <- function(step) {
      inherits(step, c("step_clustvar", "step_drop_redundant")) && step$trained
    }
    x <- one_step(x, is_ours, "step of this package")$res
  }
  if (is_moments(x)) {
    x <- list(rec = read_table(x, reading = usual_reading(), min_variables = 1))
  } else if (is.null(attr(x, "clustvar_format")) && !has_rec(x)) {
    return(table_codebook(x))
  }
  result_codebook(x)
}

has_rec <- function(x) inherits(x, c("clustvar", "hclustvar"))

table_codebook <- function(x) {
  raw <- gather_columns(x, args = c("x", ""))
  check_size(raw, 1)
  table <- suppressMessages(suppressWarnings(
    read_by_codebook(new_table(raw, NULL, "auto"), usual_reading())
  ))
  book <- table$book
  book$type[!book$variable %in% names(table$columns)] <- "skip"
  as_codebook(with_categories(book, table$columns), table$doubts)
}

result_codebook <- function(x) {
  check_format(x)
  rec <- x[["rec"]] %||% x[["model"]]$rec
  if (!is.null(attr(x, "codebook"))) {
    return(attr(x, "codebook"))
  }
  if (is.null(rec)) {
    abort_argument("x", "a table, or a result that was read from one", x)
  }
  rec_codebook(check_rec(rec))
}

rec_codebook <- function(rec) {
  as_codebook(with_categories(book_of(rec), unclass(rec$X)))
}

# The `book` with the categories of the `columns`, where those are few enough
# to list.
with_categories <- function(book, columns) {
  listed <- names(columns)[category_counts(columns) %in% seq_len(most_listed)]
  j <- which(book$variable %in% listed & lengths(book$levels) == 0)
  levels <- lapply(columns[book$variable[j]], \(x) coded(NA, levels(x)))
  set_entries(book, j, list(levels = levels))
}

#' @rdname var_codebook
#' @importFrom stats update
#' @export
update.clustvar_codebook <- function(object, columns, type = NULL, ends = NULL,
                                     levels = NULL, missing = NULL, ...) {
  check_no_dots(...)
  check_given(base::missing(columns), "columns", "the columns to declare")
  book <- as_book(object, "object")
  changes <- list(
    type = if (!is.null(type)) check_choice(type, column_types),
    ends = if (!is.null(ends)) check_two_ends(ends),
    levels = if (!is.null(levels)) check_levels(levels),
    missing = if (!is.null(missing)) list(check_missing_codes(missing))
  )
  for (j in find_entries(book, columns)) {
    book <- set_entries(book, j, declare(entry_at(book, j), changes))
  }
  as_codebook(check_book(book), attr(object, "doubts"))
}

find_entries <- function(book, columns) {
  found <- if (is.numeric(columns)) {
    match(columns, seq_along(book$variable))
  } else if (is.logical(columns) && length(columns) == length(book$variable)) {
    which(columns)
  } else {
    match(as.character(columns), book$variable)
  }
  if (length(found) == 0) {
    abort_argument("columns", "the names of one or more columns", columns)
  }
  abort_codebook(columns[is.na(found)], "not in the codebook")
  found
}

check_two_ends <- function(ends) {
  if (!is.numeric(ends) || length(ends) != 2 || !isTRUE(ends[1] < ends[2])) {
    abort_argument("ends", "the lowest and the highest answer", ends)
  }
  as.double(ends)
}

check_levels <- function(levels) {
  if (!is.atomic(levels) || length(levels) < 2 || anyNA(levels)) {
    abort_argument("levels", "two or more answers in their order", levels)
  }
  if (is.numeric(levels) && !is.null(names(levels))) {
    coded(levels, names(levels))
  } else {
    coded(NA, clean_text(number_labels(as.vector(levels)), FALSE)$labels)
  }
}

check_missing_codes <- function(missing) {
  if (!is.atomic(missing)) {
    abort_argument("missing", "numbers or labels", missing)
  }
  texts <- number_labels(as.vector(missing[!is.na(missing)]))
  codes <- as_numerals(texts)
  coded(codes, replace(texts, !is.na(codes), ""))
}

# The fields of one `entry` after the `changes`.
declare <- function(entry, changes) {
  is_ordered <- !is.null(changes$ends) || !is.null(changes$levels)
  type <- changes$type %||%
    if (is_ordered && entry$type == "category") "rating" else entry$type
  missing <- entry$missing
  if (!is.null(changes$missing)) {
    # A code keeps its label, and a label its code, for new rows in either form.
    known <- c(entry$levels, entry$missing)
    given <- changes$missing[[1]]
    missing <- c(known[is_among(known, given)], given[!is_among(given, known)])
  }
  levels <- changes$levels %||% levels_left(entry, missing)
  keeps_ends <- is.null(changes$levels) && type == entry$type &&
    (identical(levels, entry$levels) || length(levels) == 0)
  ends <- changes$ends %||%
    if (keeps_ends) c(entry$low, entry$high) else c(NA, NA)
  if (!is.null(changes$ends) && type != "category") {
    levels <- levels_between(levels, ends)
  }
  list(
    type = type, low = ends[1], high = ends[2], levels = list(levels),
    missing = list(missing), basis = "given"
  )
}

is_among <- function(x, codes) {
  x %in% stats::na.omit(codes) | names(x) %in% setdiff(names(codes), "")
}

# The levels that an `entry` has once its codes for a missing value are changed
# to `missing`.
levels_left <- function(entry, missing) {
  freed <- entry$missing[nzchar(names(entry$missing))]
  levels <- c(entry$levels, freed[!is_among(freed, entry$levels)])
  kept <- !is_among(levels, missing)
  if (any(kept)) levels[kept]
}

levels_between <- function(levels, ends) {
  is_inside <- levels >= ends[1] & levels <= ends[2]
  if (length(levels) == diff(ends) + 1) {
    coded(seq(ends[1], ends[2]), names(levels))
  } else if (anyNA(levels)) {
    levels
  } else if (any(is_inside)) {
    levels[is_inside]
  }
}
