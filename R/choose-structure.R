# Whether the variables are related, and the engine's search for their clusters.

independence_p_value <- function(rec) {
  if (!can(rec, "test") || rec$p < 2) {
    return(NA_real_)
  }
  # The test by rows needs residuals. Factors and sparse columns are adjusted
  # only in their cross-products, so with those the test uses the cross-products
  # too.
  by_rows <- can(rec, "rows") && !is_deferred(rec)
  found <- run_engine(engine_association, engine_source(rec), list(
    size = if (by_rows) source_cases(rec) else whole_rows(rec),
    by_rows = by_rows, covariates = if (by_rows) even_covariates(rec) else 0,
    counts = counts_copies(rec),
    complete = !skips_gaps(rec) && gap_share(rec) == 0 &&
      is.null(step_of(rec, "links"))
  ))
  statistic <- found$freedom + found$deviate * sqrt(2 * found$freedom)
  stats::pchisq(statistic, found$freedom, lower.tail = FALSE)
}

# Once a table passes the test of no structure, the search will find clusters in
# it. A table with clusters worth reporting passes by a wide margin, so a strict
# level costs little, and noise passes once in a thousand times.
structure_risk <- 0.001

has_structure <- function(p_value) p_value <= structure_risk

# The settings of a search for clusters, as src/rust/src/plans.rs reads them.
# `...` are further fields.
search_plan <- function(rec, p_value = NA, goal = list(goal = "contrast"),
                        max_k = rec$p, ...) {
  c(goal, list(
    size = if (can(rec, "test")) whole_rows(rec) else Inf,
    max_k = as.integer(max_k), structure = !isFALSE(has_structure(p_value)), ...
  ))
}

run_search <- function(tree, plan, rec = tree$rec) {
  search <- function(plan) {
    run_engine(engine_search, engine_source(rec), engine_dendrogram(tree), plan)
  }
  found <- search(plan)
  related <- setdiff(seq_len(rec$p), found$unrelated)
  is_chosen <- plan$goal == "contrast" || isTRUE(plan$apart)
  if (!plan$structure && is_chosen && !are_borne_out(rec, related)) {
    found <- search(replace(plan, "max_k", 0L))
  }
  found
}

# Where the table as a whole shows no structure, a few `variables` may still
# form a tight group. In skewed columns a single row can make such a
# correlation. So the group must pass the test of no structure on its own, at a
# level that allows for its being the best of all pairs.
are_borne_out <- function(rec, variables) {
  limit <- usual_risk / choose(rec$p, 2)
  length(variables) < 2 || !can(rec, "rows") ||
    independence_p_value(select_variables(rec, variables)) < limit
}

# Stops if reading the weights otherwise would change the verdict on `tree`.
# With `max_k`, that includes the clusters.
check_weight_verdict <- function(tree, p_value, max_k = NULL) {
  other <- other_reading(tree$rec)
  if (is.null(other) || !isTRUE(has_structure(p_value))) {
    return()
  }
  if (!has_structure(independence_p_value(other))) {
    abort_weight_type("the variables would seem unrelated")
  }
  verdict <- function(rec) {
    found <- run_search(tree, search_plan(rec, max_k = max_k), rec)
    describe_clusters(found$k, length(found$unrelated))
  }
  if (!is.null(max_k) && verdict(other) != verdict(tree$rec)) {
    abort_weight_type(paste("there would be", verdict(other)))
  }
}

describe_clusters <- function(clusters, alone) {
  paste0(count_of(clusters, "cluster"), if (alone > 0) {
    paste(
      ", and", count_of(alone, "variable"),
      if (alone == 1) "that stands alone" else "that stand alone"
    )
  })
}

# The test by rows compares two sums: the squares of single rows, and the
# products of two different rows. Adjusting for covariates shrinks both, by
# amounts that depend on each row's leverage. The engine allows for covariates
# of equal leverage, so this is the number of those that would have the same
# effect.
even_covariates <- function(rec) {
  design <- adjustment_of(rec)$design
  if (is.null(design)) {
    return(0)
  }
  cases <- row_cases(rec)
  design <- cbind(1, design)[cases > 0, , drop = FALSE]
  cases <- cases[cases > 0]
  leverages <- stats::hat(sqrt(cases) * design, intercept = FALSE) / cases
  n <- sum(cases)
  n - 1 - n * sum(cases * (1 - leverages)^2) / (n - ncol(design))
}
