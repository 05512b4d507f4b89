# A table becomes the columns that a method sees by an ordered list of steps.
# Training learns each step and applies it at once. The `rec` of a result stores
# the trained steps, and new rows, the bootstrap and `score_table()` replay that
# list. So the order is written here, and nowhere else.
#
# A trained step is a plain list with its `kind`. Each kind has:
#
# * `learn(table, reading)`: the `table` of read-rows.R after the step, with the
#   trained step added if there was anything to do.
# * `apply(step, columns, context)`: other rows after the step. The `context`
#   has the `rec`, and the columns that may hold the rows' `covariates`.
# * `describe(step, rec)`: its lines in the heading of a result.
# * `rule(step, names)`: what it does to those variables, so that the same can
#   be done elsewhere. Each field has an element per variable.
# * `resample(step, names)`, if the engine takes it on each bootstrap sample:
#   what it needs for that. `rec$X` has the columns as they are before the first
#   of these steps.
# * `pending(step, names)`: what the engine has still to do to the treated
#   columns of those `names`, on their way to the cross-products.
step_kinds <- function() {
  list(
    codebook = codebook_kind(), rows = rows_kind(), tails = tails_kind(),
    ranks = ranks_kind(), links = links_kind(), covariates = covariates_kind(),
    latent = latent_kind()
  )
}

learn_steps <- function(table, reading) {
  for (kind in step_kinds()) {
    table <- kind$learn(table, reading)
    if (is.null(kind$resample)) {
      table$stored <- table$columns
    }
  }
  table
}

with_step <- function(table, kind, ...) {
  table$steps[[kind]] <- list(kind = kind, ...)
  table
}

steps_of <- function(rec) attr(rec, "steps")

step_of <- function(rec, kind) steps_of(rec)[[kind]]

# What each of the `steps` gives for one `action` of its kind.
ask_steps <- function(steps, action, ...) {
  kinds <- step_kinds()
  ask <- function(step) {
    method <- kinds[[step$kind]][[action]]
    if (!is.null(method)) method(step, ...)
  }
  Filter(length, lapply(unname(steps), ask))
}

replay_steps <- function(steps, columns, rec, covariates = NULL) {
  context <- list(rec = rec, covariates = covariates)
  for (step in steps) {
    columns <- step_kinds()[[step$kind]]$apply(step, columns, context)
  }
  columns
}

step_lines <- function(rec) {
  lines <- unlist(ask_steps(steps_of(rec), "describe", rec))
  is_treated <- rlang::names2(lines %||% character()) == "treated"
  c(unname(lines[!is_treated]), if (any(is_treated)) {
    paste0(
      "Treated: ", paste(lines[is_treated], collapse = "; "),
      " (see $treated; robust = FALSE undoes this)"
    )
  })
}

# Parts of the one line that points to the field `treated`.
treated_line <- function(parts) {
  stats::setNames(as.character(parts), rep("treated", length(parts)))
}

treated_by <- function(rec, action) {
  treated <- attr(rec, "treated")
  lapply(treated, `[`, treated$action == action)
}

# The `phrase` with the number of variables that had an `action`, if any had.
count_treated <- function(rec, action, phrase) {
  count <- length(unique(treated_by(rec, action)$variable))
  if (count > 0) sprintf(phrase, count_of(count, "variable"))
}

variable_rules <- function(rec) {
  do.call(c, ask_steps(steps_of(rec), "rule", variable_names(rec)))
}

# The elements of a named list for each of the `names`, or NULL.
elements_for <- function(x, names) unname(as.list(x)[match(names, names(x))])

# `columns`, in which `change(x, part)` replaces each that has one of the
# `parts`.
change_columns <- function(columns, parts, change) {
  names <- intersect(names(parts), names(columns))
  replace(columns, names, Map(change, columns[names], parts[names]))
}

# Rows for the field `treated` of a result, as a list of its columns.
treated_rows <- function(action = character(), variable = NA, value = NA,
                         cells = NA, row = NA) {
  columns <- list(
    action = action, variable = as.character(variable),
    value = as.character(value), cells = as.integer(cells),
    row = as.integer(row)
  )
  count <- if (all(lengths(columns) > 0)) max(lengths(columns)) else 0
  lapply(columns, rep_len, count)
}

with_treated <- function(table, rows) {
  table$treated <- do.call(Map, c(c, list(table$treated), unname(rows)))
  table
}
