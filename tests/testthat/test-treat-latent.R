# One trait, in items of which from 7% to 93% are endorsed.
easy_to_hard <- function(seed = 1) {
  cuts <- seq(-1.5, 1.5, length.out = 18)
  as.data.frame(Map(`>`, traits(1000, 18, seed = seed), cuts)) + 0
}

latent_products <- function(...) {
  stored_products(hclustvar(..., polychoric = TRUE)$rec)
}

test_that("the correlations are psych's, with gaps and weights", {
  x <- package_data("bfi", "psych")[1:8]
  by_psych <- function(...) {
    unname(psych::polychoric(..., correct = 0, progress = FALSE)$rho)
  }
  expect_close(latent_products(x), by_psych(x), 1e-3)
  counts <- rep(1:4, 700)
  expect_close(
    latent_products(x, weights = counts, weight_type = "counts"),
    latent_products(x[rep(1:2800, counts), ])
  )
})

test_that("an item and a number get the correlation of the response", {
  x <- traits(50000, 2, 0.8)
  expected <- cor(x)[1, 2]
  x[[1]] <- findInterval(x[[1]], c(0.5, 1.2))
  expect_lt(cor(x)[1, 2], expected - 0.1)
  expect_close(latent_products(x)[1, 2], expected, 0.015)
})

test_that("items of unequal difficulty are one cluster, and print says why", {
  x <- easy_to_hard()
  fit <- clustvar(x)
  expect_identical(fit$k, 1L)
  expect_output(print(fit), "Polychoric correlations for 18 items")
  expect_close(cbind(1, as.matrix(x)) %*% coef(fit), unname(fit$scores))
  expect_gt(fit$wss, 1.5 * clustvar(x, 1, polychoric = FALSE)$wss)
  expect_output(tables <- summary(fit), "latent responses")
  expect_close(tables$clusters$raw_alpha, psych::alpha(x)$total$raw_alpha)
  expect_true(is_latent(factor_analysis(x, 1)$rec))
  expect_true(validate_clusters(fit, easy_to_hard(2), B = 19)$clusters$holds)
})

test_that("fine ratings, indicators and sparse counts keep Pearson's", {
  kinds <- sample(letters[1:4], 600, TRUE)
  tables <- list(
    package_data("bfi", "psych")[1:25], as.matrix(sparse_counts()),
    cbind(outer(kinds, letters[1:4], "==") + 0, blocks(600, 4, 1))
  )
  for (x in tables) expect_false(is_latent(clustvar(x, 2)$rec))
})

test_that("coarse items of pure noise make no cluster", {
  finds_cluster <- function(seed) {
    x <- sweep(noise(150, 20, seed), 2, seq(0.07, 0.5, length.out = 20), "<")
    fit <- suppressWarnings(clustvar(x))
    expect_true(is_latent(fit$rec))
    length(fit$unrelated) < 20
  }
  expect_lte(sum(vapply(1:40, finds_cluster, NA)), 2)
})

test_that("what cannot be done is an error that names the cause", {
  x <- easy_to_hard()
  fit <- function(...) clustvar(..., polychoric = TRUE)
  expect_fault(fit(x, adjust = rnorm(1000)), "argument", "adjust")
  expect_fault(
    fit(replace(x, 1, c(NA, x[-1, 1])), missing = "mean"), "argument"
  )
  expect_fault(fit(traits(100)), "argument", "has none")
  expect_fault(fit(var_moments(x)), "argument", "needs rows")
})
