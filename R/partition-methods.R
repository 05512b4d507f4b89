#' Show a partition of variables
#'
#' `print()` lists the clusters with their variables, best first. `summary()`
#' says how well the clusters hold together and stand apart, as SAS VARCLUS
#' does.
#'
#' @param x,object A partition from [clustvar()], [cutreevar()] or
#'   [kmeansvar()].
#' @param ... Must be empty.
#' @inheritParams clustvar-reports
#' @param print Whether `summary()` prints. If not, it returns a value that
#'   prints or knits later: see [clustvar-reports].
#' @return `print()` returns `x` invisibly. `summary()` prints, and returns
#'   invisibly a list of `clusters`, `variables`, and the `correlations` of the
#'   scores of the clusters that are not variables standing alone. The data
#'   frame `clusters` has:
#'   * `cluster`, `size` and `homogeneity`, which is the first eigenvalue.
#'   * `share`: the share of its variables that the score explains.
#'   * `second_eigenvalue`: well above 1, the cluster has a second dimension.
#'   * `representative`: its variable with the lowest ratio.
#'   * `alpha`: for two or more numeric variables, Cronbach's standardised
#'     alpha, once those that correlate negatively with the score are turned.
#'     With gaps, it comes from the correlations that the fit used.
#'   * `name`: see [name_clusters()].
#'
#'   `variables` has:
#'   * `variable` and `cluster`.
#'   * `own`: the squared loading on its cluster's score.
#'   * `nearest_cluster`, `nearest`: the other score it loads on most, and that
#'     squared loading.
#'   * `ratio`: `(1 - own) / (1 - nearest)`, the \eqn{1 - R^2} ratio. Near 0 the
#'     variable stands for its cluster alone; above 1 it fits another better.
#'   * `unrelated`: whether [clustvar()] found that it belongs to no cluster.
#'   * `correlation`: with its score. A reversed item has a negative one.
#'   * `name`: that of its cluster.
#'   * `kept`: the share of the variable that its score keeps. For a number that
#'     is `own`. A factor has one contrast fewer than categories, and a score
#'     keeps at most one of them.
#'
#'   Variables that stand alone are in both, but are printed as a list.
#' @examples
#' part <- cutreevar(hclustvar(wine), 6)
#' part
#' summary(part)
#' @export
summary.clustvar <- function(object, ..., print = TRUE, n = NULL,
                             digits = NULL) {
  check_no_dots(..., .generic = "summary")
  part <- check_clustvar(object)
  tables <- partition_tables(part, with_correlations = TRUE)
  blocks <- report(
    partition_heading(part),
    if (length(proper_clusters(part)) > 0) tables_report(tables, part),
    unrelated_report(part)
  )
  finish_summary(tables, blocks, print, n, digits)
}

tables_report <- function(tables, part) {
  proper <- proper_clusters(part)
  title <- function(j) if (any(is_named(part))) cluster_titles(part)[j] else j
  clusters <- tables$clusters[proper, ]
  variables <- tables$variables[tables$variables$cluster %in% proper, ]
  variables <- variables[order(variables$cluster, -round(variables$own, 10)), ]
  titles <- rep(list(cluster_titles(part)[proper]), 2)
  report(
    "",
    table_block(most = 100, data.frame(
      cluster = title(proper), clusters[c("size", "homogeneity", "share")],
      `2nd eigen` = clusters$second_eigenvalue,
      clusters[c("alpha", "representative")], check.names = FALSE
    )),
    c("", "Squared loadings on the own and the nearest other cluster", ""),
    table_block(most = 200, data.frame(
      cluster = title(variables$cluster),
      variables[c("variable", "own", "nearest")],
      which = title(variables$nearest_cluster), `1-R2 ratio` = variables$ratio,
      correlation = variables$correlation, check.names = FALSE
    )),
    if (length(proper) %in% 2:12) {
      report(
        c("", "Correlations of the scores", ""),
        matrix_block(`dimnames<-`(tables$correlations, titles))
      )
    }
  )
}

