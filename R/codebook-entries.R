# Inside the package a codebook is a `book`: a list of the vectors below, with
# an entry in each per column. Users see it as a data frame of text and numbers.
#
# `levels` and `missing` are lists of codes that are named by their labels. A
# label without a code has NA, and a code without a label has "".
new_book <- function(variable, type = "number") {
  each <- function(value) rep_len(value, length(variable))
  list(
    variable = as.character(variable), label = each(NA_character_),
    type = each(type), low = each(NA_real_), high = each(NA_real_),
    levels = each(list(NULL)), missing = each(list(NULL)),
    basis = each("stated")
  )
}

column_types <- c("number", "rating", "category", "skip")

bases <- c("given", "stated", "inferred", "unsure")

take_entries <- function(book, j) lapply(book, `[`, j)

entries_for <- function(book, names) {
  take_entries(book, match(names, book$variable))
}

entry_at <- function(book, j) lapply(book, `[[`, j)

# `book` with the `fields` set for the entries `j`.
set_entries <- function(book, j, fields) {
  for (name in names(fields)) book[[name]][j] <- fields[[name]]
  book
}

# The fields of ratings, from a list of their `levels`.
rating_fields <- function(levels) {
  list(
    type = "rating", levels = levels, low = vapply(levels, min, 0),
    high = vapply(levels, max, 0)
  )
}

coded <- function(codes, labels = "") {
  if (length(codes) > 0 && length(labels) > 0) {
    count <- max(length(codes), length(labels))
    stats::setNames(rep_len(as.double(codes), count), rep_len(labels, count))
  }
}

# Per entry, whether it has levels that all have a code.
has_codes <- function(book) {
  has <- lengths(book$levels) > 0
  replace(has, has, !vapply(book$levels[has], anyNA, NA))
}

# Each code with its label, as in "9 = Refused".
code_texts <- function(codes, labels = names(codes)) {
  numbers <- number_labels(unname(codes))
  ifelse(is.na(codes), labels, paste(numbers, "=", labels))
}

# A backslash keeps a label's own "|" and "=" from being read as separators, and
# the label "NA" from being read as a gap.
format_codes <- function(codes, shows_blank) {
  labels <- gsub("([\\\\|=]|^NA$)", "\\\\\\1", names(codes))
  texts <- code_texts(codes, labels)
  paste(if (shows_blank) texts else sub(" = $", "", texts), collapse = " | ")
}

# Among `missing` values, a bare number is a code. Among levels it is a label.
parse_codes <- function(text, are_missing) {
  cut_at <- function(mark) paste0("\\\\.(*SKIP)(*FAIL)|", mark)
  parts <- strsplit(paste0(text, " "), cut_at("[|]"), perl = TRUE)[[1]]
  pairs <- lapply(
    strsplit(paste0(parts, " "), cut_at("="), perl = TRUE), trimws
  )
  codes <- as_numerals(vapply(pairs, `[`, "", 1))
  has_both <- lengths(pairs) == 2 & !is.na(codes)
  labels <- ifelse(has_both, vapply(pairs, `[`, "", 2), trimws(parts))
  is_code <- are_missing & lengths(pairs) == 1 & !is.na(codes)
  coded(
    replace(codes, !has_both & !is_code, NA),
    gsub("\\\\(.)", "\\1", replace(labels, is_code, ""))
  )
}

# The data frame that users see.
as_codebook <- function(book, doubts = NULL) {
  as_texts <- function(codes, shows_blank) {
    has_any <- lengths(codes) > 0
    texts <- vapply(codes[has_any], format_codes, "", shows_blank)
    replace(character(length(codes)), has_any, texts)
  }
  book$levels <- as_texts(book$levels, TRUE)
  book$missing <- as_texts(book$missing, FALSE)
  with_attributes(
    book, row.names = .set_row_names(length(book$variable)), doubts = doubts,
    class = c("clustvar_codebook", "data.frame")
  )
}

