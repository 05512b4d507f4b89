# Whether the variables are related, and the engine's search for their clusters.

independence_p_value <- function(rec) {
  if (!can(rec, "test") || rec$p < 2) {
    return(NA_real_)
  }
  independent <- can(rec, "rows") && is.null(adjustment_of(rec))
  found <- run_engine(engine_association, engine_source(rec), list(
    size = if (independent) source_cases(rec) else rows_for_tests(rec),
    independent = independent,
    counts = counts_copies(rec), complete = gap_share(rec) == 0
  ))
  statistic <- found$freedom + found$deviate * sqrt(2 * found$freedom)
  stats::pchisq(statistic, found$freedom, lower.tail = FALSE)
}

has_structure <- function(p_value) p_value <= 0.001

# As src/rust/src/plans.rs reads it. `...` are further fields.
search_plan <- function(rec, p_value = NA, goal = list(goal = "contrast"),
                        max_k = rec$p, ...) {
  c(goal, list(
    size = if (can(rec, "test")) rows_for_tests(rec) else Inf,
    max_k = as.integer(max_k), structure = !isFALSE(has_structure(p_value)), ...
  ))
}

run_search <- function(tree, plan, rec = tree$rec) {
  run_engine(engine_search, engine_source(rec), engine_dendrogram(tree), plan)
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
