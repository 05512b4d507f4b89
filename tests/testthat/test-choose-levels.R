domains_and_facets <- function() {
  withr::local_seed(1)
  normal <- function(count) matrix(rnorm(800 * count), 800)
  normal(3)[, rep(1:3, each = 16)] + normal(48) +
    0.9 * normal(12)[, rep(1:12, each = 4)]
}

test_that("domains and their facets are both offered, with their nesting", {
  x <- domains_and_facets()
  fit <- clustvar(x)
  expect_identical(c(fit$choice$k, fit$choice$others), c(3L, 12L))
  nesting <- "cluster 2 has parts of 4 [(]X17[)], 4 [(]X21[)], 4 [(]X25"
  expect_output(print(fit), nesting)
  expect_output(print(fit$choice), "[(]100% of the\\s+variables nest")
  finer <- clustvar(x, k = 12, unrelated = "alone")
  expect_equal(unname(finer$cluster), rep(1:12, each = 4))
})

test_that("clusters without parts or wholes offer no other level", {
  for (seed in 1:10) {
    expect_length(choose_k(hclustvar(blocks(300, 24, 4, seed)))$others, 0)
  }
})

test_that("a broader level says which clusters it joins", {
  fine <- c(1, 1, 2, 2, 3, 3, 0, 3)
  expect_identical(
    outline_level(c(1, 1, 2, 2, 1, 1, 2, 2), fine, c("a", "b", "c")),
    c(
      "Broader: 2 clusters (86% of the variables nest)",
      "- group 1 joins clusters a, c"
    )
  )
})

test_that("one cluster says how to split it", {
  fit <- clustvar(package_data("meats", "modeldata")[1:100])
  expect_identical(fit$k, 1L)
  expect_output(print(fit), "To split them all the same, give k")
})

test_that("tidy() has each variable's cluster at each offered level", {
  x <- package_data("spi", "psychTools")[11:145]
  fit <- clustvar(x)
  table <- tidy(fit)
  levels <- intersect(c("broader", "finer"), names(table))
  expect_length(levels, length(fit$choice$others))
  other <- clustvar(x, fit$choice$others[1], unrelated = "alone")
  level <- table[[levels[1]]]
  expect_identical(
    level[!is.na(level)], unname(other$cluster[table$variable[!is.na(level)]])
  )
})

test_that("of levels that are all but tied, the fewest clusters are taken", {
  fit <- clustvar(package_data("spi", "psychTools")[11:145])
  evidence <- fit$choice$evidence
  tied <- evidence$clusters[evidence$contrast >= 0.98 * max(evidence$contrast)]
  expect_gt(length(tied), 1)
  expect_identical(fit$choice$tied, range(tied))
  expect_identical(fit$choice$k, min(tied))
  expect_output(print(fit), "about equally")
})

test_that("clusters whose true scores are all but the same are one", {
  count <- function(r) {
    scores <- matrix(rnorm(6000), 3000) %*% chol(matrix(c(1, r, r, 1), 2))
    clustvar(scores[, rep(1:2, 15)] + rnorm(90000, sd = 0.4))$k
  }
  expect_identical(vapply(c(0.8, 0.92), count, 0L), 2:1)
})

test_that("after clusters merge, membership follows the merged score", {
  set.seed(3)
  x <- outer(rnorm(20), rnorm(3000)) + matrix(rnorm(20 * 3000), 20)
  fit <- clustvar(x)
  expect_identical(glance(fit)$k, 1L)
  correlations <- abs(cor(x, fit$scores[, 1]))
  # Members are tested against the score of the others, so the two overlap a
  # little.
  inside <- fit$cluster == 1
  expect_gt(min(correlations[inside]), max(correlations[!inside]) - 0.05)
})

test_that("one cluster is no single dimension if finer levels are as good", {
  choice <- choose_k(hclustvar(blocks(300, 8, 1)))
  expect_match(toString(other_levels(choice)), "one dimension")
  choice$tied <- c(1L, 4L)
  expect_match(other_levels(choice), "^The data support 1 to 4|^To split")
})

test_that("signed clusters are the sides of the unsigned ones", {
  x <- blocks(300, 48, 4)
  fit <- clustvar(x)
  sides <- paste(fit$cluster, is_reversed(fit))
  expect_length(unique(sides), 8)
  expect_identical(rand(unname(clustvar(x, signed = TRUE)$cluster), sides), 1)
})

test_that("three groups that all oppose each other are three signed clusters", {
  withr::local_seed(3)
  site <- sample(3, 150, TRUE)
  chances <- ifelse(outer(site, rep(1:3, each = 6), "=="), 0.8, 0.08)
  fit <- clustvar((runif(2700) < chances) + 0, signed = TRUE)
  expect_equal(unname(fit$cluster), rep(1:3, each = 6))
})

test_that("a least size keeps the signed clusters that are large enough", {
  x <- package_data("bfi", "psych")[1:25]
  fit <- clustvar(x, k = 5, signed = TRUE, min_size = 5)
  expect_length(unique(fit$cluster[paste0("N", 1:5)]), 1)
})
