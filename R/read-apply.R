# The second step of reading: apply a description from read-learn.R. Training
# rows, chunks and new rows all become numbers here, so they cannot differ.

# `columns` are in the order of the templates. Returns them as plain doubles and
# factors, with their `faults` and their `unseen` categories.
apply_columns <- function(description, columns) {
  templates <- description$templates
  is_factor <- stats::setNames(are_factors(templates), names(templates))
  is_plain <- is_bare_number(columns) & !is_factor
  integers <- is_plain & is_bare(columns, integer())
  columns[integers] <- lapply(columns[integers], as.double)
  if (all(is_plain)) {
    return(list(columns = columns))
  }
  todo <- names(columns)[!is_plain]
  is_factor <- is_factor[todo]
  kinds <- vapply(columns[todo], new_column_kind, "")
  times <- convert_times(columns, description$units)
  columns <- times$columns

  numeric <- todo[!is_factor & kinds %in% c("numeric", "either")]
  columns[numeric] <- lapply(columns[numeric], as_numbers)
  factors <- todo[is_factor & kinds %in% c("numeric", "categorical", "either")]
  is_box <- factors %in% description$boxes
  read <- Map(apply_categories, columns[factors], templates[factors], is_box)
  columns[factors] <- lapply(read, `[[`, "values")

  flagged <- function(flag) factors[vapply(read, `[[`, NA, flag)]
  report_text_repairs(blank = flagged("blank"), guessed = flagged("guessed"))
  list(
    columns = columns,
    unseen = Filter(length, lapply(read, `[[`, "unseen")),
    faults = c(
      shape_faults(todo, kinds),
      fault("was_numeric", todo[!is_factor & kinds == "categorical"]),
      fault("other_unit", times$unconvertible)
    )
  )
}

# The kind of a column of new rows. A labelled column, or one of nothing but NA,
# can stand for numbers as well as for categories.
new_column_kind <- function(x) {
  kind <- column_kind(x)
  is_open <- kind == "categorical" &&
    (inherits(x, "haven_labelled") && !is.character(x) ||
      (is.na(.subset(x, 1)) && all(is.na(x))))
  if (is_open) "either" else kind
}

convert_times <- function(columns, trained) {
  given <- time_units(columns[names(columns) %in% names(trained)])
  differing <- names(given)[given != trained[names(given)]]
  dates <- c("Date", "POSIXct")
  convertible <- !given[differing] %in% dates & !trained[differing] %in% dates
  for (name in differing[convertible]) {
    duration <- as.difftime(as_numbers(columns[[name]]), units = given[[name]])
    columns[[name]] <- as.double(duration, units = trained[[name]])
  }
  list(columns = columns, unconvertible = differing[!convertible])
}

apply_categories <- function(x, template, is_box) {
  shape <- list(levels = attr(template, "levels"), class = "factor")
  # This spares a copy of a long column.
  if (identical(attributes(x)[names(shape)], shape) && is.null(dim(x))) {
    return(list(values = x, blank = FALSE, guessed = FALSE))
  }
  cells <- label_cells(x)
  if ("" %in% shape$levels) {
    cells$labels[cells$blank | (is_box & is.na(cells$labels))] <- ""
  }
  found <- match_labels(cells$labels, shape$levels)
  codes <- as.integer(cells$codes)
  used <- tabulate(codes, length(found)) > 0
  values <- found[codes]
  if (na_category %in% shape$levels) {
    values[is.na(cells$labels[codes])] <- match(na_category, shape$levels)
  }
  attributes(values) <- shape
  list(
    # A column without any category has no type: a file reader calls it logical.
    values = if (nlevels(values) > 0) values else rep(NA_real_, length(codes)),
    unseen = unique(cells$labels[used & is.na(found) & !is.na(cells$labels)]),
    blank = any(cells$blank) && !any(c("", na_category) %in% shape$levels),
    guessed = any(cells$guessed & used)
  )
}

# The place of each of the `labels` among the `trained` ones. Those that do not
# match exactly get a second try, for two reasons. Text was trimmed of spaces
# when it was read, and a factor's levels were not. And `factor(1e5)` has the
# level "1e+05", where the same number as text is "100000".
match_labels <- function(labels, trained) {
  found <- match(labels, trained)
  open <- which(is.na(found) & !is.na(labels))
  plain <- function(x) {
    x <- clean_text(x, trim = TRUE)$labels
    scientific <- grepl("^-?[0-9](\\.[0-9]+)?e[+][0-9]+$", x)
    replace(x, scientific, number_labels(as.double(x[scientific])))
  }
  if (length(open) > 0 && length(trained) > 0) {
    loose <- plain(labels[open])
    found[open] <- match(loose, plain(trained), incomparables = NA)
  }
  found
}

infinite_columns <- function(columns) {
  # A sum reads the borrowed cells of a matrix far faster than a test of each.
  is_infinite <- function(x) {
    values <- if (is.double(x)) unclass(stored_values(x))
    !is.finite(sum(values, na.rm = TRUE)) && any(is.infinite(values))
  }
  names(columns)[vapply(columns, is_infinite, NA)]
}
