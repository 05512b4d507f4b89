# A `rec` is the recoded data of a result. It stores the table once, as `X`, and
# makes its large fields when they are read: see source-lazy-fields.R.
#
# Its `source` is declared in source-kinds.R. Its other attributes, in `...`,
# are the `units` of time columns, the names of those `dropped`, the user's
# `types` (read-restore.R), its `settings`, its trained `steps` (treat-steps.R)
# with the table of what they `treated`, and of a formula the `computed` terms,
# their `sources` and the `unused` columns. Of a `SummarizedExperiment` it has
# the name of the `assay`.
new_rec <- function(X, means, spreads, source, n = nrow(X), ...) {
  categorical <- are_factors(X)
  indexj <- column_owners(X)
  counts <- if (any(categorical)) {
    lengths(lapply(unclass(X)[categorical], attr, "levels"))
  }
  names(means) <- names(spreads) <- recoded_names(X)
  with_attributes(
    list(
      X = pack_columns(X), Y = NULL, Z = NULL, W = NULL, n = n,
      p = length(categorical), p1 = sum(!categorical), p2 = sum(categorical),
      g = means, s = spreads, indexj = indexj, G = NULL, Gcod = NULL,
      X.quanti = NULL, X.quali = NULL, nbmoda = counts
    ),
    source = source, ..., class = "clustvar_rec"
  )
}

recoded_names <- function(columns) {
  categorical <- are_factors(columns)
  if (!any(categorical)) {
    return(names(columns))
  }
  owners <- column_owners(columns)
  names <- names(columns)[owners]
  levels <- lapply(unclass(columns)[categorical], attr, "levels")
  indicators <- categorical[owners]
  replace(
    names, indicators,
    paste0(names[indicators], "=", unlist(levels, use.names = FALSE))
  )
}

# Per recoded column, its variable.
column_owners <- function(columns) {
  rep(seq_along(columns), pmax.int(1L, category_counts(columns)))
}

variable_names <- function(rec) names(.subset2(rec, "X"))

is_categorical <- function(rec) are_factors(rec$X)

# Per variable, the dimensions that it has.
contrast_counts <- function(rec) {
  stats::setNames(pmax(1L, tabulate(rec$indexj) - 1L), variable_names(rec))
}

# Per recoded column.
is_indicator <- function(rec) is_categorical(rec)[rec$indexj]

# Per cluster, the positions of its recoded columns.
cluster_columns <- function(rec, cluster) {
  unname(split(seq_along(rec$indexj), cluster[rec$indexj]))
}

# As in ClustOfVar, numeric data has row names only if the user gave some.
given_row_names <- function(rec) {
  if (rec$p2 > 0 || .row_names_info(rec$X) > 0) row.names(rec$X)
}

# Each row's share of the total weight.
row_shares <- function(rec) {
  weights <- source_weights(rec) %||% rep(1, rec$n)
  weights <- weights / max(weights)
  weights / sum(weights)
}

variables_of_type <- function(rec, categorical) {
  chosen <- is_categorical(rec) == categorical
  if (any(chosen) && can(rec, "rows")) {
    handed_out(unclass(rec$X)[chosen], rec)
  }
}

# Some `columns` of the training rows, as a table that the user may edit in
# place.
handed_out <- function(columns, rec) {
  rlang::duplicate(as_frame(columns, .row_names_info(rec$X, 0L)))
}

# `(raw - centres) / scales` for the numeric columns and indicators, where a
# missing number takes its mean. `keep` chooses among the recoded columns.
expand_columns <- function(rec, centres, scales, keep = TRUE) {
  keep <- rep_len(keep, length(rec$g))
  if (!any(keep) || !can(rec, "rows")) {
    return(NULL)
  }
  check_memory(8 * rec$n * sum(keep))
  columns <- unclass(source_rows(rec))
  means <- rec$g
  owners <- rec$indexj
  category <- sequence(tabulate(owners))
  centres <- rep_len(centres, length(keep))
  scales <- rep_len(scales, length(keep))
  expand <- function(j) {
    x <- columns[[owners[j]]]
    raw <- if (is.factor(x)) {
      gap <- if (skips_gaps(rec)) means[[j]] else 0
      replace(as.integer(x) == category[j], is.na(x), gap)
    } else {
      replace(x, is.na(x), means[[j]])
    }
    (raw - centres[[j]]) / scales[[j]]
  }
  expanded <- vapply(which(keep), expand, double(rec$n))
  dimnames(expanded) <- list(given_row_names(rec), names(means)[keep])
  expanded
}

# `rec$Z`. Each column of it is a score of one variable, which is how those that
# are deferred get their residuals.
recoded_table <- function(rec) {
  if (!is_deferred(rec) || !can(rec, "rows")) {
    return(expand_columns(rec, rec$g, rec$s))
  }
  check_memory(24 * rec$n * length(rec$g))
  columns <- split(seq_along(rec$g), rec$indexj)[rec$indexj]
  units <- Map(function(j, own) as.double(j == own), columns, seq_along(rec$g))
  z <- score_rows(
    rows_to_rescore(rec), rec, as.list(rec$indexj),
    raw_coefficients(units, columns, rec), names(rec$g), skips_gaps(rec)
  )
  `rownames<-`(replace(z, is.na(z), 0), given_row_names(rec))
}

#' @export
print.clustvar_rec <- function(x, ...) {
  check_no_dots(..., .generic = "print")
  cat_line("Recoding of ", describe_data(check_rec(x)))
  cat_wrapped("Fields: ", paste(names(x), collapse = ", "))
  invisible(x)
}
