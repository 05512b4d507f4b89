# What a result says is a report: a flat list of blocks, which are written to
# the console or as Markdown. A block holds all it has, and `most` is how much
# of that is shown unless the user asks for more.

# Takes blocks and other reports. A string is a paragraph, and "" a gap.
report <- function(...) {
  as_blocks <- function(x) {
    if (is.character(x)) {
      lapply(x, function(text) list(kind = "line", text = text))
    } else if (is.null(x[["kind"]])) {
      x
    } else {
      list(x)
    }
  }
  do.call(c, lapply(unname(list(...)), as_blocks))
}

names_block <- function(prefix, names, most = 20) {
  if (length(names) > 0) {
    list(kind = "names", prefix = prefix, names = names, most = most)
  }
}

# Lines of R, which are never folded.
code_block <- function(text) list(kind = "code", text = text)

# With `wrap`, the console folds the last column to its width. `notes` has a
# text or NA per row, which goes below it, or in Markdown after its name. In
# Markdown, the first column of a table that `is_grouped` becomes subheadings.
table_block <- function(table, most = Inf, digits = 2, wrap = FALSE,
                        notes = NULL, is_grouped = FALSE) {
  list(
    kind = "table", table = table, most = most, digits = digits, wrap = wrap,
    notes = notes, is_grouped = is_grouped
  )
}

matrix_block <- function(x, ...) {
  labels <- data.frame(` ` = rownames(x), check.names = FALSE)
  table_block(cbind(labels, `rownames<-`(x, NULL)), ...)
}

# `table` has each `cluster`, its `size` and the share `explained`. A compact
# listing has one line per cluster, unless the user asks for more. Members that
# `are_sentences` get a line each in the console.
clusters_block <- function(table, members, is_compact, are_sentences = FALSE) {
  c(
    utils::modifyList(table_block(table, most = 20), list(kind = "clusters")),
    list(
      members = members, is_compact = is_compact, are_sentences = are_sentences
    )
  )
}

check_report_size <- function(n, digits) {
  if (!is.null(n) && !identical(n, Inf)) {
    check_count(n)
  }
  if (!is.null(digits)) {
    check_count(digits, min = 0, max = 22)
  }
}

# The blocks cut to the user's `n` and rounded to their `digits`: tables become
# text `cells`, and names `text`. A last line says how to see what was cut.
settle_report <- function(blocks, n = NULL, digits = NULL) {
  check_report_size(n, digits)
  blocks <- lapply(blocks, settle_block, n, digits)
  is_cut <- any(unlist(lapply(blocks, `[[`, "is_cut")))
  report(blocks, if (is_cut) c("", "Give n = Inf to see all that was cut."))
}

settle_block <- function(block, n, digits) {
  most <- n %||% block$most
  if (block$kind %in% c("line", "code")) {
    return(block)
  }
  if (block$kind == "names") {
    block$text <- list_names(block$names, most)
    block$is_cut <- length(block$names) > most
    return(block)
  }
  shown <- utils::head(block$table, most)
  block$digits <- digits %||% block$digits
  block$cells <- lapply(shown, format_cells, block$digits)
  block$is_numeric <- vapply(shown, is.numeric, NA)
  block$hidden <- nrow(block$table) - nrow(shown)
  block$notes <- utils::head(block[["notes"]], most)
  block$is_cut <- block$hidden > 0
  if (block$kind == "clusters") settle_members(block, n) else block
}

settle_members <- function(block, n) {
  members <- utils::head(block$members, n %||% block$most)
  block$is_compact <- block$is_compact && is.null(n)
  counts <- if (block$is_compact) {
    room <- getOption("width") - max(nchar(block$cells$cluster, "width")) - 20
    vapply(members, names_that_fit, 0, room)
  } else {
    n %||% 20
  }
  separator <- if (isTRUE(block$are_sentences)) "; " else ", "
  block$member_text <- unlist(Map(list_names, members, counts, separator))
  block$member_counts <- rep_len(counts, length(members))
  block$is_cut <- block$is_cut || any(lengths(members) > counts)
  block
}

# At least one, and with room to count the others.
names_that_fit <- function(names, room) {
  used <- cumsum(nchar(as_text(utils::head(names, 50)), "width") + 2) - 2
  others <- length(names) - seq_along(used)
  max(1, which(used + ifelse(others > 0, nchar(others) + 10, 0) <= room))
}

# The `cells` of a listing, with its members as a column.
with_member_column <- function(block) {
  block$cells$variables <- block$member_text
  block$is_numeric <- c(block$is_numeric, FALSE)
  block
}

format_cells <- function(x, digits) {
  cells <- if (is.double(x)) fixed_digits(x, digits) else as_text(x)
  replace(cells, is.na(x), "")
}

hidden_rows <- function(block) {
  if (block$hidden > 0) paste("... and", block$hidden, "more")
}
