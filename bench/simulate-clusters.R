# How often `clustvar()` finds the known clusters, beside the installed peers.

library(clustvar)
source("bench/tables.R")
source("bench/harness.R")
source("bench/keyed-tables.R")
source("bench/simulated-scales.R")

# Each method gives a cluster per column, or 0 for none.
modules_of <- function(fit) fit$cluster * !names(fit$cluster) %in% fit$unrelated

by_default <- function(...) function(set) modules_of(clustvar(set$x, ...))

by_key <- function(set) clustvar(set$x, length(unique(set$key)))$cluster

by_best_level <- function(set) {
  choice <- clustvar(set$x)$choice
  at_level <- function(k) modules_of(clustvar(set$x, k, unrelated = "alone"))
  levels <- lapply(c(choice$k, choice$others), at_level)
  levels[[which.max(vapply(levels, agreement_with, 0, set$key))]]
}

# With Louvain on Pearson's correlations, which suits these keys best.
by_ega <- function(set) {
  x <- set$x
  is_matrix <- inherits(x, "var_cor")
  found <- EGAnet::EGA(
    if (is_matrix) x$cor else x, if (is_matrix) c(x$n, 400)[1],
    corr = "pearson",
    algorithm = "louvain", plot.EGA = FALSE
  )
  replace(as.vector(found$wc), is.na(found$wc), 0)
}

by_wgcna <- function(type, power) {
  # It looks for its own cor() on the search path.
  quietly(library(WGCNA))
  function(set) {
    WGCNA::blockwiseModules(
      as.matrix(set$x), power = power, networkType = type, numericLabels = TRUE
    )$colors
  }
}

# Where the key has no group for the columns in none, each is a cluster of one.
agreement_with <- function(cluster, key) {
  alone <- cluster == 0 & !0 %in% key
  cluster[alone] <- -seq_len(sum(alone))
  rand(unname(cluster), unname(key))
}

indices <- function(sets, methods) {
  of_set <- function(set) {
    vapply(methods, FUN.VALUE = 0, function(method) {
      set.seed(1)
      agreement_with(quietly(method(set)), set$key)
    })
  }
  t(vapply(sets, of_set, double(length(methods))))
}

methods <- c(
  clustvar = by_default(), `best level` = by_best_level, `key's k` = by_key,
  EGAnet = if (is_installed("EGAnet")) by_ega
)
print_scores(indices(unseen_tables(), methods))
print_scores(indices(c(questionnaires(), keyed_file()$questionnaires), methods))
print_scores(indices(labelled_tables(), methods))
scales <- indices(lapply(1:100, simulated_scales), methods[1:3])
print_scores(rbind(`100 simulated` = colMeans(scales)))

methods <- c(
  clustvar = by_default(), signed = by_default(signed = TRUE),
  WGCNA = by_wgcna("unsigned", 6), `signed WGCNA` = by_wgcna("signed", 12)
)
print_scores(
  indices(stocks_and_genes(), c(methods, `best level` = by_best_level))
)
at_rows <- function(n) {
  colMeans(indices(lapply(1:3, simulated_modules, n = n), methods[c(1, 3)]))
}
rows <- c(30, 50, 100, 300)
print_scores(
  t(vapply(stats::setNames(rows, paste(rows, "rows")), at_rows, double(2)))
)

set <- list(x = leukaemia())
terms <- function(method) enriched_terms(quietly(method(set)), colnames(set$x))
print_markdown(data.frame(
  method = names(methods), `enriched terms` = vapply(methods, terms, 0),
  check.names = FALSE
))
