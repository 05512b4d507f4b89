# New rows, read as the training data of `rec` was: its columns, matched by
# name, with its types, units and categories.
read_newdata <- function(rec, X.quanti, X.quali = NULL, arg = "X.quanti") {
  training <- rec$X
  if (is_one_row(X.quanti, names(training))) {
    X.quanti <- t(X.quanti)
  }
  raw <- gather_columns(X.quanti, X.quali, c(arg, "X.quali"))
  columns <- raw$columns[match_columns(names(training), names(raw$columns))]
  names(columns) <- names(training)

  categorical <- vapply(training, is.factor, NA)
  todo <- names(columns)[!is_bare_double(columns) | categorical]
  kinds <- vapply(columns[todo], new_column_kind, "")
  is_factor <- categorical[todo]
  usable <- kinds %in% c("numeric", "categorical", "either")
  numeric <- todo[!is_factor & kinds %in% c("numeric", "either")]
  times <- convert_times(columns, attr(rec, "units"))
  columns <- times$columns
  columns[numeric] <- lapply(columns[numeric], as_numbers)
  is_infinite <- function(x) is.double(x) && any(is.infinite(x))
  abort_faults(c(
    shape_faults(todo, kinds),
    fault("was_numeric", todo[!is_factor & kinds == "categorical"]),
    fault("other_unit", times$unconvertible),
    fault("infinite", names(columns)[vapply(columns, is_infinite, NA)])
  ))
  factors <- todo[is_factor & usable]
  columns[factors] <- match_categories(columns[factors], training[factors])
  as_frame(columns, raw$row_names)
}

# One row of a matrix, which `[` turns into a named vector.
is_one_row <- function(x, variables) {
  is.numeric(x) && is.null(dim(x)) && any(variables %in% names(x))
}

# Labels, and a column of nothing but NA, fit both types.
new_column_kind <- function(x) {
  kind <- column_kind(x)
  labelled <- inherits(x, "haven_labelled") && !is.character(x)
  if (kind == "categorical" && (labelled || all(is.na(x)))) "either" else kind
}

match_columns <- function(needed, given) {
  comparable <- function(names) clean_text(names, trim = FALSE)$labels
  found <- match(needed, given)
  if (anyNA(found)) {
    loose <- match(comparable(needed), comparable(given))
    found <- ifelse(is.na(found), loose, found)
  }
  if (anyNA(found)) {
    absent <- needed[is.na(found)]
    abort_clustvar("missing_columns", c(
      "The new data lacks {length(absent)} column{?s} of the training data.",
      x = "Missing: {enumerate(absent)}."
    ), columns = absent)
  }
  found
}

convert_times <- function(columns, trained) {
  given <- time_units(columns)
  shared <- intersect(names(given), names(trained))
  differing <- shared[given[shared] != trained[shared]]
  dates <- c("Date", "POSIXct")
  convertible <- !given[differing] %in% dates & !trained[differing] %in% dates
  for (name in differing[convertible]) {
    duration <- as.difftime(as_numbers(columns[[name]]), units = given[[name]])
    columns[[name]] <- as.double(duration, units = trained[[name]])
  }
  list(columns = columns, unconvertible = differing[!convertible])
}

match_categories <- function(columns, training) {
  read <- as_factors(columns)
  positions <- Map(match_labels, lapply(read, levels), lapply(training, levels))
  unseen <- Map(function(x, found) levels(x)[is.na(found)], read, positions)
  unseen <- unseen[lengths(unseen) > 0]
  if (length(unseen) > 0) {
    warn_clustvar("unseen", c(
      "{name_columns(names(unseen))}: categories that training did not have,
       such as {quote_cells(unique(unlist(unseen)))}.",
      i = "They are treated as missing."
    ), columns = names(unseen))
  }
  recode <- function(x, found, trained) {
    codes <- found[as.integer(x)]
    codes[is.na(x)] <- match(na_category, levels(trained))
    structure(codes, levels = levels(trained), class = "factor")
  }
  Map(recode, read, positions, training)
}

# Text is trimmed and a factor is not, so a label may match but for its padding.
match_labels <- function(labels, trained) {
  found <- match(labels, trained)
  trimmed <- function(x) clean_text(x, trim = TRUE)$labels
  loose <- match(trimmed(labels), trimmed(trained), incomparables = NA)
  ifelse(is.na(found), loose, found)
}
