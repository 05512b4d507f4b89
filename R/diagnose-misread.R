# Numbers that a file reader left as text, and why it did.

# Digits with any separators, sign, exponent, currency, percent sign or short
# unit.
number_pattern <- paste0(
  "^[<>~(]?\\h?[-+\u2212]?\\p{Sc}?\\h?[-+]?[.,]?[0-9][0-9.,'\u2019\\h]*",
  "([eE][-+]?[0-9]+)?(\\h?[%\\p{Sc}]|\\h[\\p{L}\u00b0/]{1,4})?[-)]?$"
)

separator_remedy <- paste(
  "The file seems to have been split at the wrong separator. For semicolons",
  "use {.fn read.csv2}, and for tabs {.fn read.delim}. In readr, these are",
  "{.fn read_csv2} and {.fn read_tsv}."
)

looks_unsplit <- function(cells) {
  beside_number <- "[0-9][;\t|]|[;\t|]-?[0-9]"
  (is.character(cells) || is.factor(cells)) &&
    isTRUE(mean(grepl(beside_number, cells, useBytes = TRUE)) > 0.5)
}

# Categories repeat, so text with this share of distinct cells holds none.
mostly_distinct <- 0.7

# Two values are what a yes or no has, however few the rows are.
is_mostly_distinct <- function(count, rows) {
  count >= max(3, mostly_distinct * rows)
}

# Numbered categories, as on a rating scale, seldom have more values than this.
most_numbered_categories <- 10

# Categories are seldom named by decimals, so fewer of those make a quantity.
least_fractions <- 5

has_many_values <- function(numbers, rows) {
  count <- length(numbers)
  fractional <- mean(grepl("[.,%]", numbers)) > 0.5
  count > most_numbered_categories ||
    (count >= least_fractions && fractional) || is_mostly_distinct(count, rows)
}

# What SAS, SPSS, spreadsheets and people write for a missing number.
missing_marks <- c(
  ".", "..", "-", "--", "\u2013", "\u2014", "?", "*", "na", "n/a", "n.a.",
  "#n/a", "#null!", "nan", "null", "missing"
)

# What a laboratory writes for a value too small to measure.
limit_pattern <- paste0(
  "^(<|\u2264|below\\b|not detected|(b[dl][lq]|b?lo[dq]|n[.]?d[.]?)$)"
)

# Telephone and account numbers have this many digits or more, and measurements
# seldom do. A share of such cells is enough, since their lengths vary.
serial_digits <- 7
serial_share <- 0.25

# A column of quantities may have a few mistyped cells, such as "12a". More of
# them, where nearly all the numbers are whole, are codes as on tickets.
most_mistyped <- 3
whole_share <- 0.9

# Whether the `numbers` in a column of text identify things, and are no measure.
# `others` are the cells that are no numbers.
looks_like_codes <- function(numbers, others) {
  is_whole <- grepl("^[0-9]+$", numbers)
  has_leading_zeros <- any(grepl("^0[0-9]{2}", numbers))
  is_long <- mean(nchar(numbers) >= serial_digits) > serial_share
  if (length(others) == 0) {
    all(is_whole) && (has_leading_zeros || is_long)
  } else {
    sum(grepl("[0-9]", others)) > most_mistyped && mean(is_whole) > whole_share
  }
}

# The cell to quote and the likely cause, if the distinct `cells` of so many
# `rows` are misread numbers. `text` is from `learn_categories()`.
diagnose_text <- function(cells, text, rows) {
  cells <- cells[nzchar(cells)]
  is_number <- grepl(number_pattern, cells, perl = TRUE)
  numbers <- cells[is_number]
  others <- cells[!is_number]
  if (is_mostly_distinct(length(cells), rows) && looks_unsplit(cells)) {
    return(list(cause = "separator", cell = cells[1]))
  }
  convertible <- find_convertible(cells, rows)
  if (!is.null(convertible)) {
    return(convertible)
  }
  is_marks <- has_only_marks(numbers, others)
  rows_above <- header_rows(numbers, others, text)
  if (is_marks || length(rows_above) > 0) {
    cause <- c("header", "marks")[1 + is_marks]
    return(list(cause = cause, cell = others, rows = rows_above))
  }
  if (looks_like_quantities(numbers, others, rows)) {
    find_cause(numbers, others, text$first)
  }
}

# As `diagnose_text()`, for the causes that one of the `conversions` can mend.
find_convertible <- function(cells, rows) {
  is_limit <- grepl(limit_pattern, cells, ignore.case = TRUE, perl = TRUE)
  measured <- cells[!is_limit]
  is_duration <- grepl("^[0-9]+(:[0-5][0-9]){1,2}([.][0-9]+)?$", cells)
  if (length(measured) == 0 || !has_many_values(measured, rows)) {
    NULL
  } else if (any(is_limit) && all(is_readable(measured))) {
    list(cause = "limit", cell = cells[is_limit])
  } else if (all(is_duration)) {
    list(cause = "duration", cell = cells[1])
  }
}

looks_like_quantities <- function(numbers, others, rows) {
  length(numbers) > length(others) && has_many_values(numbers, rows) &&
    !looks_like_codes(numbers, others) &&
    length(find_date_formats(c(numbers, others))) == 0
}

is_readable <- function(numbers) !is.na(suppressWarnings(as.double(numbers)))

# Survey tools put up to two rows below the names, and units may follow.
most_headers <- 3

