# Reports as Markdown, whose tables pandoc turns into HTML, Word or PDF.

# Entities, since a backslash before a bracket would open a formula.
escape_markdown <- function(text) {
  pattern <- "[]!-+/:-@[\\\\^_`{-~]|[.](?=[.])|-(?=-)"
  marks <- gregexpr(pattern, text, perl = TRUE)
  entities <- function(found) sprintf("&#%d;", vapply(found, utf8ToInt, 0L))
  regmatches(text, marks) <- lapply(regmatches(text, marks), entities)
  text
}

markdown_report <- function(blocks, n = NULL, digits = NULL) {
  paragraph <- function(text) c("", escape_markdown(trimws(text)), "")
  as_lines <- function(block) {
    switch(block$kind,
      line = if (nzchar(block$text)) paragraph(gsub("\n", " ", block$text)),
      code = c("", paste0("    ", block$text), ""),
      names = paragraph(paste0(block$prefix, block$text)),
      c(markdown_table(block), paragraph(as.character(hidden_rows(block))))
    )
  }
  lines <- unlist(lapply(settle_report(blocks, n, digits), as_lines))
  paste0(lines, "\n", collapse = "")
}

markdown_table <- function(block) {
  if (block$kind == "clusters") {
    block <- with_member_column(block)
  }
  columns <- markdown_columns(block)
  is_numeric <- utils::tail(block$is_numeric, length(columns))
  # Pandoc heeds the widths only in a line of over 72 characters. Word's own
  # choice of widths breaks words, so the dashes are doubled.
  dashes <- strrep("-", 2 * column_widths(columns))
  rule <- ifelse(is_numeric, paste0(dashes, ":"), paste0(":", dashes))
  rows <- do.call(paste, c(lapply(columns, escape_markdown), sep = "|"))
  if (isTRUE(block$is_grouped)) {
    groups <- block$cells[[1]]
    titles <- paste0(
      "**", escape_markdown(trimws(groups)), "**",
      strrep("|", length(columns) - 1)
    )
    is_first <- groups != c("", groups[-length(groups)])
    rows <- c(rows[1], rbind(titles, rows[-1])[rbind(is_first, TRUE)])
  }
  c("", paste0("|", append(rows, paste(rule, collapse = "|"), 1), "|"))
}

# Each column under its heading. A row's note follows its name.
markdown_columns <- function(block) {
  shown <- seq_along(block$cells) > isTRUE(block$is_grouped)
  cells <- block$cells[shown]
  if (!is.null(block[["notes"]])) {
    name <- match(FALSE, block$is_numeric[shown])
    notes <- paste0(": ", format_cells(block$notes))
    cells[[name]] <- paste0(
      cells[[name]], ifelse(is.na(block$notes), "", notes)
    )
  }
  unname(Map(c, as_text(names(cells)), cells))
}

# Pandoc shares out the page's width in proportion to these. A heading or a
# sentence can wrap, but a number or a word must have room, with its padding.
column_widths <- function(columns) {
  # About so many characters fit across a page in Word.
  page <- 66
  longest <- function(x) max(0, nchar(x, "width")) + 3
  least <- vapply(columns, \(x) longest(unlist(strsplit(x, " "))), 0)
  wanted <- pmax(0, vapply(columns, \(x) longest(x[-1]), 0) - least)
  least + round(
    wanted * min(1, max(8, page - sum(least)) / max(1, sum(wanted)))
  )
}
