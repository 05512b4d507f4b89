#' Do the clusters hold in other rows?
#'
#' Judges each cluster of a fit in a second sample, or in groups such as men and
#' women. Nothing is searched anew, so a different number of clusters cannot
#' pass for a failure.
#'
#' @section The verdict:
#' A cluster's `strength` is the reliability that the fit's own score has in
#' these rows, with Feldt's 95% interval. It is 0 for unrelated members, and
#' grows with their number and their correlations. The scale of a key has equal
#' weights with the key's signs. A cluster `holds` if all of these are true.
#' * The interval lies above 0.
#' * The score explains at least half as much as in the fit, beyond the share of
#'   one member, which any score explains.
#' * At least half its members correlate 0.2 or more with the rest of it.
#'
#' A cluster of which under two members are there cannot be judged, and has
#' `NA`. A cluster has *merged* with another if their true scores correlate 0.85
#' or more, and 0.1 more than in the fit. That is a finding, and no failure.
#'
#' @section The fit's own rows:
#' The rows that chose the clusters cannot confirm them, so they get no p-value.
#' There a cluster holds only if it was also stronger in the fit than the best
#' set of its size would be by chance. Groups within those rows show whether a
#' cluster is alike in each, and not whether it would come back in new rows.
#' A key was not chosen by any rows, so this does not apply to it.
#'
#' @section Members:
#' `tidy(x, "variables")` screens for measurement invariance. A member `fails`
#' if it correlates under 0.2 with the rest. Its `shift` is how far its mean is
#' from what the other members' means imply, in its own units and against the
#' training rows. It is `shifted` from half a standard deviation and three
#' standard errors on, as a mistranslated item may be. `vignette("surveys")`
#' goes on to lavaan's test.
#'
#' @param x A partition from [clustvar()] or [as_clustvar()]. For the methods,
#'   the result of `validate_clusters()`.
#' @param newdata The other rows. By default, those of the fit, which then need
#'   `by`.
#' @param by The group of each row: a vector, the name of a column of `newdata`,
#'   or a formula such as `~ age > 35`. `~ site + sex` gives a group for each
#'   combination of the two. Rows without a group are left out.
#' @param weights A weight for each row, given as `by` is. The fit's own rows
#'   keep theirs. If a weighted fit gets new rows without, there is a warning.
#' @param weight_type `"counts"` or `"sampling"`. `"auto"` takes whole numbers
#'   as counts, unless the fit has sampling weights.
#' @param B The number of random sets, for `z`. Use [set.seed()] to reproduce
#'   them.
#' @param what `"clusters"` or `"variables"`.
#' @inheritParams predict.clustvar
#' @inheritParams clustvar-reports
#' @param object The result of `validate_clusters()`.
#' @param ... Must be empty.
#' @return An object of class `clustvar_validation`. Its `tidy()` and
#'   `as.data.frame()` have a row per cluster and group:
#'   * `cluster`, its `name` and `size`, the `group`, and its `n` cases.
#'   * `explained_fit`, `explained`: the share of the members' variance that the
#'     fit's score explains, in the training rows and in these.
#'   * `congruence`: Tucker's coefficient of the two sets of loadings, from
#'     three members on.
#'   * `retained`: the number of members that still fit the cluster best.
#'   * `strength`, `conf.low`, `conf.high`, and the `p.value` against a strength
#'     of 0.
#'   * `z`: how far the score's variance is above that of random sets of as many
#'     variables, in their standard deviations. It suits tables of many.
#'   * `alpha` of the standardised members, and the `mean` of the score, in
#'     standard deviations from that of the fit.
#'   * The verdict `holds`, and the cluster that it has `merged` with.
#' @references Feldt (1965), The approximate sampling distribution of
#'   Kuder-Richardson reliability coefficient twenty. \doi{10.1007/BF02289499}
#' @seealso [stability()], `vignette("surveys")`
#' @examples
#' fit <- clustvar(mtcars[1:7], k = 2)
#' found <- validate_clusters(fit, mtcars, by = "am")
#' found
#' tidy(found, "variables")
#' @export
validate_clusters <- function(x, newdata = NULL, by = NULL, weights = NULL,
                              B = 999, adjust = NULL, absent = "error",
                              weight_type = "auto") {
  check_given(missing(x), "x", "a partition")
  check_given(is.null(newdata) && is.null(by), "newdata", "new rows, or `by`")
  part <- check_clustvar(x)
  skips_absent <- check_choice(absent, c("error", "skip")) == "skip"
  weights <- values_in(weights, newdata %||% training_rows(part$rec), "weights")
  sample <- read_sample(part, newdata, weights, adjust, skips_absent)
  sample$weight_type <- check_choice(
    weight_type, c("auto", "counts", "sampling")
  )
  study <- validation_study(part, sample$rows, check_count(B))
  groups <- read_groups(by, newdata %||% training_rows(part$rec), sample$rows)
  judge <- function(group) {
    sample$weights <- sample$weights * (levels(groups) == group)[groups]
    sample$weights[is.na(groups)] <- 0
    judge_group(part, sample, c(study, list(seed = draw_seed())), group)
  }
  found <- lapply(levels(groups), judge)
  collect <- function(name) {
    table <- do.call(rbind, lapply(found, `[[`, name))
    `rownames<-`(table[order(table$cluster), ], NULL)
  }
  new_result(
    list(
      clusters = collect("clusters"), B = study$random_sets,
      variables = collect("variables")
    ),
    "clustvar_validation", titles = cluster_titles(part)[proper_clusters(part)],
    is_own = sample$is_own
  )
}