# The rows of the `others`, if those all stand above the `numbers`.
header_rows <- function(numbers, others, text) {
  rows <- text$rows[seq_along(others)]
  is_above <- setequal(others, utils::head(text$first, length(others))) &&
    all(rows <= most_headers, is_readable(numbers))
  if (length(numbers) >= 2 && is_above) rows
}

has_only_marks <- function(numbers, others) {
  length(numbers) >= 2 && length(others) > 0 &&
    all(tolower(others) %in% missing_marks, is_readable(numbers))
}

find_cause <- function(numbers, others, first) {
  suspects <- list(
    header = setdiff(utils::head(first, 1), numbers),
    sign = numbers[grepl("\u2212|[-)]$", numbers)],
    comma = numbers[grepl(",", numbers, fixed = TRUE)],
    symbol = numbers[!is_readable(numbers)], stray = others, quoted = numbers
  )
  cause <- names(suspects)[lengths(suspects) > 0][1]
  list(cause = cause, cell = suspects[[cause]][1])
}

# `na.strings` replaces the default, "NA", which a table with gaps may need.
marks_remedy <- function(marks, has_gaps) {
  marks <- unique(c(marks, if (has_gaps) "NA"))
  paste0(
    "These are numbers, with a mark for missing values. Read the file with ",
    "{.code na.strings = ", deparse1(marks), "}, or in readr with ",
    "{.code na = ", deparse1(unique(c(marks, ""))), "}."
  )
}

header_remedy <- function(rows) {
  rows <- seq_len(max(1, rows))
  paste0(
    "If ", name_rows(rows), " of the table holds wording or units, leave it ",
    "out: {.code data <- type.convert(data[-", deparse1(as.double(rows)),
    ", ], as.is = TRUE)}. If a title stands above the file's header, read it ",
    "with {.code skip =}."
  )
}

misread_remedies <- c(
  separator = separator_remedy,
  sign = "Negative numbers are written in a way that R does not read. Give them
    a plain minus sign in front, and convert with {.fn as.numeric}.",
  comma = "The likely cause is a decimal comma or a thousands separator. Read
    the file with {.fn read.csv2} or {.fn readr::read_csv2}, or remove the
    commas.",
  symbol = "The likely cause is a percent sign, unit or other symbol. Remove it,
    for example with {.fn readr::parse_number}.",
  stray = "If that cell marks a missing value, name it in {.code na.strings =}
    when you read the file, or in readr in {.code na =}.",
  quoted = "The numbers are stored as text. Convert them with {.fn as.numeric}."
)

# Causes that a function of the column `x` mends.
conversions <- list(
  limit = list(
    remedy = "Such a cell is below the limit of detection, so it is a low value
      and no missing one. This puts half the least measured value there:",
    code = "function(x) { v <- suppressWarnings(as.numeric(x));
      replace(v, is.na(v) & !x %in% c(NA, ''), min(v, na.rm = TRUE) / 2) }"
  ),
  duration = list(
    remedy = "These are durations or times of day. This counts them in their
      last unit:",
    code = "function(x) sapply(strsplit(x, ':'), function(p)
      Reduce(function(a, b) 60 * a + b, as.numeric(p[-1]), as.numeric(p[1])))"
  )
)

conversion_line <- function(names, cause) {
  chosen <- sprintf("%s[%s]", table_name(), deparse1(names, ""))
  convert <- gsub("\\s+", " ", conversions[[cause]]$code)
  sprintf("%s <- lapply(%s, %s)", chosen, chosen, convert)
}

# The faults of columns whose numbers were read as text. Where the user chose
# the column's type, such a fault is only a warning.
misread_faults <- function(description, rows) {
  if (length(description$text) == 0) {
    return(NULL)
  }
  cells <- lapply(description$columns[names(description$text)], levels)
  diagnoses <- Map(diagnose_text, cells, description$text, rows)
  found <- lengths(diagnoses) > 0
  causes <- vapply(diagnoses[found], `[[`, "", "cause")
  # Beside a header, a dash in the same row stands for "no unit".
  if ("header" %in% causes) {
    causes[lengths(lapply(diagnoses[found], `[[`, "rows")) > 0] <- "header"
  }
  chosen <- names(causes) %in% description$as_categorical
  as_fault <- function(names) {
    cells <- unique(unlist(lapply(diagnoses[names], `[[`, "cell")))
    cause <- causes[[names[1]]]
    list(
      kind = "misread", columns = names,
      code = if (cause %in% names(conversions)) conversion_line(names, cause),
      problem = paste("numbers read as text, such as", quote_cells(cells)),
      remedy = c(
        if (cause == "marks") {
          marks_remedy(cells, anyNA(description$columns, recursive = TRUE))
        } else if (cause == "header") {
          header_remedy(unlist(lapply(diagnoses[names], `[[`, "rows")))
        } else if (cause %in% names(conversions)) {
          conversions[[cause]]$remedy
        } else {
          misread_remedies[[cause]]
        },
        "If they are categories, make them a {.fn factor}."
      )
    )
  }
  by_cause <- function(keep) {
    unname(lapply(split(names(causes)[keep], causes[keep]), as_fault))
  }
  if (any(chosen)) {
    faults <- by_cause(chosen)
    rlang::warn(
      c("Some categorical columns may be misread.", fault_bullets(faults)),
      class = warning_classes("misread"), columns = faulty_columns(faults)
    )
  }
  if (any(!chosen)) by_cause(!chosen)
}
