# Names and item texts, shortened to fit a plot.

# A name of more characters than this is a text in its own right.
longest_name <- 30

# For a plot: each of the `names` of a fit, marked if it `is_reversed`, and then
# its text. A start that long ones share among all the variables is shortened.
with_texts <- function(names, rec, is_reversed = FALSE) {
  book <- book_of(rec) %||% new_book(character())
  j <- match(names, book$variable)
  texts <- without_common_starts(book$label)[j]
  shown <- ifelse(is.na(j), names, without_common_starts(book$variable)[j])
  # The end of a long name may be cut off, so its mark comes first.
  is_long <- nchar(names) > longest_name
  shown <- paste0(
    ifelse(is_reversed & is_long, "(-) ", ""), shown,
    ifelse(is_reversed & !is_long, " (-)", ""), recycle0 = TRUE
  )
  unname(ifelse(is.na(texts), shown, paste0(shown, ": ", texts)))
}

# The `names`, or in their place a label of one word, as a gene's symbol is.
brief_names <- function(names, rec) {
  book <- book_of(rec) %||% new_book(character())
  j <- match(names, book$variable)
  is_word <- grepl("^\\S+$", book$label[j])
  shown <- ifelse(is.na(j), names, without_common_starts(book$variable)[j])
  ifelse(is_word, book$label[j], shown)
}

# Survey tools put the whole question before each of its items. Long `labels`
# that share such a start lose it, so that the room goes to
# the part in which they differ.
without_common_starts <- function(labels) {
  long <- sort(
    unique(labels[which(nchar(labels) > longest_name)]), method = "radix"
  )
  if (length(long) < 2) {
    return(labels)
  }
  # Items that merely open with the same few words share less than this.
  least_shared <- 20
  shared <- common_lengths(long)
  group <- cumsum(c(TRUE, shared < least_shared))
  inner <- c(Inf, ifelse(shared < least_shared, Inf, shared))
  start <- substr(long, 1, pmin(stats::ave(inner, group, FUN = min), 1e6))
  start <- sub("[[:alnum:][(]*$", "", start)
  # Of several questions, enough stays to tell each from those beside it.
  between <- c(0, shared[shared < least_shared], 0)
  kept <- pmax(6, pmax(between[group], between[group + 1]) + 2)
  is_cut <- tabulate(group)[group] > 1 & nchar(start) > kept + 3
  kept <- kept * (length(unique(group[is_cut])) > 1)
  brief <- paste0(
    trimws(substr(long, 1, kept)), ".. ", substring(long, nchar(start) + 1)
  )
  found <- match(labels, long[is_cut])
  replace(labels, !is.na(found), brief[is_cut][found[!is.na(found)]])
}

# Per text but the last, the characters that it shares with the next.
common_lengths <- function(texts) {
  common <- function(a, b) {
    both <- seq_len(min(length(a), length(b)))
    match(FALSE, c(a[both] == b[both], FALSE)) - 1
  }
  letters <- strsplit(texts, "")
  unlist(Map(common, letters[-length(letters)], letters[-1]))
}

# Labels in at most so many `lines` of `most` characters. A text of several
# words wraps. A name loses its middle, since its ends tell most columns apart.
shorten <- function(labels, most, lines = 1) {
  labels <- as_text(labels)
  most <- rep_len(pmax(most, 8), length(labels))
  # Those from `with_texts()` have lost their common start already.
  if (any(nchar(labels) > most) && !any(grepl(".. ", labels, fixed = TRUE))) {
    labels <- without_common_starts(labels)
  }
  long <- which(nchar(labels) > most)
  fit <- function(label, most) {
    is_text <- grepl("\\S \\S+ \\S", label)
    if (is_text) wrap_text(label, most, lines) else cut_middle(label, most)
  }
  replace(labels, long, as.character(Map(fit, labels[long], most[long])))
}

cut_middle <- function(name, most) {
  tail <- (most - 2) %/% 2
  paste0(
    substr(name, 1, most - 2 - tail), "..",
    substring(name, nchar(name) - tail + 1)
  )
}

wrap_text <- function(text, most, lines) {
  wrapped <- strwrap(text, most + 1)
  if (length(wrapped) > lines) {
    rest <- paste(wrapped[lines:length(wrapped)], collapse = " ")
    wrapped <- c(wrapped[seq_len(lines - 1)], rest)
  }
  is_long <- nchar(wrapped) > most
  wrapped[is_long] <- paste0(substr(wrapped[is_long], 1, most - 3), "...")
  paste(wrapped, collapse = "\n")
}

fit_labels <- function(labels, inches, cex, lines = 1) {
  widths <- graphics::strwidth(as_text(labels), "inches", cex = cex)
  most <- floor(nchar(as_text(labels)) * inches / pmax(widths, 1e-6))
  shorten(labels, most, lines)
}

# Per one of some `clusters`, the brief names of its members, from the best.
best_names <- function(part, clusters) {
  names <- lapply(unname(part$var[clusters]), rownames)
  brief <- brief_names(as.character(unlist(names)), part$rec)
  unname(split(brief, rep(seq_along(names), lengths(names))))
}
