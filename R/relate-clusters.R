#' Relate the clusters to outside variables
#'
#' Relates each cluster's score to variables that took no part in the fit, such
#' as a clinical trait, the demographics or a product's attributes. Given the
#' fit's own table, it gives the correlation of every variable with every score,
#' which WGCNA calls kME. Variables that stand alone have no column.
#'
#' @section Estimates:
#' Outside variables are read by the [codebook][var_codebook], and are otherwise
#' left as they are. The fit's own columns have its ranks and shortened tails.
#' * A number, a rating or a factor of two levels has the correlation `"r"`. The
#'   second level counts as high.
#' * Any other factor has the correlation ratio `"eta"`, which has no sign. Up
#'   to 30 levels also get a row each, with the `"r"` of that level against the
#'   rest.
#' * A [survival::Surv()] column has the `"log HR"` of a Cox model, per standard
#'   deviation of the score.
#'
#' Each pair is taken on the rows that both have. The fit's covariates are taken
#' out of both sides, so the correlations are partial ones.
#'
#' @section P-values:
#' They are those of [lm()], with the covariates as further terms.
#' * With `unit`, a variable that is constant within each unit is related to the
#'   units' mean scores, and `n` counts the units. Any other is tested by
#'   whether the units' sums of products have a mean of zero, so the units are
#'   the sample. Without `unit`, a variable that repeats in blocks gives a
#'   warning.
#'   A Cox model keeps its rows, and takes its errors from the units.
#' * Sampling weights get that test with each row as a unit, which is
#'   design-based. It knows nothing of strata.
#'
#' @param x A partition from [clustvar()], [cutreevar()] or [kmeansvar()]. For
#'   the methods, the result of `relate_clusters()`.
#' @param outside A table or a vector about the rows of the fit, or of
#'   `newdata`. If both have row names, the rows are matched by those, and the
#'   result says how many were. The numbers that a filtered data frame keeps
#'   count as names if both have the same, or `outside` has more rows.
#' @param method How to adjust the p-values for their number: see [p.adjust()].
#' @param newdata Another cohort, whose scores are related.
#' @param weights The weights of the rows of `newdata`: a vector, the name of a
#'   column, or a formula. Whole numbers are counts, unless the fit has sampling
#'   weights.
#' @param unit The donor or patient of each row: a vector, the name of a column
#'   of `outside`, or a formula such as `~ site + patient`.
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
                            robust = TRUE, codebook = NULL, newdata = NULL,
                            unit = NULL, weights = NULL) {
  check_given(missing(x), "x", "a partition")
  check_given(missing(outside), "outside", "a table of other variables")
  part <- check_clustvar(x)
  method <- check_choice(method, stats::p.adjust.methods)
  proper <- check_has_clusters(part)
  cohort <- read_cohort(part, proper, newdata, weights)
  sheet <- gather_sheet(with_assay_of(outside, part$rec), cohort, unit)
  cohort$units <- sheet$units
  traits <- read_traits(sheet$raw, cohort, part$rec, ordinal, robust, codebook)
  if (is.null(unit)) {
    warn_of_blocks(traits$columns[!names(traits$columns) %in% traits$own])
  }
  found <- Map(
    rbind, relate_traits(traits$columns, cohort),
    relate_survival(sheet$times, cohort)
  )
  measure <- c(
    ifelse(are_factors(traits$columns), "eta", "r"),
    rep("log HR", length(sheet$times))
  )
  labels <- list(
    c(names(traits$columns), names(sheet$times)), cluster_labels(part)[proper]
  )
  found <- lapply(found, `dimnames<-`, labels)
  adjusted <- replace(
    found$p_value, TRUE, stats::p.adjust(found$p_value, method)
  )
  new_result(
    list(
      estimate = found$estimate, p.value = found$p_value, adjusted = adjusted,
      n = found$n, method = method,
      measure = stats::setNames(measure, labels[[1]]), high = traits$high,
      treated = traits$treated
    ),
    "clustvar_relations", sizes = unname(part$size[proper]),
    titles = cluster_titles(part)[proper],
    texts = if (!is.null(traits$texts)) traits$texts[labels[[1]]],
    notes = c(sheet$note, design_notes(cohort, part$rec), traits$notes)
  )
}

# The rows whose scores are related: their number of `rows`, `row_names`,
# `scores`, `weights` and `covariates`, and whether the weights are `counts`.
read_cohort <- function(part, clusters, newdata, weights) {
  rec <- part$rec
  step <- adjustment_of(rec)
  if (is.null(newdata)) {
    if (!is.null(weights)) {
      abort_clustvar("argument", "{.arg weights} are for {.arg newdata}. The
        fit's own rows have the weights that it was made with.")
    }
    check_can(rec, "rows", "Relating the scores without `newdata`")
    return(list(
      rows = rec$n, row_names = .row_names_info(rec$X, 0L), is_training = TRUE,
      scores = training_scores(part, clusters), weights = source_weights(rec),
      counts = counts_copies(rec), covariates = step$design
    ))
  }
  rows <- read_newdata(rec, newdata, arg = "newdata")
  covariates <- if (!is.null(step)) {
    new_design(step$model, columns_for(step$model$book$variable, newdata))
  }
  warn_if_unweighted(weights, rec)
  weights <- check_weights(values_in(weights, newdata, "weights"), nrow(rows))
  is_sampling <- settings_of(rec)$is_weighted && !counts_copies(rec)
  list(
    rows = nrow(rows), row_names = .row_names_info(rows, 0L), weights = weights,
    counts = is.null(weights) || is_whole(weights) && !is_sampling,
    scores = score_partition(part, rows, clusters), is_training = FALSE,
    # A row without its covariates has no score, so it takes no part.
    covariates = if (!is.null(step)) replace(covariates, is.na(covariates), 0)
  )
}

design_notes <- function(cohort, rec) {
  c(
    if (!is.null(cohort$covariates)) {
      paste(
        covariates_kind()$describe(adjustment_of(rec), rec), "on both sides"
      )
    },
    if (!is.null(cohort$units)) {
      paste("Tested on", count_of(max(cohort$units), "unit"))
    } else if (is_sampled(cohort)) {
      "Design-based p-values, for sampling weights"
    }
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

check_relations <- function(x) {
  check_format(x)
  shapes <- lapply(x[c("estimate", "p.value", "adjusted", "n")], dim)
  check_intact(
    length(unique(shapes)) == 1 && length(x$measure) == shapes[[1]][1],
    "its matrices do not match"
  )
  x
}
