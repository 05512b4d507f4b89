test_that("tied heights are in order, and real inversions stay", {
  tree <- hclustvar(balanced_items())
  expect_equal(unname(cutree(tree, h = 0.75)), c(1, 2, 1, 3, 4, 5))
  for (seed in 1:40) {
    x <- withr::with_seed(seed, replicate(6, sample(rep(0:1, 15))))
    steps <- c(diff(hclustvar(x)$height), diff(divclustvar(x)$height))
    expect_all(steps >= 0 | steps < -1e-9)
  }
  case <- fixture("cases")$inversion
  inverted <- hclustvar(case$X.quanti, case$X.quali)
  expect_lt(diff(inverted$height)[97], -1e-4)
  within <- mean(inverted$height[97:98])
  expect_fault(cutreevar(inverted, h = within), "argument", "No level")
  expect_identical(cutreevar(inverted, h = 0)$k, 100L)
})

test_that("a tree is cut by a height, or by a choice", {
  tree <- hclustvar(wine)
  for (h in c(0, 0.5, tree$height[27], 99)) {
    expect_identical(cutreevar(tree, h = h)$cluster, cutree(tree, h = h))
  }
  choice <- choose_k(tree, "eigen")
  expect_identical(cutreevar(tree, choice)$k, choice$k)
  expect_identical(clustvar(wine, choice)$k, choice$k)
  expect_identical(kmeansvar(wine, init = choice)$k, choice$k)
  expect_fault(cutreevar(tree, 2, h = 1), "argument", "not both")
})

test_that("a refined cut is numbered by first member", {
  for (seed in 1:10) {
    part <- cutreevar(hclustvar(noise(20, 30, seed)), 6, refine = TRUE)
    expect_identical(unique(unname(part$cluster)), 1:6)
  }
})

test_that("a tree with edited labels still cuts and plots", {
  tree <- hclustvar(wine)
  expected <- cutreevar(tree, 4)$cluster
  short <- substr(tree$labels, 1, 3)
  edits <- list(short, factor(short), seq_along(short), NULL, short[1:9])
  for (labels in edits) {
    tree$labels <- labels
    expect_identical(cutreevar(tree, 4)$cluster, expected)
    expect_gt(length(drawn_text(plot(tree))), 31)
  }
})

test_that("a lone factor's score needs no labels, and is not called whole", {
  commonest_first <- c("b", "c", "a", "d")
  x <- cbind(ratings(), lone = sample(rep(commonest_first, 4:1 * 20)))
  fit <- clustvar(x)
  expect_identical(fit$unrelated, "lone")
  expect_close(cor(fit$scores[, 4], match(x$lone, commonest_first)), 1)
  renamed <- clustvar(transform(x, lone = chartr("abcd", "zyxw", lone)))
  expect_same(renamed$scores, fit$scores)
  expect_close(unlist(tidy(fit)[13, c("own", "kept")]), c(1, 1) / 3)
})
