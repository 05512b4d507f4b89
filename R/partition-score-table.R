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
#' For one with `adjust`, use `coef()`, which has the covariates' terms.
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
  step <- trained_step(x)
  part <- check_clustvar(step$res %||% x, "x")
  rec <- part$rec
  check_can(rec, "score", "A table of scores")
  linear <- if (is.null(step)) linear_scores(part) else step_scores(step)
  tables <- Map(
    score_terms, linear$labels, linear$members, linear$coef,
    MoreArgs = list(rec = rec, prorates = linear$prorates)
  )
  `rownames<-`(do.call(rbind, unname(tables)), NULL)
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

abort_no_rule <- function(kind) {
  abort_clustvar(kind, c(
    "With {.arg ranks} or {.arg adjust}, a variable's part in a score is no
     formula of its own value.",
    i = "Use {.fn predict} to score new rows."
  ))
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

score_terms <- function(score, members, coef, rec, prorates) {
  j <- which(rec$indexj %in% members)
  slopes <- split(coef[-1], rec$indexj[j])
  spreads <- sqrt(rowsum((coef[-1] * rec$s[j])^2, rec$indexj[j]))[, 1]
  terms <- function(variable, slopes, weight) {
    name <- variable_names(rec)[variable]
    means <- unname(rec$g[rec$indexj == variable])
    rule <- variable_rule(rec, name)
    rows <- if (is.factor(rec$X[[variable]])) {
      category_terms(rule, slopes, means, levels(rec$X[[variable]]))
    } else {
      number_terms(rule, slopes, means)
    }
    rows$weight <- ifelse(rows$is_gap & prorates, 0, weight)
    cbind(score, variable = name, rows[names(rows) != "is_gap"])
  }
  weights <- spreads / max(sum(spreads), .Machine$double.xmin)
  do.call(rbind, Map(terms, members, slopes, weights))
}

term_rows <- function(kind, intercept, category = NA_character_,
                      code = NA_real_, coefficient = 0, bounds = c(NA, NA),
                      ends = c(NA, NA), tail = NULL, is_gap = FALSE) {
  if (length(code) > 0 && length(category) > 0) {
    data.frame(
      kind, category, code = unname(code), intercept, coefficient,
      lower = as.double(bounds[1]), upper = as.double(bounds[2]),
      low = as.double(ends[1]), high = as.double(ends[2]),
      centre = tail$centre %||% NA_real_, scale = tail$scale %||% NA_real_,
      is_gap,
      row.names = NULL
    )
  }
}

# The `rule` of a variable is from `variable_rule()`.
number_terms <- function(rule, slope, mean) {
  tail <- rule$tail %||% list(bounds = c(-Inf, Inf), scale = Inf)
  tail$bounds <- bounds <- hold_within(
    rule$bounds %||% c(-Inf, Inf), tail$bounds
  )
  levels <- rule$levels
  points <- function(x) slope * (shorten_tails(x, tail) - mean)
  has_label <- nzchar(names(rule$missing))
  is_listed <- isTRUE(length(levels) == rule$high - rule$low + 1)
  rbind(
    if (!is_listed) {
      term_rows(
        "number", -slope * mean, coefficient = slope,
        bounds = replace(bounds, is.infinite(bounds), NA),
        ends = c(rule$low, rule$high), tail = if (is.finite(tail$scale)) tail
      )
    },
    term_rows("category", points(levels), names(levels), levels),
    term_rows(
      "category", 0, names(rule$missing)[has_label], rule$missing[has_label],
      is_gap = TRUE
    ),
    term_rows("code", 0, code = rule$missing[!has_label], is_gap = TRUE),
    # In a tick box, NA is an empty box.
    term_rows(
      "missing", if (rule$is_box) points(levels[!nzchar(names(levels))]) else 0,
      is_gap = !rule$is_box
    )
  )
}

# `levels` are those of the rule's categories that have their own `slopes`.
category_terms <- function(rule, slopes, shares, levels) {
  categories <- rule$categories
  as_level <- match(categories, levels, match(rule$rare$commonest, levels)[1])
  centre <- sum(slopes * shares)
  points <- slopes[as_level] - centre
  # In a tick box, and with a level for it, NA is a category.
  gap <- match(c(na_category, if (rule$is_box) ""), categories)
  gap <- gap[!is.na(gap)][1]
  codes <- c(double(), rule$levels)[categories]
  rbind(
    term_rows("category", points, categories, codes),
    term_rows(
      "missing", if (is.na(gap)) -centre else points[gap], is_gap = is.na(gap)
    )
  )
}
