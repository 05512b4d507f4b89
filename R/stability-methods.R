#' Show the stability of a tree or a partition
#'
#' `plot()` draws the mean adjusted Rand index against the number of clusters,
#' or for a partition how often its least sure variables leave their cluster.
#' `print()` and `summary()` list it with its spread over the samples.
#'
#' @param x,object The result of [stability()].
#' @param nmin,nmax The least and the most clusters to show.
#' @param ... For `plot()`, graphical parameters.
#' @inheritParams clustvar-reports
#' @param print Whether `summary()` prints. If not, it returns a value that
#'   prints or knits later: see [clustvar-reports].
#' @return `summary()` prints, and returns invisibly a data frame with a row per
#'   number of `clusters`: the index's `mean`, and its `lower` and `upper`
#'   quartiles. The others return `x` invisibly.
#' @examples
#' stab <- stability(hclustvar(wine), B = 20, graph = FALSE)
#' summary(stab)
#' plot(stab, nmax = 12)
#' @name plot.clustab
#' @export
plot.clustvar_stability <- function(x, nmin = NULL, nmax = NULL, ...) {
  levels <- stability_levels(check_clustab(x))
  if (isTRUE(attr(x, "of_partition"))) {
    plot_dot_panels(list(retention_panel(x)), ...)
    return(invisible(x))
  }
  nmin <- check_count(nmin %||% min(levels), max = max(levels))
  nmax <- check_count(nmax %||% max(levels), min = min(levels[levels >= nmin]))
  shown <- levels >= nmin & levels <= nmax
  defaults <- list(
    ylab = "Mean adjusted Rand index", main = "Stability of the partitions",
    ylim = range(0, 1, x$meanCR[shown])
  )
  plot_by_clusters(levels[shown], x$meanCR[shown], defaults, ...)
  invisible(x)
}

#' @rdname plot.clustab
#' @export
print.clustvar_stability <- function(x, ..., n = NULL, digits = NULL) {
  check_no_dots(..., .generic = "print")
  print_report(x, stability_report(x), n, digits)
}

#' @rdname plot.clustab
#' @export
summary.clustvar_stability <- function(object, ..., print = TRUE, n = NULL,
                                       digits = NULL) {
  check_no_dots(..., .generic = "summary")
  blocks <- stability_report(object, most = 50)
  finish_summary(stability_table(object), blocks, print, n, digits)
}

retention_panel <- function(stab) {
  label <- "Share of samples in which it leaves its cluster"
  dot_panel(1 - stab$retention[, 1], "Least sure variables", label, 0:1)
}

stability_table <- function(stab) {
  quartiles <- apply(stab$matCR, 2, stats::quantile, c(0.25, 0.75))
  data.frame(
    clusters = stability_levels(stab), mean = stab$meanCR,
    lower = quartiles[1, ], upper = quartiles[2, ], row.names = NULL
  )
}

stability_report <- function(x, most = 12) {
  stab <- check_clustab(x)
  samples <- count_of(nrow(stab$matCR), "bootstrap sample")
  table <- stability_table(stab)
  names(table)[3:4] <- c("25%", "75%")
  kept <- stab$retention
  if (!is.null(kept)) {
    colnames(kept) <- count_of(table$clusters, "cluster")
  }
  constant <- stab$constant[stab$constant > 0]
  report(
    paste("Adjusted Rand index over", samples),
    "1 is the same clusters in every sample, and 0 is what chance gives.",
    "", table_block(table, most),
    if (!is.null(kept) && ncol(kept) <= 5) {
      report(
        "", "Share of samples in which a variable stays with its cluster", "",
        matrix_block(kept[order(rowMeans(kept)), , drop = FALSE], most)
      )
    },
    if (length(constant) > 0) {
      report(
        c("", "Constant in some samples, and unrelated there:"),
        names_block("  ", sprintf("%s (%d)", names(constant), constant))
      )
    }
  )
}
