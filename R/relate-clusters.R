#' Relate the clusters to outside variables
#'
#' Relates each cluster's score to variables that took no part in the fit, such
#' as a clinical trait, the demographics or a product's attributes. Given the
#' fit's own table, it gives the correlation of every variable with every score,
#' which WGCNA calls kME.
#'
#' The estimate is the correlation \eqn{r} for a number, a rating or a factor of
#' two levels, whose second level counts as high. For other factors it is the
#' correlation ratio \eqn{\eta}, which has no sign. Its p-value is that of
#' [cor.test()] or of a one-way analysis of variance. Each pair is taken on the
#' rows that both have, with the weights of the fit. Variables that stand alone
#' are not related to anything.
#'
#' @param x A partition from [clustvar()], [cutreevar()] or [kmeansvar()]. For
#'   the methods, the result of `relate_clusters()`.
#' @param outside A table or a vector with the rows of the fit. If both have row
#'   names, those are matched, and must be the same.
#' @param method How to adjust the p-values for their number: see [p.adjust()].
#' @inheritParams clustvar-imperfect
#' @inheritParams clustvar-reports
#' @param object The result of `relate_clusters()`.
#' @param ... Must be empty.
#' @return An object of class `clustvar_relations`. Its `estimate`, `p.value`,
#'   `adjusted` p-value and `n` of rows used are matrices, with a row per
#'   outside variable and a column per cluster. `tidy()` and `as.data.frame()`
#'   have a row for each of their cells, and `plot()` draws a heat map.
#' @seealso `vignette("modules")`
#' @examples
#' fit <- clustvar(wine[3:29], k = 4)
#' related <- relate_clusters(fit, wine[c("Label", "Soil", "Overall.quality")])
#' related
#' plot(related)
#' @export
relate_clusters <- function(x, outside, method = "BH", ordinal = TRUE,
                            robust = TRUE, codebook = NULL) {
  check_given(missing(x), "x", "a partition")
  check_given(missing(outside), "outside", "a table of other variables")
  part <- check_clustvar(x)
  check_can(part$rec, "rows", "Relating the scores")
  method <- check_choice(method, stats::p.adjust.methods)
  proper <- check_has_clusters(part)
  read <- read_outside(outside, part$rec, ordinal, robust, codebook, "outside")
  found <- relate_columns(read, training_scores(part, proper))
  labels <- list(variable_names(read), cluster_labels(part)[proper])
  as_matrix <- function(x) matrix(x, read$p, byrow = TRUE, dimnames = labels)
  adjusted <- stats::p.adjust(found$p_value, method)
  new_result(
    list(
      estimate = as_matrix(found$estimate), p.value = as_matrix(found$p_value),
      adjusted = as_matrix(adjusted), n = as_matrix(found$n), method = method,
      measure = stats::setNames(
        ifelse(is_categorical(read), "eta", "r"), labels[[1]]
      ),
      high = attr(read, "high"), treated = attr(read, "treated")
    ),
    "clustvar_relations", sizes = unname(part$size[proper]),
    titles = cluster_titles(part)[proper], texts = item_texts(read),
    notes = step_lines(read)
  )
}

# Without those of a sparse table's lone variables, which may not fit in memory.
training_scores <- function(part, clusters) {
  scores <- .subset2(part, "scores")
  if (is.null(scores)) {
    score_partition(part, rows_to_rescore(part$rec), clusters)
  } else {
    scores[, clusters, drop = FALSE]
  }
}

# A `rec` of other variables on the rows of `rec`. A factor of two levels is a
# number there, and the attribute `high` has its second level.
read_outside <- function(outside, rec, ordinal, robust, codebook, arg) {
  raw <- gather_beside(outside, rec$n, .row_names_info(rec$X, 0L), arg)
  type <- if (counts_copies(rec)) "counts" else "sampling"
  reading <- check_reading("mean", ordinal, robust, FALSE, type, codebook)
  # The fit's own columns are read as they were there.
  book <- book_of(rec)
  own <- intersect(variable_names(rec), names(raw$columns))
  is_own <- book$variable %in% own
  reading$codebook <- reading$codebook %||% take_entries(book, is_own)
  reading[c("is_of_variables", "treats_cells")] <- FALSE
  read <- suppressWarnings(
    read_rows(
      raw, source_weights(rec), reading, min_variables = 1, drop = TRUE
    ),
    classes = "clustvar_warning_empty_rows"
  )$rec
  columns <- unclass(read$X)
  pairs <- names(columns)[category_counts(columns) == 2]
  second_level <- function(x, given) {
    levels(x)[order(match(levels(x), levels(given)))][2]
  }
  high <- unlist(Map(second_level, columns[pairs], raw$columns[pairs]))
  columns[pairs] <- Map(function(x, high) (x == high) + 0, columns[pairs], high)
  profile <- profile_columns(columns, source_weights(read))$recoding
  new_rec(
    as_frame(columns, raw$row_names), profile$means, profile$spreads,
    source_of(read), steps = steps_of(read), treated = attr(read, "treated"),
    high = c(high, rated_high(book_of(read)))
  )
}

# Per rating of two levels, the label of the higher.
rated_high <- function(book) {
  j <- which(book$type == "rating" & lengths(book$levels) == 2)
  labels <- vapply(book$levels[j], function(x) names(which.max(x)), "")
  if (length(j) > 0) stats::setNames(labels, book$variable[j])
}

# For each variable of `rec` in turn, its relation to each of the `scores`.
relate_columns <- function(rec, scores) {
  found <- run_engine(
    engine_relate, engine_rows(rec$X, source_weights(rec)), scores
  )
  counts <- counts_copies(rec)
  n <- if (counts) round(found$share * source_cases(rec)) else found$rows
  left <- (if (counts) n else found$effective) - found$freedom - 1
  is_known <- !is.nan(found$estimate) & left > 0
  estimate <- replace(found$estimate, !is_known, NA)
  p_value <- stats::pbeta(
    estimate^2, found$freedom / 2, left / 2, lower.tail = FALSE
  )
  list(estimate = estimate, p_value = p_value, n = n, freedom = found$freedom)
}

check_relations <- function(x) {
  check_format(x)
  shapes <- lapply(x[c("estimate", "p.value", "adjusted", "n")], dim)
  check_intact(
    length(unique(shapes)) == 1 && length(x$measure) == shapes[[1]][1],
    "its matrices do not match"
  )
  x
}
