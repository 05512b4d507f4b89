# What the two recipe steps share.

# In a list, since recipes would take a bare formula for a parameter to tune.
step_adjust <- function(adjust) {
  if (!is.null(adjust) && !rlang::is_formula(adjust)) {
    abort_argument("adjust", "a formula such as `~ batch`", adjust)
  }
  list(adjust)
}

# Of the `selected` columns, those that are neither covariates nor skipped.
step_columns <- function(step, selected) {
  book <- step_reading(step)$codebook
  skipped <- book$variable[book$type == "skip"]
  setdiff(selected, c(all.vars(step[["adjust"]][[1]]), skipped))
}

# The `rec` of the step's columns, unless it has none, and whether it
# `uses_weights`.
read_training <- function(step, training, info, reading = step_reading(step)) {
  weights <- recipes::get_case_weights(info, training)
  used <- recipes::are_weights_used(weights, reading$weight_type == "auto")
  if (length(step$columns) == 0) {
    return(list(uses_weights = used))
  }
  # Frequency weights leave no doubt.
  reading$weight_type <- sub("auto", "counts", reading$weight_type)
  covariates <- intersect(all.vars(reading$adjust), names(training))
  columns <- structure(
    I(training[c(step$columns, covariates)]), whole = training
  )
  rec <- read_table(
    columns, weights = if (isTRUE(used)) as.double(unclass(weights)),
    reading = reading, drop = TRUE, min_variables = 1
  )
  lines <- inferred_lines(book_of(rec))
  if (length(lines) > 0) {
    inform_clustvar("inferred", "{paste(lines, collapse = '. ')}.")
  }
  list(uses_weights = used, rec = rec)
}

inferred_lines <- function(book) {
  codebook_lines(book, book$variable, c("inferred", "unsure"))
}

print_inferred <- function(step) {
  if (!is.null(step$res) && step$format >= 4) {
    writeLines(as.character(inferred_lines(as_book(var_codebook(step)))))
  }
}

# A step of an earlier format lacks some of these fields.
step_reading <- function(x) {
  check_reading(
    x[["missing"]] %||% "pairwise", x[["ordinal"]] %||% TRUE,
    x[["robust"]] %||% TRUE, x[["ranks"]] %||% FALSE,
    x[["weight_type"]] %||% "auto", x[["codebook"]], x[["signed"]] %||% FALSE,
    x[["adjust"]][[1]]
  )
}

training_outcome <- function(training, info) {
  names <- unique(info$variable[info$role %in% "outcome"])
  if (length(names) != 1) {
    abort_clustvar("argument", '{.code by = "outcome"} needs a recipe with one
      outcome, and this has {length(names)}.', argument = "by")
  }
  unname(training[[names]])
}

dials_parameter <- function(fun, range) {
  list(pkg = "dials", fun = fun, range = range)
}

tunable_table <- function(step, component, parameters) {
  same <- function(value) rep(value, length(parameters))
  as_tidy(list(
    name = names(parameters), call_info = parameters, source = same("recipe"),
    component = same(component), component_id = same(step$id)
  ))
}
