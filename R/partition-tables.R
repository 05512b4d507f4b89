# The figures of a partition, per cluster and per variable.

partition_tables <- function(part, with_correlations = FALSE) {
  proper <- length(proper_clusters(part))
  apart <- run_engine(
    engine_separation, engine_source(part$rec), as.integer(part$cluster),
    proper, with_correlations
  )
  reliability <- scale_reliability(part)
  variables <- variable_table(part, apart, reliability$items)
  labels <- cluster_labels(part)
  clusters <- data.frame(
    cluster = seq_len(part$k), size = tabulate(part$cluster),
    homogeneity = part$wss, share = cluster_shares(part),
    second_eigenvalue = apart$second_values,
    representative = vapply(rank_by_ratio(variables), `[`, "", 1),
    alpha = reliability$scales$alpha, name = labels,
    reliability$scales[c("raw_alpha", "omega")],
    reliability$intervals,
    row.names = NULL
  )
  signs <- score_signs(part, apart$components$directions)
  labels <- rep(list(labels[seq_along(signs)]), 2)
  list(
    clusters = clusters, variables = variables,
    correlations = `dimnames<-`(apart$correlations * tcrossprod(signs), labels)
  )
}

# `apart` is from `engine_separation()`.
variable_table <- function(part, apart, reliability) {
  rec <- part$rec
  names <- variable_names(rec)
  loadings <- member_loadings(part)
  eta <- replace(loadings$own, names %in% standing_alone(part), 1)
  has_no_other <- apart$nearest == 0
  table <- data.frame(
    variable = names, cluster = as.integer(part$cluster), own = loadings$own,
    nearest_cluster = replace(apart$nearest, has_no_other, NA),
    nearest = replace(apart$fits, has_no_other, NA),
    ratio = loading_ratio(eta, apart$fits),
    unrelated = names %in% part[["unrelated"]],
    correlation = loadings$correlation,
    name = cluster_labels(part)[part$cluster],
    kept = unname(eta / contrast_counts(rec)), reliability,
    fits_other = apart$fits > eta + 1e-9
  )
  table$label <- item_texts(rec)
  cbind(table, answer_statistics(rec))
}

# Per variable, the `n` cases that have it, and the `mean` and `sd` of a number.
# They are of the answers as given, before any step but the codebook.
answer_statistics <- function(rec) {
  if (!can(rec, "rows")) {
    is_whole <- gap_share(rec) == 0
    is_known <- can(rec, "score") && is_whole
    found <- list(means = rec$g, spreads = rec$s)
    found <- if (is_known) found else lapply(found, `*`, NA)
    return(as_statistics(rec, found, rep(if (is_whole) rec$n else NA, rec$p)))
  }
  is_changed <- any(c("rows", "tails") %in% names(steps_of(rec)))
  answers <- unclass(if (is_changed) training_answers(rec) else rec$X)
  weights <- source_weights(rec)
  profile <- profile_columns(answers, weights)
  cases <- row_cases(rec)
  observed <- if (is.null(weights) || counts_copies(rec)) {
    profile$observed
  } else {
    profile_columns(answers, cases)$observed
  }
  owners <- column_owners(answers)
  found <- profile$recoding
  found$spreads <- found$spreads / sqrt(profile$observed[owners])
  as_statistics(rec, found, round(sum(cases) * observed), owners)
}

# The `recoding` has the divisor n. `owners` has the variable of each column.
as_statistics <- function(rec, recoding, n, owners = rec$indexj) {
  first <- replace(match(seq_len(rec$p), owners), is_categorical(rec), NA)
  data.frame(
    n = as.double(n), mean = unname(recoding$means[first]),
    sd = unname(recoding$spreads[first]) * sqrt(n / (n - 1))
  )
}

# Per variable, its `own` squared loading and its `correlation` with its score.
member_loadings <- function(part) {
  table <- do.call(rbind, unname(part$var))
  rows <- match(variable_names(part$rec), rownames(table))
  list(
    own = unname(table[rows, 1]),
    correlation = unname(cbind(table, NA)[rows, 2])
  )
}

# Per variable, its correlation with its score. A factor has the root of its
# correlation ratio, which has no sign.
signed_loadings <- function(part) {
  loadings <- member_loadings(part)
  ifelse(is.na(loadings$correlation), sqrt(loadings$own), loadings$correlation)
}

# Whether each variable, by name, runs against its score. If the user gave a
# key, the key decides.
is_reversed <- function(part) {
  names <- variable_names(part$rec)
  signs <- attr(part, "key")[names] %||% member_loadings(part)$correlation
  is_turned <- part$cluster %in% attr(part, "turned")
  stats::setNames((signs < 0) %in% TRUE | is_turned, names)
}

cluster_shares <- function(part) {
  variances <- source_variances(part$rec)
  explained <- rowsum(member_loadings(part)$own * variances, part$cluster)
  as.vector(explained / rowsum(variances, part$cluster))
}

# The share of the variance that the scores explain. Variables that stand alone
# are left out, since each would explain all of itself.
explained_share <- function(part) {
  counted <- part$cluster %in% proper_clusters(part)
  if (!any(counted)) {
    return(0)
  }
  variances <- source_variances(part$rec)[counted]
  stats::weighted.mean(member_loadings(part)$own[counted], variances)
}

# Per one of the engine's `directions`, -1 if the score of `part` points the
# other way, as in a fit that was saved under another rule.
score_signs <- function(part, directions) {
  rec <- part$rec
  columns <- cluster_columns(rec, part$cluster)
  sign_of <- function(j) {
    own <- if (can(rec, "coefficients")) {
      part$coef[[j]][-1] * rec$s[columns[[j]]]
    } else {
      part$var[[j]][variable_names(rec)[columns[[j]]], 2]
    }
    if (sum(own * directions[[j]]) < 0) -1 else 1
  }
  vapply(seq_along(directions), sign_of, 0)
}

loading_ratio <- function(own, nearest) {
  ifelse(own > 1 - 1e-12, 0, (1 - own) / (1 - nearest))
}

# Per cluster, the names of its variables, lowest ratio first.
rank_by_ratio <- function(variables) {
  ranked <- variables[order(round(variables$ratio, 10)), ]
  split(ranked$variable, ranked$cluster)
}
