# From the columns as they were read, back to the user's types.

# What is needed to give the columns back in the user's own types. For a column
# that reading converted, an empty vector of the original type is enough. A
# column whose values were `treated`, or whose class is unknown, is kept whole.
keep_types <- function(raw, read, treated) {
  given <- raw$columns
  as_integers <- function(x, is_kept) if (is_kept) as.integer(x) else integer()
  j <- raw$integers
  given[j] <- Map(as_integers, given[j], names(given)[j] %in% treated)
  given <- given[names(read)]
  if (identical(given, read)) {
    return(NULL)
  }
  changed <- is_bare(given, integer())
  types <- replace(given, changed, list(integer()))
  others <- which(!is_bare_number(given) | are_factors(read))
  changed[others] <- !as.logical(Map(identical, given[others], read[others]))
  is_plain <- function(x) {
    !is.object(x) || class(x)[1] %in% c(
      "factor", "ordered", "Date", "POSIXct", "difftime"
    )
  }
  keep <- function(x) if (is_plain(x)) unname(x[0]) else x
  others <- others[changed[others]]
  types[others] <- lapply(given[others], keep)
  treated <- names(given) %in% treated
  types[treated] <- given[treated]
  if (any(changed | treated)) pack_columns(types[changed | treated])
}

restore_column <- function(x, type) {
  labels <- if (is.factor(x)) replace(levels(x), levels(x) == na_category, NA)
  values <- if (is.factor(x)) labels[x] else x
  if (length(type) > 0) {
    type
  } else if (is.factor(type)) {
    own <- clean_text(levels(type), trim = FALSE)$labels
    `attributes<-`(match(values, own), attributes(type))
  } else {
    `attributes<-`(as.vector(values, typeof(type)), attributes(type))
  }
}

training_rows <- function(rec) {
  check_can(rec, "rows", "Augmenting without `data`")
  # Format 1 remembers only the units of times.
  types <- unpack_columns(attr(rec, "types"))
  types <- types %||% lapply(attr(rec, "units"), function(unit) {
    switch(unit,
      Date = .Date(double()), POSIXct = .POSIXct(double(), "UTC"),
      as.difftime(double(), units = unit)
    )
  })
  columns <- unclass(rec$X)[seq_along(rec$X)]
  names <- intersect(names(columns), names(types))
  columns[names] <- Map(restore_column, columns[names], types[names])
  handed_out(columns, rec)
}
