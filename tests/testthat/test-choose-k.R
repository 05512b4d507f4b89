test_that("the planted number is recovered in 90 of 100 seeds", {
  skip_on_cran()
  for (generate in list(blocks, survey, mixed)) {
    for (k in c(3, 5, 8)) {
      chosen <- function(seed) {
        tree <- hclustvar(generate(300, 40, k, seed))
        c(choose_k(tree)$k, choose_k(tree, "gap")$k)
      }
      expect_gte(min(rowSums(vapply(1:100, chosen, double(2)) == k)), 90)
    }
  }
})

test_that("chance does not split a cluster of many variables or few rows", {
  expect_identical(choose_k(hclustvar(blocks(100, 2000, 40)))$k, 40L)
  for (seed in 1:10) {
    expect_identical(clustvar(blocks(20, 100, 2, seed))$choice$k, 2L)
  }
})

test_that("every method finds clear blocks, prints and plots", {
  tree <- hclustvar(blocks(300, 24, k = 4))
  for (method in c("contrast", "gap", "stability", "eigen")) {
    choice <- choose_k(tree, method, B = 20)
    expect_equal(choice$k, 4)
    expect_output(print(choice), "4 clusters.*\n +4 .*<-")
    expect_true("4 clusters" %in% drawn_text(plot(choice)))
  }
  expect_equal(choose_k(hclustvar2(cor(blocks(300, 24, k = 4))))$k, 4)
})

test_that("the second eigenvalues are those of the cuts", {
  tree <- hclustvar(wine, init = c(9:1, rep_len(1:9, 22)))
  evidence <- choose_k(tree, "eigen", max_k = 5)$evidence
  largest <- function(k) {
    max(partition_tables(cutreevar(tree, k))$clusters$second_eigenvalue)
  }
  expect_close(evidence$second_eigenvalue, vapply(1:5, largest, 0))
})

test_that("noise is said to have no structure", {
  factors <- as.data.frame(noise(200, 30) > 0.7)
  for (x in list(noise(300, 40), noise(30, 500), factors)) {
    choice <- choose_k(hclustvar(x))
    expect_false(choice$structure)
    expect_equal(choice$k, 1)
    expect_output(print(choice), "No structure")
    expect_true("No structure" %in% drawn_text(plot(choice)))
  }
})

test_that("the contrast is the Z-modularity of the partial correlations", {
  x <- blocks(100, 12, 3)
  weights <- abs(cov2cor(solve(cor(x) + 1.2 * diag(12)))) - diag(12)
  weights[abs(cor(x)) < 2 / sqrt(100)] <- 0
  cluster <- planted(12, 3)
  shares <- rowsum(t(rowsum(weights, cluster)), cluster) / sum(weights)
  expected <- sum(rowSums(shares)^2)
  evidence <- choose_k(hclustvar(x))$evidence
  expect_close(
    evidence$contrast[evidence$clusters == 3],
    (sum(diag(shares)) - expected) / sqrt(expected * (1 - expected)), 1e-9
  )
})

test_that("the contrast works on every source, tree and shape", {
  x <- blocks(200, 30, 5)
  trees <- list(
    hclustvar(var_moments(mixed(300, 30, 5))), hclustvar(var_cor(cor(x), 200)),
    hclustvar(var_cor(cor(x))), hclustvar2(cov(x)), divclustvar(x),
    hclustvar(x, init = planted(30, 15)), hclustvar(blocks(60, 1600, 5)),
    hclustvar(survey(80, 400, 5))
  )
  for (tree in trees) expect_identical(choose_k(tree)$k, 5L)
  expect_identical(choose_k(hclustvar(blocks(200, 270, 27)))$k, 27L)
  expect_lte(choose_k(hclustvar(x), max_k = 3)$k, 3)
})

test_that("a factor counts as one number in a second eigenvalue", {
  part <- cutreevar(hclustvar(wine), 3)
  second <- function(j) {
    members <- wine[part$cluster == j]
    as_number <- function(x) if (is.factor(x)) ave(part$scores[, j], x) else x
    eigen(cor(vapply(members, as_number, double(21))))$values[2]
  }
  found <- partition_tables(part)$clusters$second_eigenvalue
  expect_close(found, vapply(1:3, second, 0), 1e-9)
  x <- survey(500, 12, 3)
  expect_identical(choose_k(hclustvar(x), "eigen")$k, 3L)
  expect_length(divclustvar(x, max_eigen = 1)$height, 2)
})