is_codebook <- function(x) {
  is.data.frame(x) && (
    all(names(new_book(NULL)) %in% names(x)) ||
      identical(names(x), c("variable", "type"))
  )
}

abort_codebook <- function(columns, problem, remedy = NULL) {
  if (length(columns) > 0) {
    abort_clustvar("codebook", c(
      "The codebook cannot be used.",
      x = "{name_columns(columns, 10)}: {problem}.", i = remedy
    ), columns = columns)
  }
}

# The book of a user's data frame, which a file may have given other types.
as_book <- function(codebook, arg = "codebook") {
  if (!is.data.frame(codebook) ||
        !all(c("variable", "type") %in% names(codebook))) {
    abort_argument(arg, "a data frame from var_codebook()", codebook)
  }
  text <- function(name, trim = TRUE) {
    cells <- codebook[[name]] %||% rep(NA, nrow(codebook))
    clean_text(number_labels(as.vector(cells)), trim)$labels
  }
  codes <- function(name) {
    distinct <- stats::na.omit(unique(text(name)))
    parsed <- lapply(distinct, parse_codes, name == "missing")
    parsed[match(text(name), distinct)]
  }
  book <- list(
    variable = number_labels(as.vector(codebook$variable)),
    label = text("label"), type = tolower(text("type")),
    low = as_numerals(text("low")), high = as_numerals(text("high")),
    levels = codes("levels"), missing = codes("missing"),
    basis = bases[match(text("basis"), bases, nomatch = 1L)]
  )
  is_unread <- is.na(book$low) != is.na(text("low")) |
    is.na(book$high) != is.na(text("high"))
  abort_codebook(book$variable[is_unread], "an end that is no number")
  check_book(book)
}

# The `book` with a code for each level of its ratings, and with their ends.
check_book <- function(book) {
  names <- book$variable
  abort_codebook(unique(names[duplicated(names)]), "listed more than once")
  abort_codebook(
    names[!book$type %in% column_types],
    paste("a type other than", quote_cells(column_types))
  )
  abort_codebook(
    names[which(book$low >= book$high)], "a low end that is not below the high"
  )
  repeats <- function(levels) anyDuplicated(names(levels)) > 0
  abort_codebook(names[vapply(book$levels, repeats, NA)], "a repeated level")
  for (j in which(book$type != "category" & lengths(book$levels) > 0)) {
    levels <- book$levels[[j]]
    if (anyNA(levels)) {
      # Two answers get the codes 0 and 1, so that the sum of such items is the
      # number of times that the second was given.
      first <- c(stats::na.omit(book$low[j]), length(levels) > 2)[1]
      levels[] <- label_codes(names(levels), TRUE) %||%
        (first - 1 + seq_along(levels))
      book$levels[[j]] <- levels
    }
    if (book$type[j] == "rating" && is.na(book$low[j] + book$high[j])) {
      book <- set_entries(book, j, rating_fields(list(levels)))
    }
  }
  book
}

# The `book` of a table, with the entries that the user `declared`. A codebook
# may cover more columns than the table has, or fewer. But if each has columns
# that the other lacks, they are of different tables, or a name has changed.
with_declared <- function(book, declared, known) {
  found <- match_names(book$variable, declared$variable)
  extra <- setdiff(declared$variable, c(known, declared$variable[found]))
  if (anyNA(found)) {
    abort_codebook(extra, "in the codebook, but not in the table", "Check the
      names, or make the codebook from this table with {.fn var_codebook}.")
  }
  j <- which(!is.na(found))
  set_entries(book, j, take_entries(declared, found[j])[-1])
}

# Per entry, whether the two books would read its column differently.
differing_entries <- function(first, second) {
  key <- function(book) {
    missing <- lapply(book$missing, function(x) sort(code_texts(x)))
    paste(book$type, book$low, book$high, missing)
  }
  key(first) != key(second)
}
