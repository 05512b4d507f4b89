#' Scores of new rows
#'
#' Scores new observations on the clusters of a partition. Columns are matched
#' by name, also after [make.names()], and categories by label; other columns
#' are ignored. Columns without names must be those of training, in their order.
#'
#' Gaps and ranks are [treated as in training][clustvar-imperfect]. A category
#' that training did not have is missing, with a warning. A column of nothing
#' but such categories is an error.
#'
#' @param object A partition from [clustvar()], [cutreevar()] or [kmeansvar()].
#' @param X.quanti,X.quali The new rows: one table in `X.quanti`, or its numeric
#'   and categorical columns apart.
#' @param newdata Another name for the one table.
#' @param adjust The new rows' covariates, if the fit has some and they are not
#'   among the columns: see [clustvar-signed].
#' @param absent What to do if the new rows lack some columns, as a second
#'   cohort may. `"error"` stops. `"skip"` scores each cluster from the members
#'   that are there, and says how many were absent.
#' @param type The kind of score.
#'   * `"component"`: that of the fit, as in its `scores`.
#'   * `"standard"`: the same, with a mean of 0 and a variance of 1 in the
#'     training rows.
#'   * `"mean"`: the mean of the items that were answered, on their own scale,
#'     with the reversed ones turned. The members must share one scale.
#'   * `"sum"`: that mean times the number of items.
#' @param min_answered How much of a cluster a row must have, or its score is
#'   `NA`: a share below 1, a number of items from 2 on, or `"all"`. By default
#'   one item is enough. 1 could mean either, and is an error. A cluster with
#'   fewer items than the number needs all of them.
#' @param ends The lowest and the highest answer, which turning an item needs,
#'   or a list of those for each cluster. By default they come from the
#'   [codebook][var_codebook], or else from the usual answers of the training
#'   rows. An answer outside them is named, and counts as missing.
#' @param ... Must be empty.
#' @return A matrix with a row per new row and a column per cluster. Without new
#'   rows, the scores of the training rows.
#' @examples
#' part <- cutreevar(hclustvar(wine[1:18, ]), 4)
#' predict(part, wine[19:21, ])
#'
#' head(predict(clustvar(attitude), type = "mean"))
#' @name predict.clustvar
#' @export
predict.clustvar_partition <- function(object, X.quanti = NULL, X.quali = NULL,
                                       ..., newdata = NULL, adjust = NULL,
                                       absent = "error", type = "component",
                                       min_answered = NULL, ends = NULL) {
  check_no_dots(...)
  part <- check_clustvar(object)
  type <- check_choice(type, c("component", "standard", "mean", "sum"))
  skips_absent <- check_choice(absent, c("error", "skip")) == "skip"
  as_answered <- type %in% c("mean", "sum")
  if (!is.null(ends) && !as_answered) {
    abort_argument("ends", 'left out unless `type` is "mean" or "sum"', ends)
  }
  rec <- `attr<-`(part$rec, "dropped", part[["dropped"]])
  rec <- if (is.null(ends)) rec else without_inferred_ends(rec)
  rows <- rows_to_score(
    rec, X.quanti, X.quali, newdata, adjust, skips_absent, as_answered
  )
  inform_absent(attr(rows, "absent"), part)
  scores <- if (as_answered) {
    scales <- scale_ends(part, ends)
    rows <- within_scales(rows %||% training_answers(rec), part, scales)
    scale_means(part, rows, scales)
  } else if (is.null(rows)) {
    part$scores
  } else {
    score_partition(part, rows)
  }
  scores <- switch(type,
    standard = standardise_scores(scores, part),
    sum = scores * rep(unname(part$size), each = nrow(scores)),
    scores
  )
  if (is.null(min_answered)) {
    return(scores)
  }
  replace(scores, !has_answered(rows %||% rec$X, part, min_answered), NA)
}

standardise_scores <- function(scores, part) {
  standard <- attr(part, "standard") %||% standard_units(part)
  each_row <- function(values) rep(values, each = nrow(scores))
  (scores - each_row(standard$means)) / each_row(standard$spreads)
}

# The `means` and `spreads` of the training scores. With gaps, those are not
# quite zero and the root of the variance of the fit.
standard_units <- function(part) {
  rec <- part$rec
  means <- double(part$k)
  variances <- score_variances(part)
  if (can(rec, "rows")) {
    trained <- part$scores
    means <- column_means(trained, row_shares(rec))
    centred <- trained - rep(means, each = nrow(trained))
    variances <- column_means(centred^2, row_shares(rec))
  }
  spreads <- sqrt(variances / (1 - 1 / (source_cases(rec) %||% Inf)))
  list(means = means, spreads = replace(spreads, spreads == 0, 1))
}

