#' The scores as expressions, for a database
#'
#' One R expression per score, written from the trained steps: codes, ratings,
#' long tails, categories, covariates and gaps. `dplyr::mutate()` evaluates them
#' on a data frame. On a table in a database, dbplyr turns them into its SQL.
#'
#' They give the scores of [predict()][predict.clustvar], or for a recipe the
#' columns that its step adds. They need dplyr, and nothing of this package.
#'
#' Each column must be stored as it was in training: text and factors as text,
#' and numbers and labelled numbers as numbers. A date must count days since
#' 1970, a time seconds, as in SQLite, and a duration the units of training. For
#' a recipe, the columns are those that reach the step, after any earlier steps.
#' Text must be spelled as some cell of training was, but for outer spaces.
#'
#' A database cannot warn. A category that training did not have, or an answer
#' outside its scale, is missing in silence. A row with a missing or unknown
#' covariate has no score.
#'
#' A fit with `ranks` is an error, since a rank depends on all the training
#' values. So is a term of several columns, such as `poly(age, 2)`, or one with
#' a function that a database may compute otherwise, such as `round()`.
#'
#' @inheritParams score_table
#' @return A named list of expressions.
#' @seealso `vignette("recipes")`, and [score_table()] for other languages.
#' @examplesIf requireNamespace("dplyr", quietly = TRUE)
#' scores <- score_expressions(clustvar(iris))
#' head(dplyr::transmute(iris, !!!scores))
#' @export
score_expressions <- function(x) {
  check_given(missing(x), "x", "a partition or a prepared recipe")
  scores <- exported_scores(x)
  rec <- scores$rec
  linear <- scores$linear
  terms <- score_terms(linear, rec, lists_ratings = FALSE)
  cells <- variable_cells(rec)
  design <- design_codes(adjustment_of(rec))
  check_not_overwriting(linear$labels, rec)
  rows <- unname(split(seq_along(terms$pair), terms$pair))
  of_pair <- function(rows, slopes) {
    own <- lapply(terms[names(terms) != "slopes"], `[`, rows)
    variable <- own$variable[1]
    offset <- offset_code(design, rec, variable, slopes)
    is_factor <- !is.null(cells[[variable]]$categories)
    member_codes(own, cells[[variable]], offset, is_factor && !linear$prorates)
  }
  members <- Map(of_pair, rows, terms$slopes)
  owners <- terms$score[!duplicated(terms$pair)]
  stats::setNames(
    lapply(split(members, owners), score_code, linear$prorates, scores$is_step),
    linear$labels
  )
}

# `mutate()` makes one column after the other, so a later score would read an
# earlier one in place of the column of that name.
check_not_overwriting <- function(labels, rec) {
  needed <- c(
    variable_names(rec), adjustment_of(rec)$model$book$variable,
    unlist(lapply(attr(rec, "computed"), all.vars))
  )
  shared <- intersect(labels, needed)
  if (length(shared) > 0) {
    abort_clustvar("names", c(
      "{enumerate(shared)} would name both a score and a column that is read.",
      i = "Rename the cluster with {.fn name_clusters}, or give the step another
        {.arg prefix}."
    ), columns = shared)
  }
}

# Each of the `members` has the code for its `points` and for its `weight`.
score_code <- function(members, prorates, is_step) {
  points <- sum_code(lapply(members, `[[`, "points"))
  if (!prorates) {
    return(points)
  }
  weight <- sum_code(lapply(members, `[[`, "weight"))
  cases_code(
    list(bquote(.(weight) > 0)), list(bquote(.(points) / .(weight))),
    if (is_step) 0 else NA_real_
  )
}

# The code for one member's `points` and `weight` in a score, from its rows of
# `score_terms()`. The covariates' `offset` is subtracted where the member has a
# value, and also from a gap if it `always` applies.
member_codes <- function(terms, cell, offset, always) {
  is_formula <- "number" %in% terms$kind && !is_renumbered(cell$levels) &&
    (cell$storage == "number" || length(cell$levels) == 0)
  member <- if (is_formula) {
    formula_codes(terms, cell)
  } else {
    listed_codes(terms, cell)
  }
  points <- member$points
  if (!is.null(offset)) {
    offset <- if (always) offset else member$if_known(offset)
    points <- bquote((.(points) - .(offset)))
  }
  list(points = points, weight = member$if_known(max(terms$weight)))
}

# The `points` of a number, and a function that makes code 0 unless it is known.
formula_codes <- function(terms, cell) {
  term <- lapply(terms, `[`, match("number", terms$kind))
  x <- number_code(cell)
  is_gap <- gap_code(cell)
  points <- function(value) {
    bquote(.(term$intercept) + .(term$coefficient) * .(tail_code(value, term)))
  }
  bounds <- c(`<` = term$lower, `>` = term$upper)
  bounds <- bounds[!is.na(bounds)]
  list(
    points = cases_code(
      c(is_gap, lapply(names(bounds), \(side) call(side, x, bounds[[side]]))),
      c(0, lapply(bounds, function(bound) eval(points(bound)))),
      points(x)
    ),
    if_known = function(code) cases_code(list(is_gap), list(0), code)
  )
}

# Not every database has `asinh()`, so it is written as a logarithm.
tail_code <- function(x, term) {
  if (is.na(term$scale)) {
    return(x)
  }
  z <- bquote(((.(x) - .(term$centre)) / .(term$scale)))
  bquote((
    .(term$centre) +
      .(term$scale) * sign(.(z)) * log(abs(.(z)) + sqrt(.(z) * .(z) + 1))
  ))
}

# The same for a variable whose values are listed. Those with equal points share
# a case, which keeps the code of an indicator short.
listed_codes <- function(terms, cell) {
  is_value <- terms$kind == "category" & !terms$is_gap
  values <- with_unlabelled(
    lapply(terms[c("category", "code", "intercept")], `[`, is_value), terms
  )
  among <- function(j) among_code(cell, values$category[j], values$code[j])
  groups <- unname(split(seq_along(values$code), match(
    values$intercept, values$intercept
  )))
  missing <- match("missing", terms$kind)
  is_empty <- if (!terms$is_gap[missing]) list(bquote(is.na(.(cell$code))))
  known <- c(is_empty, among(seq_along(values$code)))
  list(
    points = cases_code(
      c(is_empty, lapply(groups, among)),
      c(
        if (!is.null(is_empty)) terms$intercept[missing],
        lapply(groups, function(j) values$intercept[j[1]])
      ),
      terms$unknown[1]
    ),
    if_known = function(code) cases_code(list(any_code(known)), list(code), 0)
  )
}

# The `values` of a rating, with the answers between its ends that have no
# label. Text spells those as numbers.
with_unlabelled <- function(values, terms) {
  term <- lapply(terms, `[`, match("number", terms$kind))
  if (!isTRUE(term$high - term$low <= 100)) {
    return(values)
  }
  codes <- setdiff(seq(term$low, term$high), c(values$code, terms$code))
  codes <- codes[!number_labels(codes) %in% terms$category]
  points <- term$intercept + term$coefficient * codes
  Map(c, values, list(number_labels(codes), codes, points))
}

# What the covariates account for in the points of a `variable` that has these
# `slopes` in a score. `design` has the code of each of their terms.
offset_code <- function(design, rec, variable, slopes) {
  if (length(design) == 0) {
    return(NULL)
  }
  columns <- names(rec$g)[rec$indexj == variable]
  effects <- adjustment_of(rec)$coefficients[, columns, drop = FALSE] %*% slopes
  sum_code(c(effects[[1]], infix_codes("*", effects[-1], design)))
}
