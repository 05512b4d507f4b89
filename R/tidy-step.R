#' A recipe step that clusters variables
#'
#' Replaces the selected columns, numeric and categorical alike, by one score or
#' one representative per cluster of [clustvar()]. It learns from the training
#' rows alone, and keeps none of them.
#'
#' Missing values and unseen categories need no earlier step for the scores,
#' which are never `NA`.
#' Constant, empty and identifier columns are removed with a warning. As in
#' other unsupervised steps, frequency weights are used and importance weights
#' are not, unless `weight_type` says what they are.
#'
#' `num_clusters` can be tuned. `tidy()` gives a row per variable: its name
#' `terms`, its `cluster`, its squared loading `value`, whether it is the
#' cluster's `representative`, and the step's `id`.
#'
#' @param recipe A recipe.
#' @param ... Selectors for the columns.
#' @param num_clusters The number of clusters, or as many as there are columns
#'   if that is fewer. By default it is [chosen][choose_k], and a column that
#'   belongs to no cluster gets a score of its own.
#' @param output `"scores"`, or `"representatives"` to keep the column of each
#'   cluster with the lowest [1 - R2 ratio][summary.clustvar].
#' @param role The role of the scores.
#' @param prefix The start of the scores' names.
#' @param keep_original_cols Whether the selected columns stay beside the
#'   scores.
#' @param skip Whether to skip the step when new data is baked.
#' @param id The step's name.
#' @inheritParams clustvar
#' @return The recipe, with the step added.
#' @seealso `vignette("recipes")`
#' @examplesIf requireNamespace("recipes", quietly = TRUE)
#' recipes::recipe(Overall.quality ~ ., wine) |>
#'   step_clustvar(recipes::all_predictors(), num_clusters = 3) |>
#'   recipes::prep() |>
#'   recipes::bake(wine[1:3, ])
#' @export
step_clustvar <- function(recipe, ..., num_clusters = NULL,
                          output = "scores",
                          role = "predictor", prefix = "cluster",
                          keep_original_cols = FALSE, skip = FALSE,
                          id = recipes::rand_id("clustvar"),
                          missing = "pairwise", ranks = FALSE,
                          weight_type = "auto", unrelated = NULL,
                          explain = NULL, max_eigen = NULL, min_loading = NULL,
                          ordinal = TRUE, robust = TRUE) {
  check_unnamed_dots(...)
  reading <- check_reading(missing, ranks, weight_type, ordinal, robust, NULL)
  rlang::check_installed("recipes", "to use `step_clustvar()`.")
  output <- check_choice(output, c("scores", "representatives"))
  # Tuning replaces fields by name, so those of a trained step are here too.
  recipes::add_step(recipe, recipes::step(
    subclass = "clustvar", terms = rlang::enquos(...), role = role,
    trained = FALSE, num_clusters = num_clusters, output = output,
    prefix = prefix, keep_original_cols = check_flag(keep_original_cols),
    columns = NULL, res = NULL, variables = NULL, case_weights = NULL,
    format = current_format, skip = skip, id = id,
    missing = reading$missing, ranks = reading$ranks,
    weight_type = reading$weight_type, ordinal = reading$ordinal,
    robust = reading$robust,
    unrelated = if (!is.null(unrelated)) check_unrelated(unrelated),
    explain = explain, max_eigen = max_eigen, min_loading = min_loading
  ))
}

#' @exportS3Method recipes::prep
prep.step_clustvar <- function(x, training, info = NULL, ...) {
  x$columns <- unname(recipes::recipes_eval_select(x$terms, training, info))
  weights <- recipes::get_case_weights(info, training)
  reading <- step_reading(x)
  used <- recipes::are_weights_used(weights, reading$weight_type == "auto")
  # Frequency weights leave no doubt.
  reading$weight_type <- sub("auto", "counts", reading$weight_type)
  x["case_weights"] <- list(used)
  x[c("res", "variables")] <- list(NULL)
  if (length(x$columns) > 0) {
    rec <- read_table(
      I(training[x$columns]),
      weights = if (isTRUE(used)) as.double(unclass(weights)),
      reading = reading, drop = TRUE, min_variables = 1
    )
    aim <- step_aim(x, rec$p)
    part <- search_partition(rec, aim, call = NULL)
    x$variables <- step_variables(partition_tables(part))
    part$rec <- without_rows(part$rec)
    part[c("scores", "treated")] <- list(NULL)
    x$res <- part
  }
  x$trained <- TRUE
  x
}

