# One object of each class. fixtures/format-1.rds holds them as first released,
# and must never be written again.
sample_objects <- function() {
  withr::local_seed(1)
  tree <- hclustvar(wine[1:8])
  list(
    hclustvar = tree,
    clustvar = cutreevar(tree, 3, matsim = TRUE),
    clustab = stability(tree, B = 4, graph = FALSE, k = 2:3),
    divclustvar = divclustvar(wine[1:8], k = 4),
    clustvar_k = choose_k(tree),
    divclust = divclust(wine[1:8], K = 4),
    cutreediv = cutreediv(divclust(wine[1:8]), 3),
    var_moments = var_moments(wine[1:8]),
    pcamix = pcamix(wine[1:8], ndim = 2)
  )
}
