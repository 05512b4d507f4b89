# The figures and verdicts of one group. `?validate_clusters` states the rules.

# The customary least correlation of an item with the rest of its scale.
least_with_rest <- 0.2
# A cluster holds only if it keeps this share of what its score explained beyond
# one member, and this share of its members. Below a half, more of it is lost
# than is left.
least_kept <- 0.5
# Two scales whose true scores correlate this much are doubtfully distinct
# (Kline 2011).
merged_correlation <- 0.85
# Their correlation must also have risen by this much, which is a small effect
# by Cohen's rule. Else they were as close in the fit, and nothing has changed.
merged_rise <- 0.1
# Dividing a correlation by a lower reliability would mostly magnify its error.
least_reliability <- 0.5
# A member's mean has shifted if it is off by half a standard deviation, which
# is a medium effect, and by three standard errors, since every member is
# tested.
least_shift <- c(deviations = 0.5, errors = 3)
# With fewer rows, even a correlation of 0.9 is within chance.
least_judged_rows <- 5

# Data frames of the `clusters` and of their `variables`.
judge_group <- function(part, sample, study, group) {
  rec <- part$rec
  sizes <- group_sizes(sample, rec, group)
  has_gaps <- isTRUE(attr(part, "prorates")) &&
    anyNA(unclass(sample$rows), TRUE)
  if (has_gaps || is_latent(rec)) {
    study$least_share <- least_overlap(sizes$cases)$share
  }
  rows <- engine_rows(sample$rows, sample$weights)
  found <- run_engine(engine_validate, rows, study)
  constant <- names(sample$rows)[found$constant]
  warn_constant_there(setdiff(constant, attr(sample$rows, "absent")), group)
  variables <- member_findings(part, sample, study, found, sizes$size)
  clusters <- seq_along(study$clusters)
  size <- lengths(study$clusters)
  covariates <- ncol(adjustment_of(rec)$design) %||% 0
  strength <- strength_of(
    found$variance, size, sizes$size * found$row_share - covariates
  )
  before <- cluster_shares(part)[clusters]
  full <- unname(part$size[clusters])
  is_strong <- (found$explained - 1 / size) / (1 - 1 / size) >=
    (before - 1 / full) / (1 - 1 / full) * least_kept - 1e-9
  holds <- strength$conf.low > 0 & is_strong &
    tapply(variables$fails, variables$cluster, mean) <= 1 - least_kept
  if (sample$is_own) {
    holds <- holds & is_beyond_search(part)
    strength$p.value <- NA_real_
  }
  moments <- score_moments(sample$scores, sample$weights)
  without_absent(attr(sample$rows, "absent"), part, list(
    clusters = data.frame(
      cluster = clusters, name = cluster_labels(part)[clusters], size, group,
      n = as.integer(sizes$cases), explained_fit = before,
      explained = found$explained,
      congruence = replace(found$congruence, size < 3, NA),
      retained = as.integer(found$retained), strength,
      z = finite_or_na(replace(found$z, size == rec$p, NA)),
      alpha = finite_or_na(found$alpha),
      mean = moments$means / sqrt(score_variances(part)[clusters]),
      # A single variable has no structure to lose.
      holds = as.vector(holds) %in% TRUE | full == 1,
      merged = merged_with(moments$correlations, strength$strength, part)
    ),
    variables = data.frame(variables[1:3], group, variables[-(1:3)])
  ))
}

# The `findings` without anything on the `absent` variables, nor on the clusters
# of which they leave under two members.
without_absent <- function(absent, part, findings) {
  variables <- findings$variables
  variables <- variables[!variables$variable %in% absent, ]
  clusters <- findings$clusters
  clusters$size <- tabulate(variables$cluster, nrow(clusters))
  is_lost <- clusters$size < pmin(2, part$size[clusters$cluster])
  figures <- match("explained", names(clusters)):ncol(clusters)
  clusters[is_lost, figures] <- NA
  list(clusters = clusters, variables = variables)
}

finite_or_na <- function(x) replace(x, !is.finite(x), NA)