# A step of an earlier format lacks some of these fields.
step_reading <- function(x) {
  check_reading(
    x[["missing"]] %||% "pairwise", x[["ranks"]] %||% FALSE,
    x[["weight_type"]] %||% "auto", x[["ordinal"]] %||% TRUE,
    x[["robust"]] %||% TRUE, call = x
  )
}

step_aim <- function(x, variables) {
  if (identical(x[["method"]], "gap")) {
    abort_clustvar("object", c(
      'This step was saved with {.code method = "gap"}, which is gone.',
      i = "Add the step again, without it or with {.arg num_clusters}."
    ))
  }
  k <- if (!is.null(x$num_clusters)) {
    min(variables, check_count(as_k(x$num_clusters), arg = "num_clusters"))
  }
  check_aim(
    k, x[["explain"]], x[["max_eigen"]], x[["min_loading"]],
    x[["unrelated"]], k_arg = "num_clusters"
  )
}

step_variables <- function(tables) {
  variables <- tables$variables
  list(
    terms = variables$variable, cluster = variables$cluster,
    value = variables$own,
    representative = variables$variable %in% tables$clusters$representative
  )
}

#' @exportS3Method recipes::bake
bake.step_clustvar <- function(object, new_data, ...) {
  if (is.null(object$res)) {
    return(new_data)
  }
  variables <- object$variables
  removed <- if (!object$keep_original_cols) object$columns
  if (object$output == "representatives") {
    kept <- variables$terms[variables$representative]
    recipes::check_new_data(kept, object, new_data)
    return(new_data[setdiff(names(new_data), setdiff(removed, kept))])
  }
  needed <- intersect(variables$terms, object$columns)
  recipes::check_new_data(needed, object, new_data)
  given <- intersect(object$columns, names(new_data))
  scores <- predict(object$res, newdata = new_data[given])
  # Most models take no gaps, so a row without any member gets the average.
  scores[is.na(scores)] <- 0
  new_data <- new_data[setdiff(names(new_data), removed)]
  scores <- recipes::check_name(scores, new_data, object)
  new_data[colnames(scores)] <- split_matrix(scores)
  new_data
}

#' @export
print.step_clustvar <- function(x, width = max(20, getOption("width") - 30),
                                ...) {
  check_no_dots(..., .generic = "print")
  title <- paste("Cluster", x$output, "from ")
  recipes::print_step(
    x$columns, x$terms, x$trained, title, width, case_weights = x$case_weights
  )
  invisible(x)
}

#' @export
tidy.step_clustvar <- function(x, ...) {
  check_no_dots(..., .generic = "tidy")
  terms <- if (x$trained) character() else recipes::sel2char(x$terms)
  unknown <- function(value) rep(value, length(terms))
  table <- x$variables %||% list(
    terms = terms, cluster = unknown(NA_integer_), value = unknown(NA_real_),
    representative = unknown(NA)
  )
  as_tidy(c(table, list(id = rep(x$id, length(table$terms)))))
}

#' @importFrom generics tunable
#' @export
tunable.step_clustvar <- function(x, ...) {
  info <- list(pkg = "dials", fun = "num_clusters", range = c(1L, 10L))
  as_tidy(list(
    name = "num_clusters", call_info = list(info), source = "recipe",
    component = "step_clustvar", component_id = x$id
  ))
}

#' @importFrom generics required_pkgs
#' @export
required_pkgs.step_clustvar <- function(x, ...) "clustvar"
