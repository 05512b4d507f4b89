# The texts of items: a column's `label` attribute, as haven sets it. They are
# only ever shown, and everything else goes by the columns' names.

# Named by column, for those that have one.
learn_texts <- function(columns) {
  labels <- lapply(columns[!is_bare_number(columns)], attr, "label", TRUE)
  texts <- unlist(Filter(rlang::is_string, lapply(labels, unname)))
  if (length(texts) > 0) {
    texts[] <- gsub("\\s+", " ", clean_text(texts, trim = TRUE)$labels)
    texts[!is.na(texts) & texts != names(texts)]
  }
}

# Per variable its text or NA, and NULL where none has one.
item_texts <- function(rec) {
  texts <- unname(treatment_of(rec)[["texts"]][variable_names(rec)])
  if (!all(is.na(texts))) texts
}

# For a plot: each of the `names` as it is `shown`, and then its text.
with_texts <- function(names, rec, shown = names) {
  texts <- treatment_of(rec)[["texts"]][names] %||% rep(NA, length(names))
  unname(ifelse(is.na(texts), shown, paste0(shown, ": ", texts)))
}
