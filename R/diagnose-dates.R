# Dates that a file reader left as text.

# A pattern keeps "%Y" from taking the "12" of "12-01-2023" for a year.
date_formats <- local({
  orders <- c("Y m d", "d m Y", "m d Y", "d m y", "m d y", "d b Y", "d b y")
  separated <- outer(orders, c("-", "/", ".", " "), Vectorize(
    function(order, mark) gsub(" ", mark, order, fixed = TRUE)
  ))
  formats <- gsub("([A-Za-z])", "%\\1", c(t(separated), "dbY", "b d, Y"))
  parts <- c(
    `%Y` = "[12][0-9]{3}", `%y` = "[0-9]{2}", `%m` = "[01]?[0-9]",
    `%d` = "[0-3]?[0-9]", `%b` = "[[:alpha:]]{3,9}"
  )
  patterns <- gsub(".", "[.]", formats, fixed = TRUE)
  for (part in names(parts)) {
    patterns <- gsub(part, parts[[part]], patterns, fixed = TRUE)
  }
  stats::setNames(paste0("^", patterns, "([ T][0-9]{1,2}:.*)?$"), formats)
})

# A column of dates may have a few other cells, such as "unknown".
least_date_share <- 0.9

# The formats that read nearly all of the distinct `cells`: two, where day and
# month cannot be told apart.
find_date_formats <- function(cells) {
  cells <- cells[unique(round(seq(1, length(cells), length.out = 500)))]
  has_parts <- grepl("[0-9].*[0-9]{2}", cells) & grepl("\\D", cells)
  if (mean(has_parts) < least_date_share) {
    return(NULL)
  }
  reads <- function(format, pattern) {
    shaped <- cells[grepl(pattern, cells)]
    sum(!is.na(as.Date(shaped, format))) / length(cells)
  }
  shares <- mapply(reads, names(date_formats), date_formats)
  formats <- names(date_formats)[shares >= max(least_date_share, shares)]
  seconds <- if (all(grepl(":[0-9]{2}:", cells))) ":%S"
  if (length(formats) > 0 && all(grepl(":", cells))) {
    mark <- if (grepl("[0-9]T[0-9]", cells[1])) "T" else " "
    formats <- paste0(formats, mark, "%H:%M", seconds)
  }
  formats
}

date_fault <- function(name, formats) {
  calls <- sprintf(
    if (grepl("%H", formats[1])) {
      '{.code as.POSIXct(x, "UTC", format = "%s")}'
    } else {
      '{.code as.Date(x, "%s")}'
    },
    formats
  )
  other <- if (length(calls) > 1) {
    paste(", or if the month comes first with", calls[2])
  }
  list(
    kind = "dates", columns = name,
    problem = paste("dates stored as text, in the format", formats[1]),
    remedy = paste0(
      "To use them as numbers, convert them with ", calls[1], other, "."
    )
  )
}

# Among the `suspects`, which are names of factors of `columns`.
date_faults <- function(columns, suspects) {
  if (length(suspects) == 0) {
    return(NULL)
  }
  formats <- lapply(lapply(columns[suspects], levels), find_date_formats)
  formats <- Filter(length, formats)
  groups <- split(names(formats), vapply(formats, toString, ""))
  unname(lapply(groups, function(names) date_fault(names, formats[[names[1]]])))
}