group_sizes <- function(sample, rec, group) {
  type <- sample$weight_type
  if (type == "auto" && settings_of(rec)$is_weighted && !counts_copies(rec)) {
    type <- "sampling"
  }
  sizes <- size_rows(tally_rows(sample$weights, nrow(sample$rows)), type)
  if (sizes$cases < least_judged_rows) {
    abort_clustvar("size", "The group {quote_cells(group)} has {sizes$cases}
      row{?s}, and judging a cluster needs at least {least_judged_rows}.")
  }
  sizes
}

# Of scores with weights of unit length and this `variance`, over `size` members
# and `n` rows. One less the reliability has an F law (Feldt 1965).
strength_of <- function(variance, size, n) {
  others <- replace(size - 1, size == 1, NA)
  strength <- size / others * (1 - 1 / pmax(variance, 1e-9))
  data.frame(
    strength, feldt_interval(strength, size, n),
    p.value = exp(log_chance_of(strength, others, pmax(1, n - 1)))
  )
}

log_chance_of <- function(strength, others, freedom) {
  # It warns where even the logarithm underflows, and then rightly gives -Inf.
  suppressWarnings(stats::pf(
    1 / pmax(0, 1 - strength), freedom, freedom * others, lower.tail = FALSE,
    log.p = TRUE
  ))
}

# Per cluster, whether it is stronger in the fit than chance would make the best
# of all the sets of its size, with any signs.
is_beyond_search <- function(part) {
  clusters <- proper_clusters(part)
  size <- unname(part$size[clusters])
  n <- rows_for_tests(part$rec)
  strength <- strength_of(
    cluster_shares(part)[clusters] * size, size, n
  )$strength
  log_chance_of(strength, size - 1, n - 1) + lchoose(part$rec$p, size) +
    (size - 1) * log(2) < log(usual_risk)
}

# The `means` and `correlations`, in which a missing score takes its mean.
score_moments <- function(scores, weights) {
  scores <- unname(scores)[weights > 0, , drop = FALSE]
  weights <- weights[weights > 0] / sum(weights)
  means <- column_means(scores, weights)
  centred <- (scores - rep(means, each = nrow(scores))) * sqrt(weights)
  products <- crossprod(replace(centred, is.na(centred), 0))
  list(
    means = means, correlations = products / tcrossprod(sqrt(diag(products)))
  )
}

# Per cluster, the name of the one that it has merged with, or NA.
merged_with <- function(correlations, strength, part) {
  clusters <- seq_along(strength)
  closeness <- if (is_signed(part$rec)) identity else abs
  before <- if (can(part$rec, "rows")) {
    weights <- source_weights(part$rec) %||% rep(1, part$rec$n)
    score_moments(training_scores(part, clusters), weights)$correlations
  }
  true <- closeness(correlations) /
    tcrossprod(sqrt(pmax(strength, least_reliability)))
  has_merged <- true >= merged_correlation &
    closeness(correlations) >= closeness(before %||% 0) + merged_rise
  true[!has_merged %in% TRUE | row(true) == col(true)] <- 0
  nearest <- max.col(true, "first")
  unname(cluster_labels(part))[replace(nearest, rowSums(true) == 0, NA)]
}

# A row per member. The group has `n` effective rows.
member_findings <- function(part, sample, study, found, n) {
  rec <- part$rec
  j <- unlist(study$clusters)
  cluster <- rep(seq_along(study$clusters), lengths(study$clusters))
  is_alone <- lengths(study$clusters)[cluster] == 1
  shift <- member_shifts(rec, sample, j, cluster, study$loadings[j])
  data.frame(
    cluster, name = cluster_labels(part)[cluster],
    variable = variable_names(rec)[j], loading_fit = study$loadings[j],
    loading = found$loadings,
    item_rest = replace(found$with_rest, is_alone, NA),
    shift = shift * unname(rec$s[match(j, rec$indexj)]),
    fails = found$with_rest < least_with_rest & !is_alone,
    shifted = (abs(shift) >= max(least_shift / c(1, sqrt(n)))) %in% TRUE,
    row.names = NULL
  )
}

# How far each member's mean has moved beyond what its cluster explains, in
# standard deviations. If a group differs only in the trait, each mean moves by
# the member's loading times one common number. That number is estimated by a
# median, so the member that is off does not distort it.
member_shifts <- function(rec, sample, j, cluster, loadings) {
  columns <- unclass(sample$rows)[j]
  means <- profile_columns(columns, sample$weights)$recoding$means
  first <- match(j, rec$indexj)
  moves <- (means[!duplicated(column_owners(columns))] - rec$g[first]) /
    rec$s[first]
  has_mean <- !is_categorical(rec)[j] &
    !variable_names(rec)[j] %in% adjustment_of(rec)$deferred
  moves <- finite_or_na(replace(unname(moves), !has_mean, NA))
  middle <- function(x) stats::median(x, na.rm = TRUE)
  moves - loadings * stats::ave(moves / loadings, cluster, FUN = middle)
}

warn_constant_there <- function(names, group) {
  if (length(names) > 0) {
    warn_clustvar("constant", "{name_columns(names, 10)}: constant or empty in
      the group {quote_cells(group)}, and so unrelated there.", columns = names)
  }
}
