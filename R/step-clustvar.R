#' A recipe step that clusters variables
#'
#' Replaces the selected columns, numeric and categorical alike, by one score or
#' one representative per cluster of [clustvar()]. It learns from the training
#' rows alone, and keeps none of them.
#'
#' By default it removes only redundancy: it makes the fewest clusters in which
#' every column shares 70% of its variance with its score, as
#' `min_loading = 0.7` does. Give `num_clusters` or another threshold for fewer
#' and broader clusters, which usually cost a model some accuracy. With only
#' `min_size`, the clusters are chosen as in [clustvar()].
#'
#' One score cannot stand for a factor of three or more unordered levels, even
#' where its squared loading is near 1. So the step adds a centred indicator for
#' each level but the commonest, unless `num_clusters` fixes the number of
#' columns. A cluster of nothing but such factors then needs no score.
#'
#' The scores are numeric and never `NA`, so missing values and unseen
#' categories need no earlier step. Constant, empty and identifier columns are
#' removed with a warning. As in other unsupervised steps, frequency weights are
#' used and importance weights are not, unless `weight_type` says what they are.
#'
#' `num_clusters`, `explain`, `max_eigen` and `min_loading` can be tuned.
#' `tidy()` gives a row per variable: its name `terms`, its `cluster`, its
#' squared loading `value`, whether it is the cluster's `representative`, the
#' share of it that its score has `kept`, and the step's `id`. The printed
#' step counts the columns that went in and came out. [score_expressions()] and
#' [score_table()] give what is needed to compute those elsewhere.
#'
#' @param recipe A recipe.
#' @param ... Selectors for the columns.
#' @param num_clusters The number of clusters, or as many as there are columns
#'   if that is fewer.
#' @param output `"scores"`, or `"representatives"` to keep one original column
#'   of each cluster. It stays as it is, with any codes for missing values.
#' @param by What chooses a representative. `"ratio"` takes the lowest
#'   [1 - R2 ratio][summary.clustvar], and `"outcome"` the strongest relation to
#'   the recipe's outcome in the training rows.
#' @param keep_levels Whether the indicators of factors with three or more
#'   levels are added. With representatives, those factors stay as they are. By
#'   default they do, unless `num_clusters` is given.
#' @param adjust A formula such as `~ batch`, of columns whose linear effect is
#'   taken out first: see [clustvar-signed]. They stay in the data.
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
                          ordinal = TRUE, robust = TRUE, signed = FALSE,
                          adjust = NULL, by = "ratio", keep_levels = NULL,
                          codebook = NULL, min_size = NULL) {
  check_unnamed_dots(...)
  reading <- check_reading(
    missing, ordinal, robust, ranks, weight_type, codebook
  )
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
    robust = reading$robust, codebook = codebook,
    unrelated = if (!is.null(unrelated)) check_unrelated(unrelated),
    explain = explain, max_eigen = max_eigen, min_loading = min_loading,
    signed = check_flag(signed), adjust = step_adjust(adjust),
    by = check_choice(by, c("ratio", "outcome")),
    keep_levels = if (!is.null(keep_levels)) check_flag(keep_levels),
    factors = NULL, min_size = check_min_size(min_size)
  ))
}

#' @exportS3Method recipes::prep
prep.step_clustvar <- function(x, training, info = NULL, ...) {
  selected <- unname(recipes::recipes_eval_select(x$terms, training, info))
  x$columns <- step_columns(x, selected)
  read <- read_training(x, training, info)
  x["case_weights"] <- list(read$uses_weights)
  x[c("res", "variables", "factors")] <- list(NULL)
  if (!is.null(read$rec)) {
    part <- search_partition(read$rec, step_aim(x, read$rec$p), call = NULL)
    merits <- if (identical(x[["by"]], "outcome")) {
      column_merits(part$rec, training_outcome(training, info))
    }
    x$variables <- step_variables(partition_tables(part)$variables, merits)
    if (x[["keep_levels"]] %||% is.null(x$num_clusters)) {
      x$factors <- names(which(contrast_counts(part$rec) > 1))
    }
    x$res <- for_scoring_only(part)
  }
  x$trained <- TRUE
  x
}

# Columns that share this much of their variance with one score are close to
# copies. `vignette("recipes")` shows what merging them costs a model.
usual_step_loading <- 0.7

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
  goals <- list(k, x[["explain"]], x[["max_eigen"]], x[["min_loading"]])
  if (all(lengths(goals) == 0) && is.null(x[["min_size"]])) {
    goals[[4]] <- usual_step_loading
  }
  check_aim(
    goals[[1]], goals[[2]], goals[[3]], goals[[4]], x[["unrelated"]],
    x[["min_size"]], k_arg = "num_clusters"
  )
}

step_variables <- function(variables, merits) {
  merits <- merits %||% double(nrow(variables))
  ranked <- order(-merits, round(variables$ratio, 10))
  best <- ranked[!duplicated(variables$cluster[ranked])]
  list(
    terms = variables$variable, cluster = variables$cluster,
    value = variables$own, representative = seq_along(ranked) %in% best,
    kept = variables$kept
  )
}

