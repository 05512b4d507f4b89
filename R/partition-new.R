cluster_names <- function(k) paste0("cluster", seq_len(k))

# `report` is what the engine says of a partition of the variables of `rec`.
# `procedure` is how it was found, as src/rust/src/plans.rs reads it.
new_clustvar <- function(report, rec, call, passes = FALSE, procedure = NULL) {
  components <- report$components
  k <- length(components$values)
  labels <- cluster_names(k)
  per_cluster <- function(values) stats::setNames(values, labels)
  variables <- variable_names(rec)
  members <- split(variables, report$cluster)
  name_square <- function(x, names) `dimnames<-`(x, list(names, names))
  # The engine leaves out the scores of a sparse table's lone variables.
  is_lazy <- !is.null(report$scores) && ncol(report$scores) < k
  scores <- if (!is_lazy && !is.null(report$scores)) {
    named_scores(report$scores, row.names(rec$X), labels)
  }
  part <- new_result(
    list(
      var = per_cluster(loading_tables(report, variables)),
      coef = if (can(rec, "coefficients")) {
        columns <- cluster_columns(rec, report$cluster)
        per_cluster(raw_coefficients(components$directions, columns, rec))
      },
      sim = if (!is.null(report$similarities)) {
        per_cluster(Map(name_square, report$similarities, members))
      },
      cluster = stats::setNames(report$cluster, variables),
      wss = per_cluster(report$homogeneities),
      E = 100 * report$cohesion,
      size = per_cluster(lengths(members)),
      scores = scores,
      rec = rec,
      k = k,
      call = call,
      iter = passes
    ),
    c(if (is_lazy) "clustvar_lazy", "clustvar"), procedure = procedure,
    prorates = if (settings_of(rec)$missing == "pairwise") TRUE
  )
  # The engine's scores know nothing of the covariates of deferred columns, nor
  # of rows that could not be adjusted.
  if (is.null(adjustment_of(rec))) part else rescored(part, seq_len(k))
}

# The `part` with the stored scores of some `clusters` from their coefficients.
rescored <- function(part, clusters) {
  if (!is.null(.subset2(part, "scores")) && length(clusters) > 0) {
    rows <- rows_to_rescore(part$rec)
    part$scores[, clusters] <- score_partition(part, rows, clusters)
    part$scores[adjustment_of(part$rec)$left_out, ] <- NA
  }
  part
}

# The names of the unrelated variables that are the last clusters.
standing_alone <- function(part) {
  if (isTRUE(attr(part, "procedure")[["apart"]])) {
    intersect(part[["unrelated"]], names(part$cluster))
  }
}

# The numbers of the clusters that are not an unrelated variable standing alone.
proper_clusters <- function(part) seq_len(part$k - length(standing_alone(part)))

# Per variable its cluster, or 0 if it stands alone.
proper_numbers <- function(part) {
  unname(part$cluster * (part$cluster <= length(proper_clusters(part))))
}

# Per cluster, the numbers of its variables.
member_numbers <- function(part) {
  unname(split(seq_len(part$rec$p), part$cluster))
}

check_has_clusters <- function(part) {
  proper <- proper_clusters(part)
  if (length(proper) == 0) {
    abort_clustvar("size", "The fit has no cluster: all variables stand alone.")
  }
  proper
}

# The clusters that a plot shows: the proper ones, or all if every variable
# stands alone.
drawn_clusters <- function(part) {
  proper <- proper_clusters(part)
  if (length(proper) > 0) proper else seq_len(part$k)
}

# Per cluster, the variance of its score.
score_variances <- function(part) {
  if (is_signed(part$rec)) rep(1, part$k) else unname(part$wss)
}

loading_tables <- function(report, variables) {
  correlations <- replace(report$correlations, is.nan(report$correlations), NA)
  table <- cbind(report$squared_loadings, correlations)
  dimnames(table) <- list(variables, c("squared loading", "correlation"))
  # Rounded, so that equal loadings stay in the order of the data.
  best_first <- order(-round(report$squared_loadings, 10))
  rows <- split(best_first, report$cluster[best_first])
  lapply(rows, function(i) table[i, , drop = FALSE])
}

# Directions on the recoded `columns`, as a constant and raw coefficients.
raw_coefficients <- function(directions, columns, rec, constant = "const") {
  means <- rec$g
  spreads <- rec$s
  terms <- coefficient_names(rec)
  one <- function(direction, j) {
    slopes <- unwhitened(direction, j, rec) / spreads[j]
    matrix(
      c(-sum(slopes * means[j]), slopes),
      dimnames = list(c(constant, terms[j]), NULL)
    )
  }
  Map(one, directions, columns)
}

# Per recoded column, what its coefficient multiplies.
coefficient_names <- function(rec, names = base::names(rec$g)) {
  ranked <- has_ranks(rec) & !is_indicator(rec)
  replace(names, ranked, sprintf("rank(%s)", names[ranked]))
}

check_has_formula <- function(rec) {
  if (has_ranks(rec)) {
    abort_clustvar("ranks", c(
      "With {.code ranks = TRUE} the scores are no linear formula of the
       columns.",
      i = "Use {.fn predict} to score new rows."
    ))
  }
  treated <- attr(rec, "treated")
  screened <- treated$variable[treated$action != "unlinked"]
  screened <- intersect(variable_names(rec), screened)
  if (length(screened) > 0) {
    inform_clustvar("treated", "{name_columns(screened, 5)}: the coefficients
      apply after what {.code $treated} lists. {.fn score_table} has it all.",
      columns = screened
    )
  }
}