# The treated `rows` with their `weights` and `scores`, and whether they are the
# fit's own (`is_own`).
read_sample <- function(part, newdata, weights, adjust, skips_absent) {
  rec <- part$rec
  if (is.null(newdata)) {
    check_can(rec, "rows", "Validating without `newdata`")
    rows <- rows_to_rescore(rec)
    weights <- weights %||% source_weights(rec)
  } else {
    rows <- read_newdata(rec, newdata, NULL, "newdata", adjust, skips_absent)
    inform_absent(attr(rows, "absent"), part)
    warn_if_unweighted(weights, rec)
  }
  scores <- score_partition(part, rows, check_has_clusters(part))
  weights <- check_weights(weights, nrow(rows)) %||% rep(1, nrow(rows))
  # A row without its covariates has no residuals.
  weights[is.na(attr(rows, "deferred")$design[, 2])] <- 0
  is_own <- is.null(newdata) ||
    are_training_rows(scores, part, attr(rows, "absent"))
  list(
    rows = rows, weights = weights, scores = scores,
    is_own = is_own && !is_keyed(part)
  )
}

# Where more of the training rows than this share their scores with another, as
# on a short questionnaire, new people would match them by chance.
most_tied_scores <- 0.25

# Whether the rows that were given as new are the fit's own, which shows in most
# of their `scores` being equal to those of training rows.
are_training_rows <- function(scores, part, absent) {
  whole <- setdiff(proper_clusters(part), part$cluster[absent])
  if (!can(part$rec, "rows")) {
    return(FALSE)
  }
  sums <- function(x) {
    signif(unname(rowSums(x[, whole, drop = FALSE], na.rm = TRUE)), 9)
  }
  trained <- sums(training_scores(part, proper_clusters(part)))
  # A sample of the rows is enough to tell whether most of them match.
  rows <- round(seq(1, nrow(scores), length.out = min(nrow(scores), 10000)))
  new <- sums(scores[rows, , drop = FALSE])
  mean(new %in% trained[trained %in% new]) > 0.5 &&
    mean(duplicated(trained)) < most_tied_scores
}

is_keyed <- function(part) {
  !is.null(attr(part, "key")) ||
    rlang::is_call(part$call, "as_clustvar", ns = c(
    "", "clustvar"
  ))
}

# What the engine needs to judge any group of the `rows`.
validation_study <- function(part, rows, random_sets) {
  rec <- part$rec
  # Each group is ranked among its own rows, unless covariates follow.
  repeated <- c(if (is.null(adjustment_of(rec))) "ranks", "latent")
  steps <- steps_of(rec)[names(steps_of(rec)) %in% repeated]
  steps <- ask_steps(steps, "resample", variable_names(rec))
  design <- attr(rows, "deferred")$design
  if (!is.null(design)) {
    design[is.na(design)] <- 0
    steps <- list(list(kind = "correction", design = design))
  }
  study <- trained_scores(part)
  is_there <- !variable_names(rec) %in% attr(rows, "absent")
  present <- function(j) if (any(is_there[j])) j[is_there[j]] else j
  study$clusters <- lapply(study$clusters, present)
  c(study, list(
    steps = steps, signed = is_signed(rec), random_sets = random_sets
  ))
}

# The fields of `Fit` in the engine's validation.rs.
trained_scores <- function(part) {
  rec <- part$rec
  proper <- check_has_clusters(part)
  check_can(rec, "coefficients", "Validating")
  slopes <- double(length(rec$g))
  columns <- unlist(cluster_columns(rec, part$cluster))
  slopes[columns] <- unlist(lapply(part$coef, `[`, -1))
  weights <- sqrt(rowsum((slopes * rec$s)^2, rec$indexj))[, 1]
  is_number <- !is_categorical(rec)
  signs <- ifelse(is_number, sign(slopes[!duplicated(rec$indexj)]), 1)
  if (is_keyed(part)) {
    # A key is judged as it is scored, and not by the weights that suit it best.
    signs[is_number] <- ifelse(is_reversed(part), -1, 1)[is_number]
    weights[] <- 1
  }
  loadings <- member_loadings(part)
  list(
    clusters = member_numbers(part)[proper],
    values = ifelse(is_indicator(rec), slopes, 1), weights = signs * weights,
    loadings = ifelse(is_number, loadings$correlation, sqrt(loadings$own))
  )
}

# A factor with a value per one of the `rows`.
read_groups <- function(by, data, rows) {
  if (is.null(by)) {
    return(gl(1, nrow(rows), labels = "new"))
  }
  by <- values_in(by, data, "by")
  raw <- gather_beside(by, nrow(rows), .row_names_info(rows, 0L), "by")
  if (length(raw$columns) != 1) {
    abort_argument("by", "one group for each row", by)
  }
  cells <- label_cells(raw$columns[[1]])
  groups <- cells$labels[cells$codes]
  order <- if (!is.factor(raw$columns[[1]])) order(raw$columns[[1]])
  levels <- if (is.null(order)) cells$labels else groups[order]
  groups <- droplevels(factor(groups, unique(levels)))
  if (nlevels(groups) == 0) {
    abort_argument("by", "a group for some rows", by)
  }
  groups
}
