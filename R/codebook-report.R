# A codebook in words: whole, and as a line in the heading of a result.

#' @rdname var_codebook
#' @inheritParams clustvar-reports
#' @export
print.clustvar_codebook <- function(x, ..., n = NULL) {
  if (is.null(x[["basis"]]) || !is_codebook(x)) {
    return(NextMethod())
  }
  check_no_dots(..., .generic = "print")
  print_report(x, codebook_report(x), n, NULL)
}

# A paragraph for each set of columns that are read alike.
codebook_report <- function(x) {
  if (!is_codebook(x)) {
    return(report(table_block(as.data.frame(x))))
  }
  book <- as_book(x, "x")
  codes <- lapply(
    book$missing, function(x) if (anyNA(x)) length(x) else unname(x)
  )
  keys <- paste(book$type, book$low, book$high, book$basis, codes)
  # Items with their own wording are listed together.
  wording <- vapply(book$levels, rlang::hash, "")
  wording <- paste(keys, wording)
  keys <- ifelse(wording %in% wording[duplicated(wording)], wording, keys)
  batteries <- split(seq_along(keys), match(keys, keys))
  unsure <- book$variable[book$basis == "unsure"]
  doubts <- Filter(\(doubt) any(doubt$columns %in% unsure), attr(x, "doubts"))
  in_doubt <- function(doubt) {
    report(
      "", paste0(name_columns(doubt$columns, 5), ": ", doubt$problem),
      code_block(doubt_lines(list(doubt), quote(codebook)))
    )
  }
  report(
    paste("Codebook of", count_of(length(keys), "column")),
    do.call(
      report, lapply(batteries, \(j) battery_report(take_entries(book, j)))
    ),
    do.call(report, lapply(doubts, in_doubt))
  )
}

battery_report <- function(book) {
  first <- entry_at(book, 1)
  shown <- function(codes) sub("=$", "", sub(" = ", "=", code_texts(codes)))
  # Levels that are only their own codes say no more than the ends do.
  levels <- lapply(book$levels, function(x) shown(x[!names(x) %in% x]))
  is_shared <- length(unique(levels)) == 1
  report(
    "", paste0(count_entries(book), " (", first$basis, ")"),
    if (is_shared) {
      report(
        names_block("  Columns: ", book$variable, 40),
        names_block("  Levels: ", levels[[1]], 12)
      )
    } else {
      table_block(most = 20, wrap = TRUE, data.frame(
        column = book$variable, levels = vapply(levels, function(x) {
          paste(c(utils::head(x, 6), if (length(x) > 6) "..."), collapse = ", ")
        }, "")
      ))
    },
    names_block("  Missing: ", unique(unlist(lapply(book$missing, shown))), 8)
  )
}

# As in "12 ratings from 1 to 5", for entries of one type.
count_entries <- function(book) {
  noun <- c(category = "categorical column", skip = "skipped column")
  noun <- c(noun, number = "number", rating = "rating")[[book$type[1]]]
  ends <- unique(paste("from", book$low, "to", book$high)[!is.na(book$low)])
  paste(c(
    count_of(length(book$variable), noun), if (length(ends) == 1) ends,
    if (length(ends) > 1) paste("on", length(ends), "scales")
  ), collapse = " ")
}

# A line for each of the `shown` bases on which any of the `names` is more than
# a plain number or category.
codebook_lines <- function(book, names, shown = bases) {
  book <- take_entries(book, book$variable %in% names | book$type == "skip")
  titles <- c(
    given = "Declared", stated = "Stated by the file", inferred = "Inferred"
  )
  line <- function(basis) {
    own <- take_entries(book, book$basis == basis)
    if (basis == "unsure") {
      return(if (length(own$variable) > 0) {
        paste("Unsure how to read:", list_names(own$variable, 3))
      })
    }
    types <- intersect(
      if (basis == "given") column_types else "rating", own$type
    )
    of_type <- function(type) count_entries(take_entries(own, own$type == type))
    parts <- c(vapply(types, of_type, ""), missing_phrase(own$missing))
    if (length(parts) > 0) {
      paste0(titles[[basis]], ": ", paste(parts, collapse = "; "))
    }
  }
  lines <- unlist(lapply(shown, line))
  last <- length(lines)
  c(lines[-last], sprintf("%s (see var_codebook())", lines[last]))
}

missing_phrase <- function(missing) {
  codes <- unlist(missing)
  if (length(codes) > 0) {
    labels <- unique(names(codes)[is.na(codes)])
    shown <- c(number_labels(sort(unique(codes))), sprintf('"%s"', labels))
    paste(
      enumerate(shown, "", 4), "read as missing in",
      count_of(sum(lengths(missing) > 0), "variable")
    )
  }
}
