# Covariates, from the argument `adjust` to the columns of a regression. Their
# `model` is what makes the same columns of new rows.

# The `raw` table with its `covariates`, and without the columns that they are.
# `data` is what the user gave.
gather_covariates <- function(raw, adjust, data) {
  if (is.null(adjust)) {
    return(raw)
  }
  if (!rlang::is_formula(adjust)) {
    given <- gather_beside(adjust, raw$rows, raw$row_names, "adjust")
    raw$covariates <- list(columns = given$columns, formula = ~.)
    return(raw)
  }
  names <- all.vars(adjust)
  if (length(adjust) != 2 || length(names) == 0 || "." %in% names) {
    abort_clustvar("argument", "{.arg adjust} must name the covariates on the
      right of a formula, as in {.code ~ age + batch}.", argument = "adjust")
  }
  known <- c(sample_columns(data), attr(data, "whole") %||% raw$columns)
  find <- function(name) {
    known[[name]] %||% evaluate_term(as.name(name), NULL, environment(adjust))
  }
  columns <- lapply(stats::setNames(nm = names), find)
  columns <- columns[vapply(columns, NROW, 0) == raw$rows]
  raw$covariates <- list(columns = columns, formula = adjust)
  without_raw_columns(raw, names)
}

without_raw_columns <- function(raw, names) {
  kept <- !names(raw$columns) %in% names
  raw$integers <- which(which(kept) %in% raw$integers)
  raw[c("columns", "roles")] <- list(raw$columns[kept], raw$roles[kept])
  raw
}

# The `model` of some `covariates`, and their `design` on the training rows.
learn_covariates <- function(covariates, weights) {
  columns <- covariates$columns
  if (length(columns) == 0) {
    abort_clustvar("size", "{.arg adjust} has no covariate with a value for each
      row.", argument = "adjust")
  }
  raw <- gather_columns(columns, args = c("adjust", ""))
  description <- learn_and_apply(raw, NULL)
  abort_faults(c(description$faults, misread_faults(description, raw$rows)))
  table <- as_frame(description$columns, .set_row_names(raw$rows))
  check_complete(table)
  abort_collinear(names(table)[lengths(lapply(table, unique)) < 2])
  frame <- covariate_frame(covariates$formula, table)
  terms <- attr(frame, "terms")
  env <- environment(covariates$formula)
  attr(terms, "predvars") <- fix_call(attr(terms, "predvars"), table, env)
  attr(terms, "intercept") <- 1L
  environment(terms) <- baseenv()
  model <- list(
    description = description[c("templates", "units", "boxes")], terms = terms,
    levels = stats::.getXlevels(terms, frame)
  )
  design <- design_of(model, table)
  check_independent(design, weights)
  list(model = model, design = design)
}

covariate_frame <- function(formula, table, levels = NULL) {
  tryCatch(
    stats::model.frame(formula, table, na.action = NULL, xlev = levels),
    error = function(error) {
      abort_clustvar("covariates", "The covariates cannot be computed.",
        parent = error
      )
    }
  )
}

# A numeric matrix, without the constant.
design_of <- function(model, table) {
  frame <- covariate_frame(model$terms, table, model$levels)
  # The user's options must not change the coding between fit and prediction.
  contrasts <- lapply(model$levels, function(levels) "contr.treatment")
  design <- stats::model.matrix(
    model$terms, frame, if (length(contrasts) > 0) contrasts
  )
  design <- `rownames<-`(design[, -1, drop = FALSE], NULL)
  check_complete(split_matrix(design))
  design
}

# The design of new rows, whose covariates are among the `columns`.
new_design <- function(model, columns) {
  needed <- names(model$description$templates)
  absent <- setdiff(needed, names(columns))
  if (length(absent) > 0) {
    abort_clustvar("missing_columns", c(
      "The fit was adjusted for {enumerate(needed)}, so new rows need the same
       covariates.",
      x = "Missing: {enumerate(absent)}.",
      i = "Give them as columns of the new data, or as {.arg adjust}."
    ), columns = absent)
  }
  read <- apply_columns(model$description, columns[needed])
  abort_faults(read$faults)
  if (length(read$unseen) > 0) {
    abort_clustvar("unseen", "The effect of {quote_cells(read$unseen[[1]])} in
      the covariate {enumerate(names(read$unseen)[1])} is not known: training
      did not have it.", columns = names(read$unseen))
  }
  check_complete(read$columns)
  rows <- .set_row_names(length(read$columns[[1]]))
  design_of(model, as_frame(read$columns, rows))
}

check_complete <- function(covariates) {
  gaps <- Filter(any, lapply(covariates, function(x) is.na(x) | is.infinite(x)))
  if (length(gaps) > 0) {
    abort_clustvar("covariates", c(
      "The covariate{cli::qty(length(gaps))}{?s} {enumerate(names(gaps))}
       {cli::qty(length(gaps))}{?has/have} missing or infinite values.",
      x = "{see_rows(which(Reduce(`|`, gaps)))}",
      i = "Such rows cannot be adjusted. Leave them out, or fill the gaps."
    ), columns = names(gaps))
  }
}

check_independent <- function(design, weights) {
  counted <- design[(weights %||% TRUE) > 0, , drop = FALSE]
  if (nrow(counted) < ncol(design) + 4) {
    abort_clustvar("size", "The covariates take {ncol(design)} degree{?s} of
      freedom, which leaves too few of the {nrow(counted)} rows.")
  }
  decomposed <- qr(scale(counted, scale = FALSE))
  is_left <- seq_len(ncol(design)) > decomposed$rank
  abort_collinear(colnames(design)[decomposed$pivot[is_left]])
}

abort_collinear <- function(names) {
  if (length(names) > 0) {
    abort_clustvar("covariates", c(
      "The covariates are collinear.",
      x = "{enumerate(names)}: constant, or a combination of the others.",
      i = "Leave out the covariates that repeat others."
    ), columns = names)
  }
}
