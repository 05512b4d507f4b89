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
  nesting <- "Finer: 12 clusters, which split cluster 1 in 4, 2 in 4 and 3 in 4"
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
    describe_level(c(1, 1, 2, 2, 1, 1, 2, 2), fine, c("a", "b", "c")),
    "Broader: 2 clusters, which join a + c (86% of the variables nest)."
  )
})

test_that("one cluster says how to split it", {
  fit <- clustvar(package_data("meats", "modeldata")[1:100])
  expect_identical(fit$k, 1L)
  expect_output(print(fit), "To split them all the same, give k")
})
