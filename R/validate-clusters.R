#' Do the clusters hold in other rows?
#'
#' Judges each cluster of a fit in a second sample, or in groups such as men and
#' women. Nothing is searched anew, so a different number of clusters cannot
#' pass for a failure.
#'
#' @section The verdict:
#' A cluster `holds` if all three of these are true.
#' * Its score explains at least half as much there as in the fit, beyond the
#'   share of one member, which any score explains.
#' * Its loadings there have a congruence of at least 0.85 with those of the
#'   fit. That is the usual limit for similar factors.
#' * At least half its members are more related to the rest of it than to any
#'   other cluster.
#'
#' The p-value says how often a random set of as many variables, with the same
#' weights, is as tight there. It is no part of the verdict, since among few
#' variables a random set is often most of a true cluster.
#'
#' @param x A partition from [clustvar()] or [as_clustvar()]. For the methods,
#'   the result of `validate_clusters()`.
#' @param newdata The other rows. By default, those of the fit, which then need
#'   `by`.
#' @param by The group of each row: a vector, or the name of a column of
#'   `newdata`. Rows without a group are left out.
#' @param weights A weight for each row. The fit's own rows keep theirs.
#' @param B The number of random sets. Use [set.seed()] to reproduce them.
#' @inheritParams predict.clustvar
#' @inheritParams clustvar-reports
#' @param object The result of `validate_clusters()`.
#' @param ... Must be empty.
#' @return An object of class `clustvar_validation`. Its `tidy()` and
#'   `as.data.frame()` have a row per cluster and group:
#'   * `cluster`, its `name` and `size`, the `group`, and its `n` rows.
#'   * `explained_fit`, `explained`: the share of the members' variance that the
#'     fit's score explains, in the training rows and in these.
#'   * `congruence`: Tucker's coefficient of the two sets of loadings.
#'   * `retained`: the number of members that still fit the cluster best.
#'   * `p.value`, and the verdict `holds`.
#' @references Lorenzo-Seva and ten Berge (2006), Tucker's congruence
#'   coefficient as a meaningful index of factor similarity.
#'   \doi{10.1027/1614-2241.2.2.57}
#' @seealso [stability()], `vignette("surveys")`
#' @examples
#' fit <- clustvar(mtcars[1:7], k = 2)
#' validate_clusters(fit, mtcars, by = "am")
#' @export
validate_clusters <- function(x, newdata = NULL, by = NULL, weights = NULL,
                              B = 999, adjust = NULL) {
  check_given(missing(x), "x", "a partition")
  check_given(is.null(newdata) && is.null(by), "newdata", "new rows, or `by`")
  part <- check_clustvar(x)
  rec <- part$rec
  # Each group is ranked among its own rows, unless another step follows.
  steps <- steps_of(rec)[names(steps_of(rec)) != "links"]
  is_last <- names(steps) != "ranks" | is.null(steps$covariates)
  repeated <- steps[names(steps) %in% c("ranks", "latent") & is_last]
  study <- c(trained_scores(part), list(
    steps = ask_steps(repeated, "resample", variable_names(rec)),
    signed = is_signed(rec),
    random_sets = check_count(B)
  ))
  if (is.null(newdata)) {
    check_can(rec, "rows", "Validating without `newdata`")
    rows <- rows_to_rescore(rec)
    weights <- weights %||% source_weights(rec)
  } else {
    rows <- read_newdata(rec, newdata, arg = "newdata", adjust = adjust)
  }
  weights <- check_weights(weights, nrow(rows)) %||% rep(1, nrow(rows))
  design <- attr(rows, "deferred")$design
  if (!is.null(design)) {
    weights[is.na(design[, 2])] <- 0
    study$steps <- list(
      list(kind = "correction", design = replace(design, is.na(design), 0))
    )
  }
  groups <- read_groups(by, newdata %||% training_rows(rec), rows)
  judge <- function(group) {
    own <- weights * (groups %in% group)
    judge_group(part, rows, own, c(study, list(seed = draw_seed())), group)
  }
  table <- do.call(rbind, lapply(levels(groups), judge))
  table <- `rownames<-`(table[order(table$cluster), ], NULL)
  new_result(
    list(clusters = table, B = study$random_sets), "clustvar_validation",
    titles = cluster_titles(part)[proper_clusters(part)]
  )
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
    return(factor(rep("new", nrow(rows))))
  }
  if (rlang::is_string(by) || rlang::is_formula(by)) {
    by <- find_column(by, data, "by")
  }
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

judge_group <- function(part, rows, weights, study, group) {
  count <- sum(weights > 0)
  if (count < 5) {
    abort_clustvar("size", "The group {quote_cells(group)} has {count} row{?s},
      and judging a cluster needs at least 5.")
  }
  has_gaps <- isTRUE(attr(part, "prorates")) && !is.null(gaps_in(rows))
  if (has_gaps || is_latent(part$rec)) {
    study$least_share <- least_overlap(count)$share
  }
  found <- run_engine(engine_validate, engine_rows(rows, weights), study)
  warn_constant_there(names(rows)[found$constant], group)
  clusters <- seq_along(study$clusters)
  size <- lengths(study$clusters)
  before <- cluster_shares(part)[clusters]
  is_strong <- found$explained - 1 / size >= (before - 1 / size) / 2 - 1e-9
  data.frame(
    cluster = clusters, name = cluster_labels(part)[clusters], size, group,
    n = count, explained_fit = before, explained = found$explained,
    congruence = found$congruence, retained = as.integer(found$retained),
    p.value = replace(found$p_value, size %in% c(1, part$rec$p), NA),
    holds = is_strong & found$congruence >= 0.85 & found$retained >= size / 2
  )
}

warn_constant_there <- function(names, group) {
  if (length(names) > 0) {
    warn_clustvar("constant", "{name_columns(names, 10)}: constant or empty in
      the group {quote_cells(group)}, and so unrelated there.", columns = names)
  }
}
