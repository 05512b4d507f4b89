# What each class of column holds: its numbers, or its cells' labels.

time_classes <- c("Date", "POSIXt", "difftime")

# "numeric", "categorical", or what makes the column unusable.
column_kind <- function(x) {
  if (inherits(x, "factor") && is.null(attr(x, "dim"))) {
    "categorical"
  } else if (any(NCOL(x) != 1, is.data.frame(x), length(dim(x)) > 2)) {
    "matrix"
  } else if (inherits(x, "sfc")) {
    "geometry"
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

has_whole_values <- function(x) is_whole(stats::na.omit(rounded_numbers(x)))

# Codes of more than 15 digits are rounded here, but not in their labels.
rounded_numbers <- function(x) suppressWarnings(as_numbers(x))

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

is_labelled_numbers <- function(x) {
  inherits(x, "haven_labelled") && !is.character(x)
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
  ifelse(is.na(found), number_labels(values), text[found])
}

na_category <- "<NA>"

# Whole numbers have all their digits, where `as.character()` would write
# 100000 and 100000L differently.
number_labels <- function(x) {
  labels <- replace(as.character(x), is.na(x), NA)
  if (is.double(x) && !is.object(x)) {
    whole <- which(x == round(x))
    labels[whole] <- sprintf("%.0f", x[whole] + 0)
  }
  labels
}

# The `labels` of the distinct cells, NA for a missing one, and the `codes` that
# point to them. See `clean_text()` for the rest.
label_cells <- function(x) {
  if (inherits(x, "haven_labelled")) {
    x <- labelled_text(x)
  } else if (inherits(x, "integer64")) {
    rlang::check_installed("bit64", "to read integer64 columns.")
    x <- number_labels(x)
  }
  if (is.factor(x)) {
    codes <- x
    labels <- as.character(attr(x, "levels"))
    labels[is.na(labels)] <- na_category
  } else {
    x <- if (inherits(x, "POSIXlt")) as_numbers(x) else as.vector(unclass(x))
    distinct <- unique(x)
    codes <- match(x, distinct)
    labels <- number_labels(distinct)
  }
  c(list(codes = codes), clean_text(labels, trim = is.character(x)))
}
