# What is wrong with columns. Faults are collected, so that one error names them
# all.

# Advice on how to remove columns. It is not shown where they were left out
# already.
removal_remedies <- c(
  constant = "Remove constant columns: they relate to nothing.",
  all_missing = "Remove empty columns.",
  explained = "Remove such columns: nothing is left of them.",
  identifier = "Such a column relates to every other by chance. Remove it."
)

fault_kinds <- list(
  list = c("type", "a list", "Flatten or remove list columns."),
  matrix = c(
    "type", "an array or a nested table", "Split it into plain columns."
  ),
  geometry = c(
    "type", "a geometry", "Leave it out with {.code sf::st_drop_geometry(x)}."
  ),
  other = c("type", "neither numbers nor categories", "Convert or remove it."),
  not_numeric = c(
    "type", "categorical, but given as numeric",
    "Move categorical columns to {.arg X.quali}, or give one table alone."
  ),
  not_categorical = c(
    "type", "not whole numbers, but given as categorical",
    "Move numeric columns to {.arg X.quanti}, or give one table alone."
  ),
  constant = c("constant", "constant", removal_remedies[["constant"]]),
  one_value = c(
    "constant", "constant, but for missing values",
    removal_remedies[["constant"]],
    "If a gap means {.val no}, as in a tick box, use {.code !is.na(x)}."
  ),
  nearly_constant = c(
    "constant", "constant, but for the rows that were set aside",
    "To let those count, give {.code robust = FALSE}."
  ),
  off_scale = c(
    "type", "numbers that are not on the rating scale of training",
    "Give the codes that training had, or their labels."
  ),
  all_missing = c(
    "all_missing", "all missing", removal_remedies[["all_missing"]]
  ),
  numeric_only = c(
    "type", "not numeric",
    "This method takes only numbers. {.fn clustvar} and {.fn pcamix} turn mixed
     columns into numeric scores."
  ),
  unsigned = c(
    "type", "unordered categories, which have no sign",
    "With {.code signed = TRUE}, make it a number or an {.fn ordered} factor, or
     remove it."
  ),
  unordered_indicator = c(
    "type", "unordered categories, which lavaan does not take",
    "Make it an {.fn ordered} factor, or leave it out of the key."
  ),
  explained = c(
    "constant", "explained fully by the covariates",
    removal_remedies[["explained"]]
  ),
  identifier = c(
    "identifier",
    "too many categories for the rows, as in an identifier or code",
    removal_remedies[["identifier"]],
    "To use it as it is, wrap the column in {.fn I}."
  ),
  infinite = c(
    "infinite", "infinite values",
    "Replace {.code Inf} and {.code -Inf} with {.code NA} or a number."
  ),
  was_numeric = c(
    "type", "not numeric, unlike in training",
    "Check how the file was read, or convert it to the numbers of training."
  ),
  other_unit = c(
    "type", "another kind of time than in training",
    "Use the same class as the training data."
  )
)

# A list of one fault, or NULL when there are no `columns`.
fault <- function(name, columns) {
  if (length(columns) > 0) {
    text <- fault_kinds[[name]]
    list(list(
      kind = text[1], columns = columns, problem = text[2],
      remedy = text[-(1:2)]
    ))
  }
}

# `kinds` come from `column_kind()`.
shape_faults <- function(names, kinds) {
  c(
    fault("list", names[kinds == "list"]),
    fault("matrix", names[kinds == "matrix"]),
    fault("geometry", names[kinds == "geometry"]),
    fault("other", names[kinds == "other"])
  )
}

# `defects` and `observed` are from `engine_profile()`.
defect_faults <- function(names, defects, observed) {
  has_gaps <- observed < 1 - 1e-12
  c(
    fault("constant", names[defects == 1 & !has_gaps]),
    fault("one_value", names[defects == 1 & has_gaps]),
    fault("all_missing", names[defects == 2]),
    fault("infinite", names[defects == 3])
  )
}

faulty_columns <- function(faults) {
  unique(unlist(lapply(faults, `[[`, "columns")))
}

only_columns <- function(faults, names) {
  narrow <- function(x) `[[<-`(x, "columns", intersect(x$columns, names))
  Filter(function(x) length(x$columns) > 0, lapply(faults, narrow))
}

fault_bullets <- function(faults) {
  problem <- function(x) paste0(name_columns(x$columns), ": ", x$problem, ".")
  advice <- function(x) {
    remedies <- format_bullets(as.character(x$remedy))
    # A line of `code` follows the first remedy, and is no template.
    append(
      stats::setNames(remedies, rep("i", length(remedies))), c(" " = x$code), 1
    )
  }
  advice <- unlist(lapply(unname(faults), advice))
  c(
    stats::setNames(vapply(faults, problem, ""), rep("x", length(faults))),
    advice[!duplicated(advice)]
  )
}

abort_faults <- function(faults) {
  if (length(faults) > 0) {
    columns <- faulty_columns(faults)
    headline <- format_bullets("{length(columns)} column{?s} cannot be used.")
    kinds <- c(unique(vapply(faults, `[[`, "", "kind")), "columns")
    message <- c(headline, fault_bullets(faults))
    code <- unlist(lapply(faults, `[[`, "code"))
    abort_formatted(kinds, message, columns = columns, code = code)
  }
}
