# Against the answers recorded from ClustOfVar.

expect_recorded_tree <- function(tree, recorded) {
  for (field in c("merge", "order", "labels", "clusmat", "init")) {
    expect_identical(tree[[field]], recorded[[field]], label = field)
  }
  expect_close(tree$height, recorded$height)
}

expect_recorded_partition <- function(part, recorded) {
  for (field in c("cluster", "size", "k", "iter")) {
    expect_equal(part[[field]], recorded[[field]], label = field)
  }
  expect_same(part$wss, recorded$wss)
  expect_close(part$E, recorded$E)
  expect_identical(names(part$var), names(recorded$var))
  expect_identical(names(part$coef), names(recorded$coef))
  expect_identical(dimnames(part$scores), dimnames(recorded$scores))
  signs <- column_signs(part$scores, recorded$scores)
  for (j in seq_len(part$k)) {
    table <- recorded$var[[j]]
    # Equal loadings may come in either order.
    expect_close(unname(part$var[[j]][, 1]), unname(table[, 1]))
    ours <- part$var[[j]][rownames(table), , drop = FALSE]
    expect_same(sweep(ours, 2, c(1, signs[j]), "*"), table)
    has_unique_score <- nrow(table) > 1 || nrow(part$coef[[j]]) <= 3
    if (has_unique_score) {
      expect_same(signs[j] * part$coef[[j]], recorded$coef[[j]])
      expect_same(signs[j] * part$scores[, j], recorded$scores[, j])
    }
  }
}

test_cases("the tree and its recoding agree", function(case) {
  tree <- hclustvar(case$X.quanti, case$X.quali)
  expect_recorded_tree(tree, case$tree)
  for (field in names(case$rec)) {
    if (is.null(case$rec[[field]])) {
      expect_null(tree$rec[[field]])
    } else {
      expect_same(tree$rec[[field]], case$rec[[field]])
    }
  }
})

test_cases("the cut agrees", function(case) {
  tree <- hclustvar(case$X.quanti, case$X.quali)
  part <- cutreevar(tree, case$k, matsim = TRUE)
  expect_recorded_partition(part, case$cut)
  expect_named(part$sim, names(case$cut$sim))
  Map(expect_same, part$sim, case$cut$sim)
})

test_cases("k-means agrees", function(case) {
  part <- kmeansvar(case$X.quanti, case$X.quali, init = case$kmeans_start)
  expect_recorded_partition(part, case$kmeans)
  if (!is.null(case$seeded_kmeans)) {
    withr::local_seed(1)
    part <- kmeansvar(case$X.quanti, case$X.quali, init = case$k, nstart = 5)
    expect_same_groups(part$cluster, case$seeded_kmeans$cluster)
    expect_close(part$E, case$seeded_kmeans$E)
  }
})

expect_recorded_stability <- function(case) {
  withr::local_seed(1)
  tree <- hclustvar(case$X.quanti, case$X.quali)
  stab <- stability(tree, B = 20, graph = FALSE)
  expect_same(stab$matCR, case$seeded_stability$matCR)
  expect_same(stab$meanCR, case$seeded_stability$meanCR)
}

test_that("a seed gives the recorded stability", {
  lapply(fixture("cases")[c("decathlon", "tea")], expect_recorded_stability)
  expect_recorded_stability(readRDS(original_file("cases.rds"))$protein)
})

test_that("trees from groups, correlations and covariances agree", {
  small <- fixture("small")
  x <- decathlon[1:10]
  grouped <- hclustvar(x, init = small$from_init$init)
  expect_recorded_tree(grouped, small$from_init$tree)
  expect_recorded_tree(hclustvar2(cor(x)), small$from_cor)
  expect_recorded_tree(hclustvar2(cov(x)), small$from_cov)
})

test_that("the four Rand indices agree", {
  recorded <- fixture("small")$rand
  index <- function(symmetric, adj) rand(recorded$P, recorded$Q, symmetric, adj)
  values <- recorded$values
  expect_close(mapply(index, values$symmetric, values$adj), values[[3]])
})

test_that("predictions agree", {
  recorded <- fixture("small")$predict
  train <- wine[recorded$train, ]
  test <- wine[recorded$test, ]
  part <- cutreevar(hclustvar(train[3:29], train[1:2]), recorded$k)
  expect_same_up_to_sign(part$scores, recorded$train_scores)
  signs <- column_signs(part$scores, recorded$train_scores)
  scores <- predict(part, test[3:29], test[1:2])
  expect_same(sweep(scores, 2, signs, "*"), recorded$scores)
})

test_that("results have the original's fields, in its order", {
  saved <- fixture("saved-by-original")
  tree <- hclustvar(wine[3:29], wine[1:2])
  expect_identical(class(tree), c("clustvar_tree", class(saved$tree)))
  expect_named(tree, names(saved$tree))
  expect_named(tree$rec, names(saved$tree$rec))
  expect_named(cutreevar(tree, 6), names(saved$partition))
})

test_that("the 2012 paper's session runs as printed", {
  local_null_device()
  withr::local_seed(1)
  tree <- hclustvar(decathlon[, 1:10])
  plot(tree)
  stab <- stability(tree, B = 40)
  plot(stab, main = "Stability of the partitions")
  boxplot(stab$matCR, main = "Dispersion of the adjusted Rand index")
  three <- cutreevar(tree, 3, matsim = TRUE)
  expect_close(three$var$cluster1["100m", 1], 0.6822349, 5e-8)
  first <- decathlon[, 1:10][, which(three$cluster == 1)]
  expect_close(three$wss[[1]], princomp(first, cor = TRUE)$sdev[[1]]^2)

  six <- cutreevar(hclustvar(wine[, 3:29], wine[, 1:2]), 6)
  expect_close(six$var$cluster1["Soil", 1], 0.7768805, 5e-8)
  expect_equal(round(six$E, 5), 56.84082)
})

test_that("the survey of the 2010 paper gives its table 2", {
  survey <- stats::na.omit(original_data("vnf.rda"))
  part <- cutreevar(hclustvar(X.quali = survey), 5)
  expect_same_groups(part$cluster, c(1, 1, 1, 2, 2, 2, 3, 3, 4, 3, 3, 4, 5, 5))
  loadings <- do.call(rbind, part$var)[names(survey), 1]
  expect_equal(round(unname(loadings), 2), c(
    0.71, 0.69, 0.46, 0.66, 0.71, 0.69, 0.40, 0.59, 0.84, 0.65, 0.71, 0.84,
    0.68, 0.68
  ))
})

test_that("a partition that the original saved gets its right loadings", {
  saved <- Find(\(x) inherits(x, "clustvar"), fixture("saved-by-original"))
  expect_close(glance(saved)$explained, sum(saved$wss) / length(saved$cluster))
  names <- letters[seq_len(saved$k)]
  expect_identical(labels(name_clusters(saved, names)), names)
})