# What a trained step adds, as `linear_scores()` has it. An indicator is a score
# of its factor alone.
step_scores <- function(step) {
  part <- check_clustvar(step$res)
  rec <- part$rec
  factors <- match(step[["factors"]], variable_names(rec))
  has_other <- part$cluster[setdiff(seq_len(rec$p), factors)]
  scored <- sort(unique(has_other))
  scores <- linear_scores(part, scored)
  scores$labels <- recipes::names0(part$k, step$prefix)[scored]
  for (j in factors) {
    shares <- rec$g[rec$indexj == j]
    others <- seq_along(shares)[-which.max(shares)]
    unit <- function(level) replace(double(length(shares) + 1), level + 1, 1)
    scores$members <- c(scores$members, rep(list(j), length(others)))
    scores$coef <- c(scores$coef, lapply(others, unit))
    levels <- paste0(variable_names(rec)[j], "_", levels(rec$X[[j]])[others])
    scores$labels <- c(scores$labels, make.names(levels))
  }
  scores$labels <- make.unique(scores$labels, "_")
  scores
}

#' @exportS3Method recipes::bake
bake.step_clustvar <- function(object, new_data, ...) {
  if (is.null(object$res)) {
    return(new_data)
  }
  variables <- object$variables
  removed <- if (!object$keep_original_cols) object$columns
  if (object$output == "representatives") {
    kept <- c(variables$terms[variables$representative], object[["factors"]])
    recipes::check_new_data(kept, object, new_data)
    return(new_data[setdiff(names(new_data), setdiff(removed, kept))])
  }
  covariates <- intersect(all.vars(object[["adjust"]][[1]]), names(new_data))
  needed <- intersect(variables$terms, object$columns)
  recipes::check_new_data(needed, object, new_data)
  given <- c(intersect(object$columns, names(new_data)), covariates)
  scores <- bake_scores(object, new_data[given])
  new_data <- new_data[setdiff(names(new_data), removed)]
  scores <- recipes::check_name(scores, new_data, object, colnames(scores))
  new_data[colnames(scores)] <- split_matrix(scores)
  new_data
}

bake_scores <- function(step, rows) {
  rec <- check_rec(step$res$rec)
  linear <- step_scores(step)
  scores <- score_rows(
    read_newdata(rec, rows, arg = "new_data"), rec, linear$members, linear$coef,
    linear$labels, linear$prorates
  )
  # Most models take no gaps, so a row without any member gets the average.
  replace(scores, is.na(scores), 0)
}

#' @export
print.step_clustvar <- function(x, width = max(20, getOption("width") - 30),
                                ...) {
  check_no_dots(..., .generic = "print")
  title <- paste("Cluster", x$output, "from ")
  recipes::print_step(
    x$columns, x$terms, x$trained, title, width, case_weights = x$case_weights
  )
  if (!is.null(x$res)) {
    cat_paragraph(paste(c(
      describe_step_output(x),
      if (x$output == "scores" && isTRUE(x$keep_original_cols)) {
        "The original columns stay too."
      }
    ), collapse = " "))
  }
  print_inferred(x)
  invisible(x)
}

describe_step_output <- function(step) {
  went_in <- paste(count_of(length(step$columns), "column"), "in,")
  factors <- step[["factors"]]
  if (step$output == "representatives") {
    kept <- union(step$variables$terms[step$variables$representative], factors)
    return(paste(went_in, with_commas(length(kept)), "kept."))
  }
  came_out <- length(step_scores(step)$labels)
  contrasts <- contrast_counts(check_rec(step$res$rec))[factors]
  most <- which.max(contrasts)
  paste0(
    went_in, " ", with_commas(came_out), " out: ",
    count_of(came_out - sum(contrasts), "score"),
    if (length(factors) > 0) {
      paste0(
        ", and ", count_of(sum(contrasts), "indicator"), " of ",
        count_of(length(factors), "factor"), if (length(factors) > 1) {
          sprintf(" (%d of %s)", contrasts[most], as_text(factors[most]))
        }
      )
    }, "."
  )
}

#' @export
tidy.step_clustvar <- function(x, ...) {
  check_no_dots(..., .generic = "tidy")
  terms <- if (x$trained) character() else recipes::sel2char(x$terms)
  unknown <- function(value) rep(value, length(terms))
  table <- x$variables %||% list(
    terms = terms, cluster = unknown(NA_integer_), value = unknown(NA_real_),
    representative = unknown(NA), kept = unknown(NA_real_)
  )
  as_tidy(c(table, list(id = rep(x$id, length(table$terms)))))
}

#' @importFrom generics tunable
#' @export
tunable.step_clustvar <- function(x, ...) {
  tunable_table(x, "step_clustvar", list(
    num_clusters = dials_parameter("num_clusters", c(1L, 10L)),
    explain = dials_parameter("threshold", c(0.5, 0.95)),
    max_eigen = dials_parameter("threshold", c(0.3, 1)),
    min_loading = dials_parameter("threshold", c(0.4, 0.9))
  ))
}

#' @importFrom generics required_pkgs
#' @export
required_pkgs.step_clustvar <- function(x, ...) "clustvar"
