test_that("the best cohesion known is reached for 19 of 20 seeds", {
  skip_on_cran()
  tables <- list(wine[1:29], package_data("tea", "FactoMineR")[1:18])
  best <- list(c(33.528, 56.859, 74.028), c(18.376, 39.241, 62.519))
  for (i in 1:2) {
    for (j in 1:3) {
      reached <- function(seed) {
        withr::with_seed(seed, clustvar(tables[[i]], c(3, 6, 10)[j])$E)
      }
      expect_gte(sum(vapply(1:20, reached, 0) > best[[i]][j] - 0.01), 19)
    }
  }
})

exhaustive_best <- function(rec, k) {
  products <- crossprod(rec$Z) / rec$n
  bits <- 2^(seq_len(rec$p) - 1)
  homogeneity <- function(set) {
    columns <- bitwAnd(set, bits)[rec$indexj] > 0
    eigen(products[columns, columns], TRUE, only.values = TRUE)$values[1]
  }
  values <- c(-Inf, vapply(seq_len(sum(bits)), homogeneity, 0))
  labels <- as.matrix(expand.grid(rep(list(seq_len(k)), rec$p)))
  of_cluster <- function(j) values[(labels == j) %*% bits + 1]
  max(Reduce(`+`, lapply(seq_len(k), of_cluster)))
}

test_that("the search equals an exhaustive one on small tables", {
  for (seed in 1:24) {
    x <- if (seed %% 2 == 0) noise(12, 8, seed) else mixed(25, 8, 5, seed)
    x[seed %% 12 + 1, seed %% 8 + 1] <- NA
    fit <- suppressWarnings(
      clustvar(x, k = 2 + seed %% 3, missing = "mean"), "clustvar_warning_wild"
    )
    expect_close(sum(fit$wss), exhaustive_best(fit$rec, fit$k))
  }
})

test_that("`k` is chosen, and a seed reproduces the result", {
  x <- mixed(300, 30, k = 5)
  fit <- withr::with_seed(1, clustvar(x))
  expect_equal(unname(fit$cluster), planted(30, 5))
  expect_s3_class(fit$choice, "clustvar_k")
  expect_identical(fit$dropped, character())
  expect_identical(withr::with_seed(1, clustvar(x)), fit)
})

test_that("constant, empty and identifier columns are left out", {
  x <- cbind(id = rownames(wine), wine[1:8], year = 2024, note = NA)
  expect_caution(fit <- clustvar(x, 3), "dropped", "`year`: constant")
  expect_identical(fit$dropped, c("id", "year", "note"))
  expect_equal(fit$scores, clustvar(wine[1:8], 3)$scores)
  expect_equal(predict(fit, wine), fit$scores)
  expect_output(print(fit), "Left out: id, year, note")
  expect_fault(clustvar(cbind(x, far = c(Inf, 1:20))), "infinite", "`far`")
  expect_fault(clustvar(x[c(1, 2, 10)]), "constant", "`year`")
})

test_that("moves by a forecast come near the exact ones, on any threads", {
  # Without clear clusters, the exact moves soon take longer than a tree.
  factors <- as.data.frame(lapply(data.frame(noise(200, 320)), cut, 3))
  for (x in list(noise(400, 600), factors)) {
    fit <- function(threads, ...) {
      withr::local_options(clustvar.threads = threads)
      withr::with_seed(1, suppressWarnings(clustvar(x, 10, ...)))
    }
    quick <- fit(2)
    expect_identical(fit(1)$cluster, quick$cluster)
    exact <- c(
      cutreevar(hclustvar(x), 10, refine = TRUE)$E,
      kmeansvar(x, init = 10, start = "rotated", refine = TRUE)$E
    )
    expect_gt(quick$E, max(exact) - 0.1)
  }
})

test_that("a sparse table and its dense twin turn to the forecast alike", {
  skip_if_not_installed("Matrix")
  x <- noise(150, 1700)
  x[x < 0.85] <- 0
  fit <- function(x) suppressWarnings(clustvar(x, 8))$cluster
  expect_identical(fit(Matrix::Matrix(x, sparse = TRUE)), fit(x))
})
