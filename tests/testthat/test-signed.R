opposed_tastes <- function(seed = 1) {
  set.seed(seed)
  x <- rnorm(12) %o% rep(c(1, -1), c(40, 30)) + rnorm(840, sd = 0.6)
  `colnames<-`(x, paste0("judge", 1:70))
}

signed_tree <- function(x, ...) {
  ignoring_advice(hclustvar(x, signed = TRUE, ...))
}

test_that("the tree is ClustVarLV's, and the search at least as good", {
  for (case in fixture("signed")) {
    tree <- signed_tree(case$x)
    expect_close(tree$height, case$height, 1e-8)
    expect_same_groups(unname(cutreevar(tree, case$k)$cluster), case$cut)
    relocated <- ignoring_advice(
      kmeansvar(case$x, init = case$cut, signed = TRUE)
    )
    expect_same_groups(unname(relocated$cluster), case$consolidated)
    expect_close(sum(relocated$wss), case$criterion, 1e-8)
    fit <- clustvar(case$x, case$k, signed = TRUE, robust = FALSE)
    expect_gte(sum(fit$wss), case$criterion - 1e-8)
  }
})

test_that("opposed tastes are two clusters, and one without signs", {
  for (seed in 1:5) {
    fit <- clustvar(opposed_tastes(seed), signed = TRUE, unrelated = "join")
    expect_equal(unname(fit$cluster), rep(1:2, c(40, 30)))
    expect_identical(clustvar(opposed_tastes(seed))$choice$k, 1L)
  }
  expect_output(print(fit), "Signed")
})

test_that("a score is the standardised mean of the members", {
  x <- blocks(80, 12, 2)
  fit <- clustvar(x, 4, signed = TRUE)
  standardise <- function(x) scale(x)[, ] * sqrt(80 / 79)
  means <- standardise(t(rowsum(t(standardise(x)), fit$cluster)))
  expect_close(unname(fit$scores), unname(means))
  expect_same(predict(fit, x), fit$scores)
  expect_close(cbind(1, x) %*% coef(fit), fit$scores)

  r <- cor(x, means)
  own <- r[cbind(1:12, fit$cluster)]
  tables <- summary(fit, print = FALSE)
  expect_close(unname(fit$wss), as.vector(rowsum(own, fit$cluster)))
  expect_close(tables$variables$correlation, own)
  expect_close(
    tables$clusters$share, as.vector(tapply(own^2, fit$cluster, mean))
  )
  others <- replace(pmax(r, 0), cbind(1:12, fit$cluster), 0)
  expect_close(tables$variables$nearest, unname(apply(others, 1, max)^2))
  expect_close(unname(tables$correlations), unname(cor(means)))
  local_null_device()
  drawn <- plot(fit)$coord.quanti$Cluster1
  expect_close(drawn[, 1], sort(own[fit$cluster == 1]))
})

test_that("every source gives the same signed tree and second eigenvalues", {
  x <- as.matrix(sparse_counts(200, 900))
  x <- x[, apply(x, 2, sd) > 0]
  tree <- signed_tree(x)
  seconds <- function(tree) {
    partition_tables(cutreevar(tree, 3))$clusters$second_eigenvalue
  }
  twins <- list(
    signed_tree(Matrix::Matrix(x, sparse = TRUE)), signed_tree(var_moments(x)),
    signed_tree(var_cor(cor(x))), hclustvar2(cor(x), signed = TRUE)
  )
  for (twin in twins) {
    expect_close(twin$height, tree$height, 1e-9)
    expect_close(seconds(twin), seconds(tree), 1e-8)
  }
  counts <- rep(0:3, 8)
  expect_same_tree(
    signed_tree(mtcars, weights = counts, weight_type = "counts"),
    signed_tree(mtcars[rep(1:32, counts), ])
  )
  expect_same_tree(
    signed_tree(airquality, missing = "pairwise"),
    hclustvar2(cor(airquality, use = "pairwise"), signed = TRUE)
  )
})

test_that("the choice, thresholds and resampling keep the signs", {
  x <- data.frame(blocks(300, 60, 3), n = noise(300, 5))
  fit <- clustvar(x, signed = TRUE)
  expect_identical(fit$choice$k, 6L)
  expect_identical(fit$unrelated, colnames(x)[61:65])
  expect_all(tidy(fit)$correlation > 0)
  expect_gt(stability(fit, 5, graph = FALSE)$meanCR, 0.9)
  expect_gt(stability(signed_tree(x[, 1:60]), 5, FALSE, k = 6)$meanCR, 0.9)
  variables <- tidy(clustvar(mtcars, min_loading = 0.7, signed = TRUE))
  expect_gte(min(variables$correlation), sqrt(0.7))
  expect_gte(
    mean(tidy(clustvar(mtcars, explain = 0.8, signed = TRUE))$own), 0.8
  )
})

test_that("members that cancel score zero", {
  fit <- clustvar(cbind(a = 1:9, b = 9:1), 1, signed = TRUE)
  expect_equal(as.vector(fit$scores), double(9))
})

test_that("ratings have a sign, and unordered factors are refused", {
  x <- as.data.frame(lapply(survey(100, 6, 2), as.ordered))
  expect_same_tree(signed_tree(x), signed_tree(data.matrix(x)))
  expect_fault(clustvar(iris, signed = TRUE), "type", "`Species`.*no sign")
})
