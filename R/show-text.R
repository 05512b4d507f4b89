# Numbers, names and data in words.

cat_line <- function(...) cat(..., "\n", sep = "")

cat_wrapped <- function(prefix, text) {
  indent <- strrep(" ", nchar(prefix, "width"))
  width <- max(20, getOption("width") - nchar(prefix, "width"))
  # A mark stays on the line of its name.
  text <- gsub(" (-)", "\a(-)", text, fixed = TRUE)
  lines <- strwrap(text, width, initial = prefix, prefix = indent)
  cat(gsub("\a", " ", lines, fixed = TRUE), sep = "\n")
}

with_commas <- function(count) {
  format(count, big.mark = ",", scientific = FALSE, trim = TRUE)
}

count_of <- function(count, noun) {
  paste0(with_commas(count), " ", noun, ifelse(count == 1, "", "s"))
}

fixed_digits <- function(x, digits = 2) {
  # Adding zero turns a rounded -0 into 0.
  ifelse(is.na(x), "", sprintf("%.*f", digits, round(x, digits) + 0))
}

interval_text <- function(low, high, digits = 2) {
  text <- sprintf(
    "[%s, %s]", fixed_digits(low, digits), fixed_digits(high, digits)
  )
  replace(text, is.na(low + high), NA)
}

percent <- function(share, digits = 0) {
  paste0(fixed_digits(100 * share, digits), "%")
}

format_p <- function(p) {
  ifelse((p < 0.001) %in% TRUE, "<0.001", fixed_digits(p, 3))
}

# A user's text as it was typed, but for characters that cannot be shown.
as_text <- function(x) {
  gsub("\\\\", "\\", encodeString(as.character(x)), fixed = TRUE)
}

# Up to `most` names, and a count of the others.
list_names <- function(names, most, separator = ", ") {
  others <- length(names) - most
  shown <- paste(as_text(utils::head(names, most)), collapse = separator)
  if (others > 0) paste(shown, "and", others, "more") else shown
}

describe_data <- function(rec) {
  types <- if (rec$p1 > 0 && rec$p2 > 0) {
    sprintf(
      "%s (%d numeric, %d categorical)",
      count_of(rec$p, "variable"), rec$p1, rec$p2
    )
  } else if (rec$p2 > 0) {
    count_of(rec$p, "categorical variable")
  } else {
    count_of(rec$p, "numeric variable")
  }
  paste0(types, ", ", describe_origin(rec))
}

# The first lines of a result: `what` it is, of which data, treated how.
heading <- function(what, rec) {
  share <- 100 * gap_share(rec)
  c(
    paste(what, describe_data(rec)),
    if (share > 0) {
      paste0(
        "Missing: ", if (share < 0.05) "under 0.1" else fixed_digits(share, 1),
        "% of the cells, ", describe_gaps(rec)
      )
    },
    if (is_signed(rec)) "Signed: only variables that rise together are joined",
    step_lines(rec)
  )
}
