#' A recipe step that drops redundant columns
#'
#' Removes those of the selected columns that [drop_redundant()] drops in the
#' training rows. The others stay as they are, numeric or categorical, with any
#' codes for missing values.
#'
#' `cutoff` can be tuned. `tidy()` has a row per removed column: its name
#' `terms`, then `rule`, `explained_by` and `value` as in [drop_redundant()],
#' and the step's `id`.
#'
#' @inheritParams step_clustvar
#' @inheritParams drop_redundant
#' @param by `"outcome"` to keep the column with the stronger relation to the
#'   recipe's outcome, or values named by column, of which the higher wins.
#' @param role Not used, since the step adds no column.
#' @return The recipe, with the step added.
#' @seealso `vignette("recipes")`
#' @examplesIf requireNamespace("recipes", quietly = TRUE)
#' recipes::recipe(mpg ~ ., mtcars) |>
#'   step_drop_redundant(recipes::all_predictors(), cutoff = 0.8) |>
#'   recipes::prep() |>
#'   recipes::bake(mtcars[1:3, ])
#' @export
step_drop_redundant <- function(recipe, ..., cutoff = 0.9, keep = NULL,
                                by = NULL, max_vif = NULL, role = NA,
                                skip = FALSE,
                                id = recipes::rand_id("drop_redundant"),
                                missing = "pairwise", ranks = FALSE,
                                weight_type = "auto", ordinal = TRUE,
                                robust = TRUE, codebook = NULL, adjust = NULL) {
  check_unnamed_dots(...)
  reading <- check_reading(
    missing, ordinal, robust, ranks, weight_type, codebook
  )
  rlang::check_installed("recipes", "to use `step_drop_redundant()`.")
  if (!is.null(by) && (!is.numeric(by) || is.null(names(by)))) {
    by <- check_choice(by, "outcome")
  }
  recipes::add_step(recipe, recipes::step(
    subclass = "drop_redundant", terms = rlang::enquos(...), role = role,
    trained = FALSE, cutoff = cutoff, keep = keep, by = by, max_vif = max_vif,
    columns = NULL, res = NULL, case_weights = NULL, format = current_format,
    skip = skip, id = id, missing = reading$missing, ranks = reading$ranks,
    weight_type = reading$weight_type, ordinal = reading$ordinal,
    robust = reading$robust, codebook = codebook, adjust = step_adjust(adjust)
  ))
}

#' @exportS3Method recipes::prep
prep.step_drop_redundant <- function(x, training, info = NULL, ...) {
  limits <- check_limits(x$cutoff, x$max_vif)
  selected <- unname(recipes::recipes_eval_select(x$terms, training, info))
  x$columns <- step_columns(x, selected)
  read <- read_training(x, training, info, redundancy_reading(step_reading(x)))
  by <- if (is.character(x$by)) training_outcome(training, info) else x$by
  res <- if (!is.null(read$rec)) {
    # What the codebook took for missing includes values of single rows.
    set_aside <- as_treated(treated_by(read$rec, "set aside"))
    attr(read$rec, "treated") <- if (x$robust) set_aside
    select_columns(read$rec, limits, x$keep, by)
  }
  x[c("res", "case_weights", "trained")] <- list(res, read$uses_weights, TRUE)
  x
}

#' @exportS3Method recipes::bake
bake.step_drop_redundant <- function(object, new_data, ...) {
  new_data[setdiff(names(new_data), object$res$dropped$variable)]
}

#' @export
print.step_drop_redundant <- function(x,
                                      width = max(20, getOption("width") - 30),
                                      ...) {
  check_no_dots(..., .generic = "print")
  recipes::print_step(
    x$res$dropped$variable, x$terms, x$trained, "Redundant columns removed: ",
    width, case_weights = x$case_weights
  )
  print_inferred(x)
  invisible(x)
}

#' @export
tidy.step_drop_redundant <- function(x, ...) {
  check_no_dots(..., .generic = "tidy")
  terms <- if (x$trained) character() else recipes::sel2char(x$terms)
  unknown <- function(value) rep(value, length(terms))
  table <- x$res$dropped %||% list(
    terms, rule = unknown(NA_character_), explained_by = unknown(NA_character_),
    value = unknown(NA_real_)
  )
  names(table)[1] <- "terms"
  as_tidy(c(table, list(id = rep(x$id, length(table$terms)))))
}

#' @export
tunable.step_drop_redundant <- function(x, ...) {
  cutoff <- dials_parameter("threshold", c(0.6, 0.99))
  tunable_table(x, "step_drop_redundant", list(cutoff = cutoff))
}

#' @export
required_pkgs.step_drop_redundant <- function(x, ...) "clustvar"
