#' The clusters as a confirmatory factor model
#'
#' Writes the model in which each cluster is a factor, and its members are that
#' factor's indicators. Variables that stand alone are left out.
#'
#' lavaan fixes a factor's direction by its first indicator, so that is the best
#' member that is not reversed. If all are reversed, their loadings start at -1.
#' Give `std.lv = TRUE` to [lavaan::cfa()]: without it, lavaan 0.7 may put a
#' reversed item first, which turns the factor round.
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
  indicators <- function(names) {
    start <- if (all(reversed[names])) "start(-1)*"
    paste0(start, names[order(reversed[names])], collapse = " + ")
  }
  lines <- paste(
    cluster_labels(part)[proper], "=~", lapply(members, indicators)
  )
  paste0(lines, "\n", collapse = "")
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
