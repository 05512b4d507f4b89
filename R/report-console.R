# Reports as plain text.

print_report <- function(x, blocks, n, digits) {
  for (block in settle_report(blocks, n, digits)) {
    switch(block$kind,
      line = cat_paragraph(block$text),
      code = writeLines(paste0("  ", block$text)),
      names = cat_wrapped(block$prefix, block$text),
      table = cat_table(block),
      clusters = cat_clusters(block)
    )
  }
  invisible(x)
}

cat_paragraph <- function(text) {
  width <- getOption("width")
  fits <- all(nchar(strsplit(text, "\n")[[1]], "width") <= width)
  writeLines(if (fits) text else strwrap(text, width, exdent = 2))
}

cat_table <- function(block) {
  headings <- fitted_headings(block)
  columns <- Map(c, headings, block$cells, USE.NAMES = FALSE)
  last <- length(columns)
  widths <- fitted_widths(columns, block)
  padded <- Map(pad_cells, columns, widths, block$is_numeric)
  join <- function(columns) do.call(paste, c(columns, sep = "  "))
  if (block$wrap) {
    Map(cat_wrapped, paste0(join(padded[-last]), "  "), columns[[last]])
  } else {
    lines <- break_overlong(padded, widths, join)
    if (last > 1 && !block$is_numeric[last]) {
      lines <- with_last_below(lines, padded, join)
    }
    notes <- c(rep(NA, length(headings[[1]])), block[["notes"]])
    notes <- note_lines(notes, widths[1] + 4)
    writeLines(trimws(unlist(Map(c, lines, notes[seq_along(lines)])), "right"))
  }
  writeLines(as.character(hidden_rows(block)))
}

# Each column's heading as its lines. In a table that is too wide for the
# console, a heading that is wider than its cells puts its last word below.
fitted_headings <- function(block) {
  headings <- as_text(names(block$cells))
  own <- nchar(headings, "width")
  widths <- vapply(block$cells, function(x) max(0, nchar(x, "width")), 0)
  is_broken <- own > widths & grepl("\\S \\S", headings)
  fits <- sum(pmax(own, widths) + 2) - 2 <= getOption("width")
  if (fits || block$wrap || !any(is_broken)) {
    return(as.list(headings))
  }
  Map(
    c, ifelse(is_broken, sub(" \\S+$", "", headings), ""),
    ifelse(is_broken, sub(".* ", "", headings), headings)
  )
}

# `format()` would count a backslash twice.
pad_cells <- function(cells, width, is_numeric) {
  gaps <- strrep(" ", pmax(0, width - nchar(cells, "width")))
  if (is_numeric) paste0(gaps, cells) else paste0(cells, gaps)
}

# In a table that is too wide for the console, the widest text gives way.
fitted_widths <- function(columns, block) {
  widths <- vapply(columns, function(cells) max(nchar(cells, "width")), 0)
  excess <- sum(widths + 2) - 2 - getOption("width")
  is_inner_text <- !block$is_numeric & seq_along(widths) < length(widths)
  widest <- which.max(widths * is_inner_text)
  can_fit <- any(is_inner_text) && widths[widest] - excess >= 8
  if (excess > 0 && can_fit && !block$wrap) {
    widths[widest] <- widths[widest] - excess
  }
  widths
}

# A last cell of text that does not fit goes on a line of its own.
with_last_below <- function(lines, padded, join) {
  last <- length(padded)
  is_long <- function(own) {
    length(own) == 1 && nchar(trimws(own, "right"), "width") > getOption(
      "width"
    )
  }
  rows <- which(vapply(lines, is_long, NA))
  replace(lines, rows, Map(
    c, join(padded[-last])[rows], paste("   ", padded[[last]])[rows]
  ))
}

# Per row, its lines: what follows a cell that is too long goes on the next.
break_overlong <- function(padded, widths, join) {
  lines <- as.list(join(padded))
  for (j in seq_along(padded)[-length(padded)]) {
    rows <- which(nchar(padded[[j]], "width") > widths[j])
    cells <- lapply(padded, `[`, rows)
    indent <- strrep(" ", sum(widths[1:j] + 2))
    rest <- paste0(indent, join(cells[-(1:j)]), recycle0 = TRUE)
    lines[rows] <- Map(c, join(cells[1:j]), rest)
  }
  lines
}

note_lines <- function(notes, indent) {
  lapply(notes, function(note) {
    if (!is.na(note)) {
      strwrap(as_text(note), getOption("width"), indent, indent)
    }
  })
}

cat_clusters <- function(block) {
  if (block$is_compact) {
    cat_line()
    return(cat_table(with_member_column(block)))
  }
  table <- block$table
  for (j in seq_along(block$member_text)) {
    cat_line(
      "\n", block$cells$cluster[j], ": ", count_of(table$size[j], "variable"),
      ", ", percent(table$explained[j], max(0, block$digits - 2)), " explained"
    )
    if (isTRUE(block$are_sentences)) {
      cat_sentences(block$members[[j]], block$member_counts[j])
    } else {
      cat_wrapped("  ", block$member_text[j])
    }
  }
  if (block$hidden > 0) {
    cat_line("\n... and ", count_of(block$hidden, "more cluster"))
  }
}

cat_sentences <- function(members, most) {
  shown <- as_text(utils::head(members, most))
  others <- length(members) - length(shown)
  writeLines(c(
    strwrap(shown, getOption("width"), indent = 2, exdent = 6),
    if (others > 0) paste("  and", others, "more")
  ))
}
