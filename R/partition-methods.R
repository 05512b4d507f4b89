#' Show a partition of variables
#'
#' `print()` lists the clusters with their variables, best first. `summary()`
#' gives each variable's loading on its cluster's score.
#'
#' @param x,object A partition from [cutreevar()] or [kmeansvar()].
#' @param ... Not used.
#' @return The partition, invisibly.
#' @examples
#' part <- cutreevar(hclustvar(wine), 6)
#' part
#' summary(part)
#' @export
summary.clustvar <- function(object, ...) {
  part <- check_clustvar(object)
  cat_partition_header(part)
  for (name in names(part$var)) {
    table <- part$var[[name]]
    cat_line("\n", name)
    cat_table(cbind(data.frame(variable = rownames(table)), table))
  }
  invisible(object)
}

#' @rdname summary.clustvar
#' @export
print.clustvar <- function(x, ...) {
  part <- check_clustvar(x)
  cat_partition_header(part)
  shown <- utils::head(seq_len(part$k), 30)
  for (j in shown) {
    members <- rownames(part$var[[j]])
    cat_line(
      "\ncluster", j, ": ", count_of(length(members), "variable"),
      ", homogeneity ", fixed_digits(part$wss[[j]])
    )
    cat_wrapped("  ", list_names(members, 20))
  }
  if (part$k > length(shown)) {
    cat_line("\n... and ", count_of(part$k - length(shown), "more cluster"))
  }
  invisible(x)
}

cat_partition_header <- function(part) {
  cat_line(count_of(part$k, "cluster"), " of ", describe_data(part$rec))
  cat_line("Gain in cohesion: ", fixed_digits(part$E), "%")
}