partition_tables <- function(part, with_correlations = FALSE) {
  rec <- part$rec
  cluster <- as.integer(part$cluster)
  proper <- length(proper_clusters(part))
  correlated <- if (with_correlations) proper else 0L
  apart <- run_engine(
    engine_separation, engine_source(rec), cluster, proper, with_correlations
  )
  names <- variable_names(rec)
  loadings <- do.call(rbind, unname(part$var))
  loadings <- unname(loadings[match(names, rownames(loadings)), , drop = FALSE])
  own <- loadings[, 1]
  eta <- replace(own, names %in% standing_alone(part), 1)
  labels <- cluster_labels(part)
  has_no_other <- apart$nearest == 0
  variables <- data.frame(
    variable = names, cluster, own,
    nearest_cluster = replace(apart$nearest, has_no_other, NA),
    nearest = replace(apart$fits, has_no_other, NA),
    ratio = loading_ratio(eta, apart$fits),
    unrelated = names %in% part[["unrelated"]],
    correlation = if (ncol(loadings) > 1) loadings[, 2] else NA_real_,
    name = labels[cluster], kept = unname(eta / contrast_counts(rec))
  )
  variances <- source_variances(rec)
  shares <- (rowsum(own * variances, cluster) / rowsum(variances, cluster))[, 1]
  clusters <- data.frame(
    cluster = seq_len(part$k), size = tabulate(cluster),
    homogeneity = part$wss, share = shares,
    second_eigenvalue = apart$second_values,
    representative = vapply(rank_by_ratio(variables), `[`, "", 1),
    alpha = replace(apart$alphas, is.nan(apart$alphas), NA), name = labels,
    row.names = NULL
  )
  signs <- score_signs(part, apart$components$directions)
  labels <- rep(list(labels[seq_len(correlated)]), 2)
  list(
    clusters = clusters, variables = variables,
    correlations = `dimnames<-`(apart$correlations * tcrossprod(signs), labels)
  )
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

#' @rdname summary.clustvar
#' @export
print.clustvar <- function(x, ..., n = NULL, digits = NULL) {
  check_no_dots(..., .generic = "print")
  print_report(x, partition_report(x), n, digits)
}

partition_report <- function(x) {
  part <- check_clustvar(x)
  proper <- proper_clusters(part)
  members <- unname(lapply(part$var[proper], rownames))
  table <- data.frame(
    cluster = cluster_labels(part)[proper], size = lengths(members),
    homogeneity = unname(part$wss[proper])
  )
  report(
    partition_heading(part),
    if (length(proper) > 0) clusters_block(table, members),
    unrelated_report(part)
  )
}

partition_heading <- function(part) {
  alone <- length(standing_alone(part))
  what <- describe_clusters(part$k - alone, alone)
  report(
    heading(paste0(what, if (alone > 0) ",\nof" else " of"), part$rec),
    paste0("Gain in cohesion: ", fixed_digits(part$E), "%"),
    offered_levels(part),
    names_block("Left out: ", part[["dropped"]])
  )
}

offered_levels <- function(part) {
  choice <- part[["choice"]]
  chosen <- attr(choice, "partitions")[[1]]
  if (is.null(chosen)) {
    return(other_levels(choice))
  }
  # Unrelated variables that have joined a cluster can change its number.
  related <- !names(part$cluster) %in% part$unrelated
  chosen[chosen > 0] <- part$cluster[related]
  other_levels(choice, chosen, cluster_titles(part))
}

unrelated_report <- function(part) {
  unrelated <- intersect(part[["unrelated"]], names(part$cluster))
  if (length(unrelated) > 0) {
    joined <- length(standing_alone(part)) == 0
    title <- if (joined) "Fitting no cluster:" else "Standing alone:"
    report("", title, names_block("  ", unrelated))
  }
}
