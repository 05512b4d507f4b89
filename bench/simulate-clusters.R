# How often `clustvar()` finds the known clusters, beside the installed peers.

library(clustvar)
source("bench/shapes.R")
source("bench/harness.R")
source("bench/simulated-scales.R")
source("tests/testthat/helper-cases.R")
source("tests/testthat/helper-questionnaires.R")

quietly <- function(code) {
  utils::capture.output(value <- suppressMessages(suppressWarnings(code)))
  value
}

count_factors <- function(x) {
  quietly(psych::fa.parallel(x, fa = "fa", plot = FALSE)$nfact)
}

largest <- function(loadings) max.col(abs(as.matrix(unclass(loadings))))

# Each gives a cluster per column of `x`, and names the packages that it needs.
methods <- list(
  clustvar = list(NULL, function(x, k) clustvar(x)$cluster),
  `key's k` = list(NULL, function(x, k) clustvar(x, k)$cluster),
  iclust = list("psych", function(x, k) {
    largest(psych::iclust(x, plot = FALSE)$clusters)
  }),
  fa = list(c("psych", "GPArotation"), function(x, k) {
    largest(psych::fa(x, count_factors(x))$loadings)
  }),
  Louvain = list(c("qgraph", "igraph"), function(x, k) {
    network <- abs(qgraph::EBICglasso(cor(x, use = "pairwise"), nrow(x)))
    graph <- igraph::graph_from_adjacency_matrix(network, "max", TRUE)
    igraph::membership(igraph::cluster_louvain(graph))
  })
)
is_installed <- function(method) {
  all(nzchar(vapply(method[[1]], function(x) system.file(package = x), "")))
}
methods <- lapply(Filter(is_installed, methods), `[[`, 2)

indices <- function(set, methods) {
  index <- function(method) {
    set.seed(1)
    rand(as.vector(quietly(method(set$x, max(set$key)))), set$key)
  }
  vapply(methods, index, 0)
}

print_indices <- function(sets, methods) {
  table <- t(vapply(sets, indices, double(length(methods)), methods))
  table <- rbind(table, mean = colMeans(table))
  print_markdown(cbind(set = rownames(table), as.data.frame(
    array(sprintf("%.2f", table), dim(table), dimnames(table))
  )))
}

sets <- questionnaires()
print_indices(sets, methods)

seconds <- function(code) system.time(code)[["elapsed"]]
describe <- function(name) {
  x <- sets[[name]]$x
  set.seed(1)
  ours <- seconds(fit <- quietly(clustvar(x)))
  data.frame(
    set = name, key = max(sets[[name]]$key), k = fit$choice$k,
    alone = length(fit$unrelated), others = toString(fit$choice$others),
    `time over fa.parallel` = figure(ours / seconds(count_factors(x))),
    check.names = FALSE
  )
}
print_markdown(do.call(rbind, lapply(names(sets), describe)))

# These keys are model-labelled, from the items' descriptions.
of_matrix <- function(r, n, sizes) {
  list(x = var_cor(r, n), key = rep(seq_along(sizes), sizes))
}
answers <- function(x, key) as_questionnaire(list(x = x, key = key))
responses <- function(name) from(name, "psychotools")$resp
print_indices(methods = methods[1:3], list(
  harman_24 = of_matrix(Harman74.cor$cov, 145, c(4, 5, 4, 6, 5)),
  thurstone = of_matrix(psych::Thurstone, 213, c(3, 3, 3)),
  bechtoldt = of_matrix(psych::Bechtoldt.1, 212, c(2, 3, 3, 3, 3, 3)),
  holzinger = of_matrix(psych::Holzinger, 355, c(4, 3, 4, 3)),
  conspiracy = answers(responses("ConspiracistBeliefs2016"), rep(1:5, 3)),
  aggression = answers(responses("VerbalAggression"), rep(1:3, 4, each = 2)),
  democracy = answers(from("PoliticalDemocracy", "lavaan"), rep(1:2, c(8, 3)))
))

simulated <- vapply(
  lapply(1:100, simulated_scales), indices, double(3), methods[1:3]
)
print_markdown(data.frame(
  set = "100 simulated", t(round(rowMeans(simulated), 2)), check.names = FALSE
))

alarms <- function(make) {
  has_structure <- function(seed) {
    tree <- quietly(do.call(hclustvar, make(seed)))
    choose_k(tree, "gap")$structure
  }
  sum(vapply(1:1000, has_structure, NA))
}
print_markdown(data.frame(
  noise = names(unrelated_tables),
  `false alarms in 1,000` = vapply(unrelated_tables, alarms, 0),
  check.names = FALSE
))
