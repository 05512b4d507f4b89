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

# The codes of a column, named by their labels, as haven or foreign attach them.
# Values that share a label, as the middle of a scale often does, stay apart.
value_labels <- function(x) {
  codes <- attr(x, "labels", TRUE) %||% attr(x, "value.labels", TRUE)
  if (is.null(names(codes)) || !is.atomic(codes)) {
    return(NULL)
  }
  text <- clean_text(names(codes), trim = TRUE)$labels
  codes <- as.vector(codes, if (is.character(x)) "character" else "double")
  text <- replace(text, is.na(text), "")[!is.na(codes)]
  codes <- codes[!is.na(codes)]
  unclear <- text %in% c("", text[duplicated(text)])
  text[unclear] <- trimws(paste0("[", codes[unclear], "] ", text[unclear]))
  stats::setNames(codes, text)
}

is_declared_missing <- function(values, x) {
  range <- attr(x, "na_range") %||% c(NA, NA)
  values %in% attr(x, "na_values") |
    (values >= range[1] & values <= range[2]) %in% TRUE
}

# The values of a labelled column, with its declared missing ones as NA.
labelled_values <- function(x) {
  values <- as.vector(unclass(x))
  replace(values, is_declared_missing(values, x), NA)
}

is_labelled_numbers <- function(x) {
  is.numeric(unclass(x)) && !is.factor(x) &&
    (inherits(x, "haven_labelled") || !is.null(value_labels(x)))
}

is_fully_labelled <- function(x) {
  values <- labelled_values(x)
  all(is.na(values) | values %in% attr(x, "labels", exact = TRUE))
}

# The text of an item, as haven attaches it, or NA.
column_text <- function(x) {
  text <- unname(attr(x, "label", exact = TRUE))
  if (!rlang::is_string(text)) {
    return(NA_character_)
  }
  gsub("\\s+", " ", clean_text(text, trim = TRUE)$labels)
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

# The `labels` of the distinct cells, NA for a missing one, the `codes` that
# point to them, and their `numbers` if they have any. See `clean_text()` for
# the rest.
label_cells <- function(x) {
  if (is.factor(x)) {
    labels <- as.character(attr(x, "levels"))
    labels[is.na(labels)] <- na_category
    return(c(list(codes = x), clean_text(labels, trim = FALSE)))
  }
  is_labelled <- inherits(x, "haven_labelled") || is_labelled_numbers(x)
  values <- if (is_labelled) {
    labelled_values(x)
  } else if (inherits(x, "integer64")) {
    rlang::check_installed("bit64", "to read integer64 columns.")
    number_labels(x)
  } else if (inherits(x, "POSIXlt")) {
    as_numbers(x)
  } else {
    as.vector(unclass(x))
  }
  distinct <- unique(values)
  labels <- number_labels(distinct)
  if (is_labelled) {
    found <- match(distinct, value_labels(x))
    labels[!is.na(found)] <- names(value_labels(x))[found[!is.na(found)]]
  }
  c(
    list(
      codes = match(values, distinct),
      numbers = if (is.numeric(distinct)) as.double(distinct)
    ),
    clean_text(labels, trim = is.character(values))
  )
}
