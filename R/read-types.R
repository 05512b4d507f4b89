# Each column as plain doubles or as a factor of the categories that occur.

time_classes <- c("Date", "POSIXt", "difftime")

# "numeric", "categorical", or what makes the column unusable.
column_kind <- function(x) {
  if (any(NCOL(x) != 1, is.data.frame(x), length(dim(x)) > 2)) {
    "matrix"
  } else if (inherits(x, "haven_labelled")) {
    if (is.character(x) || is_fully_labelled(x)) "categorical" else "numeric"
  } else if (is.factor(x)) {
    "categorical"
  } else if (inherits(x, "POSIXlt")) {
    "numeric"
  } else {
    switch(typeof(x),
      character = ,
      logical = "categorical",
      double = ,
      integer = "numeric",
      list = "list",
      "other"
    )
  }
}

is_bare_double <- function(columns) {
  vapply(columns, is.double, NA) & lengths(lapply(columns, attributes)) == 0
}

type_columns <- function(columns, roles, weights = NULL) {
  # Wide tables are mostly bare doubles, which need no look.
  todo <- which(!is_bare_double(columns) | roles == "categorical")
  names <- names(columns)[todo]
  roles <- roles[todo]
  kinds <- vapply(columns[todo], column_kind, "", USE.NAMES = FALSE)
  was_text <- vapply(columns[todo], is.character, NA, USE.NAMES = FALSE)

  numeric <- kinds == "numeric"
  columns[todo[numeric]] <- lapply(columns[todo[numeric]], as_numbers)
  coded <- numeric & roles == "categorical"
  coded[coded] <- vapply(columns[todo[coded]], has_whole_values, NA)
  categorical <- kinds == "categorical" | coded
  read <- as_factors(columns[todo[categorical]], weights)
  columns[todo[categorical]] <- read

  filled <- categorical
  filled[categorical] <- vapply(read, nlevels, 0L) > 0
  text <- filled & was_text
  misread <- misread_faults(columns[todo[text]], roles[text])
  misplaced <- filled & roles == "numeric" & !names %in% faulty_columns(misread)
  faults <- c(
    shape_faults(names, kinds),
    fault("all_missing", names[categorical & !filled]),
    fault("not_numeric", names[misplaced]),
    fault("not_categorical", names[numeric & !coded & roles == "categorical"]),
    misread
  )
  list(columns = columns, faults = faults)
}

has_whole_values <- function(x) is_whole(x[!is.na(x)])

as_numbers <- function(x) {
  if (inherits(x, "haven_labelled")) {
    x <- labelled_values(x)
  } else if (inherits(x, "POSIXlt")) {
    x <- as.POSIXct(x)
  } else if (inherits(x, "integer64")) {
    # Without bit64's method, the bits would be read as a double.
    rlang::check_installed("bit64", "to read integer64 columns.")
    x <- as.double(x)
  }
  as.double(unclass(x))
}

# Per time column, the unit that its numbers count, for new rows to be read
# alike.
time_units <- function(columns) {
  objects <- columns[vapply(columns, is.object, NA)]
  times <- objects[vapply(objects, inherits, NA, time_classes)]
  unit <- function(x) {
    if (inherits(x, "difftime")) {
      attr(x, "units")
    } else if (inherits(x, "Date")) {
      "Date"
    } else {
      "POSIXct"
    }
  }
  if (length(times) > 0) vapply(times, unit, "")
}

# The values of a `haven_labelled` column, with its declared missing ones as NA.
labelled_values <- function(x) {
  values <- as.vector(unclass(x))
  absent <- values %in% attr(x, "na_values")
  range <- attr(x, "na_range")
  if (length(range) == 2) {
    absent <- absent | (values >= range[1] & values <= range[2])
  }
  values[which(absent)] <- NA
  values
}

is_fully_labelled <- function(x) {
  values <- labelled_values(x)
  all(is.na(values) | values %in% attr(x, "labels", exact = TRUE))
}

# Each value's label, or the value itself where it has none.
labelled_text <- function(x) {
  values <- labelled_values(x)
  labels <- attr(x, "labels", exact = TRUE)
  labels <- labels[!is.na(labels)]
  text <- as.character(names(labels))
  # Values that share a label, as the middle of a scale often does, stay apart.
  unclear <- text %in% c("", text[duplicated(text)])
  text[unclear] <- paste0("[", labels[unclear], "] ", text[unclear])
  found <- match(values, labels)
  ifelse(is.na(found), as.character(values), text[found])
}

# Also tells the user, once for all columns, what was repaired in their text.
as_factors <- function(columns, weights = NULL) {
  read <- lapply(columns, as_categories, weights)
  flagged <- function(flag) names(read)[vapply(read, `[[`, NA, flag)]
  report_text_repairs(blank = flagged("blank"), guessed = flagged("guessed"))
  lapply(read, `[[`, "factor")
}

na_category <- "<NA>"

as_categories <- function(x, weights) {
  if (inherits(x, "haven_labelled")) {
    x <- labelled_text(x)
  }
  if (is.factor(x)) {
    codes <- x
    labels <- attr(x, "levels")
    labels[is.na(labels)] <- na_category
  } else {
    x <- as.vector(unclass(x))
    distinct <- unique(x)
    codes <- match(x, distinct)
    labels <- as.character(distinct)
    labels[is.na(distinct)] <- NA
  }
  text <- clean_text(as.character(labels), trim = is.character(x))
  counted <- if (is.null(weights)) codes else .subset(codes, weights > 0)
  used <- tabulate(counted, length(labels)) > 0
  list(
    factor = new_factor(codes, text$labels, used),
    blank = any(text$blank), guessed = any(text$guessed & used)
  )
}

# The levels are the used labels, sorted. A factor that has them already is kept
# as it is, which spares a copy of a long column.
new_factor <- function(codes, labels, used) {
  levels <- labels[used & !is.na(labels)]
  if (is.unsorted(levels, strictly = TRUE)) {
    levels <- sort(unique(levels))
  }
  shape <- list(levels = levels, class = "factor")
  is_ready <- identical(attributes(codes)[names(shape)], shape)
  if (is_ready && is.null(dim(codes))) {
    return(codes)
  }
  recoded <- match(labels, levels)[as.integer(codes)]
  attributes(recoded) <- shape
  recoded
}