# Per cluster of these `sizes`, the number of items that a row must have.
needed_answers <- function(min_answered, sizes) {
  if (identical(min_answered, "all")) {
    return(sizes)
  }
  is_valid <- is_number(min_answered) && min_answered > 0 &&
    (min_answered < 1 || min_answered >= 2 && is_whole(min_answered))
  if (!is_valid) {
    abort_argument(
      "min_answered", 'a share below 1, a number of items from 2 on, or "all"',
      min_answered,
      'For every item, give "all". For any one item, leave it out.'
    )
  }
  if (min_answered < 1) min_answered * sizes else pmin(min_answered, sizes)
}

# Per row and cluster, whether the row has enough of its items.
has_answered <- function(rows, part, min_answered) {
  needed <- needed_answers(min_answered, part$size)
  count <- function(items) {
    Reduce(`+`, lapply(rows[items], function(x) !is.na(x)), 0)
  }
  counts <- unlist(lapply(member_numbers(part), count))
  counts >= rep(needed, each = nrow(rows)) - 1e-9
}

# The `members`, the raw `coef` and the `labels` of some clusters' scores, and
# whether a row with gaps is scored from the members that it has.
linear_scores <- function(part, clusters = seq_len(part$k)) {
  list(
    members = member_numbers(part)[clusters],
    coef = part$coef[clusters], labels = cluster_labels(part)[clusters],
    prorates = isTRUE(attr(part, "prorates"))
  )
}

score_partition <- function(part, rows, clusters = seq_len(part$k)) {
  linear <- linear_scores(part, clusters)
  score_rows(
    rows, part$rec, linear$members, linear$coef, linear$labels,
    linear$prorates || !is.null(attr(rows, "absent"))
  )
}

inform_absent <- function(absent, part) {
  if (length(absent) > 0) {
    counts <- tabulate(part$cluster[absent], part$k)
    ranked <- order(counts == 0, part$size == 1, -counts / part$size)
    worst <- utils::head(ranked, min(3, sum(counts > 0)))
    empty <- sum(counts == part$size)
    shares <- sprintf("%d of %d in %s", counts, part$size, cluster_labels(part))
    worst <- enumerate(shares[worst], "")
    inform_clustvar("absent", c(
      "Each cluster was scored from the members that are there. The new rows
       lack {length(absent)} of the {part$rec$p} variables.",
      i = "Among them: {worst}.",
      i = if (empty > 0) "{empty} score{?s} {?has/have} no member left, and
        {?is/are} missing."
    ), columns = absent)
  }
}

# The new rows, or NULL when none are given and the training rows are meant.
# `...` goes to `read_newdata()`.
rows_to_score <- function(rec, X.quanti, X.quali, newdata, ...) {
  check_can(rec, "score", "Scoring")
  apart <- !is.null(X.quanti) || !is.null(X.quali)
  if (apart && !is.null(newdata)) {
    abort_clustvar("argument", "Give {.arg newdata}, or {.arg X.quanti} and
      {.arg X.quali}, but not both.", argument = "newdata")
  }
  if (apart) {
    read_newdata(rec, X.quanti, X.quali, "X.quanti", ...)
  } else if (!is.null(newdata)) {
    read_newdata(rec, newdata, NULL, "newdata", ...)
  } else {
    check_can(rec, "rows", "Scoring without new data")
    NULL
  }
}

# Per score, `members` lists its variables and `coef` its raw coefficients. The
# constant is left out: centring first keeps the digits that a large offset
# takes.
score_rows <- function(rows, rec, members, coef, labels, prorates = FALSE) {
  columns <- split(seq_along(rec$indexj), rec$indexj)
  means <- unname(rec$g)
  spreads <- if (prorates) unname(rec$s)
  score <- function(variables, coefficients) {
    j <- unlist(columns[variables], use.names = FALSE)
    list(
      variables = variables, coefficients = as.double(coefficients[-1]),
      means = means[j], spreads = spreads[j],
      offsets = if (!is.null(attr(rows, "deferred"))) {
        covariate_offsets(rows, rec, j, coefficients[-1], prorates)
      }
    )
  }
  scores <- if (nrow(rows) == 0) {
    matrix(0, 0, length(labels))
  } else {
    combinations <- Map(score, members, coef)
    run_engine(engine_predict, engine_rows(rows), combinations)$scores
  }
  named_scores(scores, row.names(rows), labels)
}

# The engine gives NaN to a row that has no member, which R calls NA.
named_scores <- function(scores, rows, labels) {
  if (anyNA(scores)) {
    scores[is.na(scores)] <- NA
  }
  `dimnames<-`(scores, list(rows, labels))
}

# `slopes` has a named column per score, and a row per recoded column.
score_by_slopes <- function(rows, rec, slopes) {
  coef <- split_matrix(rbind(0, slopes))
  score_rows(rows, rec, list(seq_len(rec$p)), coef, colnames(slopes))
}

# Per column of `x`, its mean by the rows' `weights`, without its gaps.
column_means <- function(x, weights) {
  sums <- colSums(x * weights, na.rm = TRUE)
  unname(sums / if (anyNA(x)) colSums(weights * !is.na(x)) else sum(weights))
}
