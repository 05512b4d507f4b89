#' The clusters as a confirmatory factor model
#'
#' Writes the model in which each cluster is a factor, and its members are that
#' factor's indicators. Variables that stand alone are left out.
#'
#' lavaan fixes a factor's direction by its first indicator, so that is the best
#' member that is not reversed. If all are reversed, their loadings start at -1,
#' and the factor's variance is fixed.
#' A model of only two items has equal standardised loadings, or it would not be
#' identified. Give `std.lv = TRUE` to [lavaan::cfa()]: without it, lavaan 0.7
#' may put a reversed item first, which turns the factor round.
#'
#' A comment in the model lists the ratings of up to seven points and the binary
#' items, which lavaan should get as `ordered`.
#'
#' Test the model on rows that the clusters were not found on.
#'
#' @param x A partition from [clustvar()] or [as_clustvar()].
#' @return A string for [lavaan::cfa()].
#' @seealso [validate_clusters()], `vignette("surveys")`
#' @examples
#' fit <- clustvar(mtcars, k = 2)
#' cat(lavaan_model(name_clusters(fit, c(wt = "size", qsec = "speed"))))
#' @export
lavaan_model <- function(x) {
  check_given(missing(x), "x", "a partition")
  part <- check_clustvar(x)
  proper <- check_has_clusters(part)
  members <- lapply(part$var[proper], rownames)
  check_lavaan_names(cluster_labels(part)[proper], unlist(members), part$rec)
  reversed <- is_reversed(part)
  items <- unlist(members)
  # Two items alone identify a factor only with equal standardised loadings.
  spreads <- if (length(items) == 2 && length(members) == 1) {
    stats::setNames(part$rec$s[!duplicated(part$rec$indexj)], names(reversed))
  }
  lines <- unlist(Map(
    factor_lines, cluster_labels(part)[proper], members, list(reversed),
    list(spreads)
  ))
  paste0(c(lines, lavaan_comments(part$rec, items)), "\n", collapse = "")
}

factor_lines <- function(factor, items, reversed, spreads) {
  items <- items[order(reversed[items])]
  signs <- ifelse(reversed[items], -1, 1)
  if (signs[1] > 0 && is.null(spreads)) {
    return(paste(factor, "=~", paste(items, collapse = " + ")))
  }
  # lavaan would fix the first loading at 1, so the variance is fixed instead.
  terms <- c(paste0("NA*", items[1]), sprintf("start(%d)*%s", signs, items))
  labels <- if (!is.null(spreads)) paste0(factor, ".", 1:2)
  ratio <- prod(signs) * spreads[items[1]] / spreads[items[2]]
  c(
    paste(factor, "=~", paste(
      c(terms, sprintf("%s*%s", labels, items)), collapse = " + "
    )),
    paste0(factor, " ~~ 1*", factor),
    sprintf("%s == %.6g*%s", labels[1], ratio, labels[2])
  )
}

# Ratings of up to this many points are usually modelled as ordered. With more,
# taking them as numbers changes the estimates little.
most_ordered_points <- 7

# What the model itself cannot tell lavaan.
lavaan_comments <- function(rec, items) {
  book <- entries_for(book_of(rec), unname(items))
  points <- book$high - book$low + 1
  is_coarse <- book$type == "rating" & points <= most_ordered_points
  ordered <- book$variable[is_coarse %in% TRUE | book$type == "category"]
  c(
    if (length(ordered) > 0) paste("# Give ordered =", deparse1(ordered, "")),
    if (!is.null(adjustment_of(rec))) {
      "# The fit was adjusted for covariates, and this model is not."
    }
  )
}

check_lavaan_names <- function(factors, items, rec) {
  names <- c(factors, items)
  unparsed <- names[make.names(names) != names | grepl("^[.][.]", names)]
  if (length(unparsed) > 0) {
    abort_clustvar("names", c(
      "lavaan cannot read the name{cli::qty(length(unparsed))}{?s}
       {enumerate(unparsed, most = 10)}.",
      i = "Use letters, digits, dots and underscores, as {.fn make.names} does."
    ), columns = unname(unparsed))
  }
  shared <- intersect(factors, variable_names(rec))
  if (length(shared) > 0) {
    abort_clustvar("names", c(
      "{enumerate(shared)} would name both a factor and a variable.",
      i = "Rename the cluster with {.fn name_clusters}."
    ), columns = shared)
  }
  abort_faults(fault(
    "unordered_indicator",
    intersect(items, names(which(contrast_counts(rec) > 1)))
  ))
}
