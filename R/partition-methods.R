#' Show a partition of variables
#'
#' `print()` says how much of the variance the scores explain, and lists each
#' cluster's variables, best first. `summary()` says how well the clusters hold
#' together and stand apart, and how reliable they are as scales.
#'
#' The share explained is that of the variables in clusters. A variable that
#' stands alone would explain itself, so it is not counted. `(-)` marks a
#' reversed member, which falls as its score rises. Many or large clusters are
#' printed on a line each, from the largest. A name that is a code, which is one
#' with a digit or of under four letters, is followed by its item's text.
#'
#' Left as the value of a line in R Markdown, `summary()` knits as tables for a
#' paper: see [clustvar-reports].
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
#'   * `cluster`, `size` and `homogeneity`: see [hclustvar()].
#'   * `share`: the share of its variables' variance that the score explains.
#'   * `second_eigenvalue`: well above 1, the cluster has a second dimension.
#'   * `representative`: its variable with the lowest ratio.
#'   * `alpha`: Cronbach's alpha of the standardised members, with the reversed
#'     ones turned. It needs two or more members, all numeric.
#'   * `name`: see [name_clusters()].
#'   * `raw_alpha`: alpha of the members in their own units. It is `NA` in a
#'     fit from [var_cor()]. If the standard deviations differ more than
#'     fivefold, the printed summary leaves out all figures of the raw sum.
#'   * `omega`: McDonald's total omega of one common factor, for three or more
#'     members. These three are the figures of the package psych. With gaps,
#'     `alpha` and `omega` come from the correlations that the fit used.
#'   * `conf.low`, `conf.high`: Feldt's 95% interval for `raw_alpha`, or
#'     without that for `alpha`.
#'
#'   `variables` has:
#'   * `variable` and `cluster`.
#'   * `own`: the share of the score that the variable explains, which is its
#'     squared loading. For a number it is also the share of the variable that
#'     the score explains.
#'   * `nearest_cluster`, `nearest`: the other cluster it loads on most, and
#'     that squared loading.
#'   * `ratio`: `(1 - own) / (1 - nearest)`, the \eqn{1 - R^2} ratio of SAS
#'     VARCLUS. Near 0 the variable stands for its cluster alone.
#'   * `unrelated`: whether [clustvar()] found that it belongs to no cluster.
#'   * `correlation`: with its score. A reversed item has a negative one.
#'   * `name`: that of its cluster.
#'   * `kept`: the share of the variable that its score keeps. A factor has one
#'     contrast fewer than categories, and a score keeps at most one of them. So
#'     a factor can have an `own` of 0.99 and yet be nearly lost.
#'   * `item_rest`: its correlation with the sum of the other members.
#'   * `alpha_without`: the raw alpha of the other members.
#'   * `fits_other`: whether it fits another cluster better than its own.
#'   * `label`: its text, if any column has a `label` attribute.
#'   * `n`, `mean`, `sd`: the cases that have it, and for a number its mean and
#'     standard deviation by the fit's weights. They are of the answers as they
#'     were given, without the codes for missing values, and not turned.
#'
#'   Variables that stand alone are in both, but are printed as a list.
#' @examples
#' part <- cutreevar(hclustvar(wine), 6)
#' part
#' summary(part)
#' @name summary.clustvar
#' @export
summary.clustvar_partition <- function(object, ..., print = TRUE, n = NULL,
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

without_empty <- function(table) Filter(function(x) !all(is.na(x)), table)

marked_names <- function(names, part) {
  paste0(names, ifelse(is_reversed(part)[names], " (-)", ""))
}

# Names as a report lists them. One that is only a code, such as Q12 or
# 38319_at, gets its text too.
explained_names <- function(names, part) {
  book <- book_of(part$rec)
  texts <- without_common_starts(book$label)[match(names, book$variable)]
  is_code <- !is.na(texts) & (grepl("[0-9]", names) | nchar(names) < 4)
  paste0(marked_names(names, part), ifelse(is_code, paste0(": ", texts), ""))
}

#' @rdname summary.clustvar
#' @export
print.clustvar_partition <- function(x, ..., n = NULL, digits = NULL) {
  check_no_dots(..., .generic = "print")
  print_report(x, partition_report(x), n, digits)
}

partition_report <- function(x) {
  part <- check_clustvar(x)
  report(
    partition_heading(part),
    if (length(proper_clusters(part)) > 0) listing_block(part),
    unrelated_report(part)
  )
}

# Beyond these, a paragraph for each cluster would not fit on a screen.
is_crowded_partition <- function(part) {
  sizes <- tabulate(part$cluster)[drawn_clusters(part)]
  length(sizes) > 8 || max(sizes) > 100
}

largest_first <- function(part, clusters = drawn_clusters(part)) {
  clusters[order(-tabulate(part$cluster)[clusters])]
}

listing_block <- function(part) {
  is_compact <- is_crowded_partition(part)
  shown <- if (is_compact) largest_first(part) else proper_clusters(part)
  names <- lapply(unname(part$var[shown]), rownames)
  members <- unname(split(
    explained_names(unlist(names), part),
    rep(seq_along(names), lengths(names))
  ))
  table <- data.frame(
    cluster = cluster_labels(part)[shown], size = lengths(members),
    explained = cluster_shares(part)[shown]
  )
  has_sentences <- any(grepl(": \\S+ ", unlist(members)))
  clusters_block(table, members, is_compact, has_sentences)
}

partition_heading <- function(part) {
  alone <- length(standing_alone(part))
  what <- describe_clusters(part$k - alone, alone)
  lines <- heading(paste0(what, if (alone > 0) ",\nof" else " of"), part$rec)
  report(
    append(lines, explained_line(part), 1), offered_levels(part),
    names_block("Left out: ", part[["dropped"]])
  )
}

explained_line <- function(part) {
  sizes <- tabulate(part$cluster)[proper_clusters(part)]
  if (length(sizes) == 0) {
    return(NULL)
  }
  line <- paste0("Variance explained: ", percent(explained_share(part), 1))
  if (length(sizes) < part$k) {
    line <- paste0(
      line, ", of the ", count_of(sum(sizes), "clustered variable")
    )
  }
  if (any(sizes == 1)) {
    line <- paste0(
      line, ", with ", count_of(sum(sizes == 1), "cluster"), " of one"
    )
  }
  line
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
  names(chosen)[chosen > 0] <- names(part$cluster)[related]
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
