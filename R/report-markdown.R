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
  cells <- block$cells
  is_numeric <- block$is_numeric
  if (!is.null(block[["notes"]])) {
    cells$text <- format_cells(block$notes)
    is_numeric <- c(is_numeric, FALSE)
  }
  columns <- unname(Map(c, as_text(names(cells)), cells))
  # Pandoc shares out the page's width in proportion to the dashes.
  widths <- vapply(columns, function(x) max(nchar(x, "width")), 0L)
  dashes <- strrep("-", pmin(widths, 60) + 2)
  rule <- ifelse(is_numeric, paste0(dashes, ":"), paste0(":", dashes))
  rows <- do.call(paste, c(lapply(columns, escape_markdown), sep = "|"))
  c("", paste0("|", append(rows, paste(rule, collapse = "|"), 1), "|"))
}
