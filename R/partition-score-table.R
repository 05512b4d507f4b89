#' All that is needed to compute the scores elsewhere
#'
#' One table that reproduces [predict()][predict.clustvar] in SQL, a spreadsheet
#' or another language. Unlike `coef()`, it also says what becomes of a gap, a
#' code for a missing value and a long tail.
#'
#' For each score and variable, find the one row that fits the value:
#' 1. `kind` is `"missing"` for a gap, for a value that has no row, and for a
#'    number below `low` or above `high`.
#' 2. It is `"category"` if the value is the row's `category`, or for a rating
#'    its `code`. It is `"code"` if a number is the row's `code`.
#' 3. Any other number takes the row of the kind `"number"`. Hold it within
#'    `lower` and `upper`, where `NA` means no bound. If the row has a `scale`,
#'    the value then becomes `centre + scale * asinh((value - centre) / scale)`.
#'
#' That row gives the points `intercept + coefficient * value`, where only a
#' `"number"` has a coefficient. The score is the sum of the points over the sum
#' of those rows' `weight`. If that is 0, the score is `NA`, or 0 in a recipe.
#'
#' A date counts days since 1970, and a date with a time seconds. A fit with
#' `ranks` has no such table, since a rank depends on all the training values.
#' [score_expressions()] writes the same as R code, and also takes a fit with
#' `adjust`.
#'
#' @param x A partition, a prepared recipe with one [step_clustvar()], or that
#'   step.
#' @return A data frame with the columns `score`, `variable`, `kind`,
#'   `category`, `code`, `intercept`, `coefficient`, `lower`, `upper`, `low`,
#'   `high`, `centre`, `scale` and `weight`.
#' @examples
#' score_table(clustvar(iris))
#' @export
score_table <- function(x) {
  check_given(missing(x), "x", "a partition or a prepared recipe")
  scores <- exported_scores(x)
  if (!is.null(adjustment_of(scores$rec))) {
    abort_clustvar("covariates", c(
      "With {.arg adjust}, a variable's part in a score depends on the
       covariates too, which a table cannot show.",
      i = "Use {.fn score_expressions} or {.fn predict}."
    ))
  }
  terms <- score_terms(scores$linear, scores$rec)
  terms$score <- scores$linear$labels[terms$score]
  terms$variable <- variable_names(scores$rec)[terms$variable]
  columns <- c(
    "score", "variable", "kind", "category", "code", "intercept", "coefficient",
    "lower", "upper", "low", "high", "centre", "scale", "weight"
  )
  as_frame(terms[columns], .set_row_names(length(terms$score)))
}

# NULL for anything but a recipe or a step.
trained_step <- function(x) {
  if (!inherits(x, c("recipe", "step"))) {
    return(NULL)
  }
  has_scores <- function(step) {
    inherits(step, "step_clustvar") && !is.null(step$res) &&
      step$output == "scores"
  }
  one_step(x, has_scores, "{.fn step_clustvar} that gives scores")
}

# The one step of a recipe, or the step `x` itself, that `suits`.
one_step <- function(x, suits, what) {
  steps <- Filter(suits, if (inherits(x, "recipe")) x$steps else list(x))
  if (length(steps) != 1) {
    abort_clustvar("argument", paste0(
      "{.arg x} must have one prepared ", what, ", and has {length(steps)}."
    ), argument = "x")
  }
  steps[[1]]
}

#' @export
coef.step_clustvar <- function(object, ...) {
  check_no_dots(..., .generic = "coef")
  rec <- check_rec(trained_step(object)$res$rec)
  linear <- step_scores(object)
  with_constant <- function(members, coef) {
    slopes <- coef[-1]
    c(-sum(slopes * rec$g[rec$indexj %in% members]), slopes)
  }
  linear$coef <- Map(with_constant, linear$members, linear$coef)
  formula_matrix(linear, rec)
}
