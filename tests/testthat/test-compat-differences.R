# Where clustvar differs from ClustOfVar on purpose: see
# `vignette("migrating")`.

test_that("squared loadings of a data frame are squared correlations", {
  part <- cutreevar(hclustvar(decathlon[1:10]), 3)
  loading <- part$var$cluster1["400m", "squared loading"]
  expect_equal(round(loading, 3), 0.665)
  expect_close(loading, cor(decathlon$`400m`, part$scores[, 1])^2)
})

test_that("variables with a loss of zero merge first, at height 0", {
  expect_caution(tree <- hclustvar(flower), "identifier")
  expect_identical(tree$height[1], 0)
  expect_close(tree$height, naive_heights(tree$rec))

  plants <- stats::na.omit(package_data("Soybean", "mlbench"))
  soybean <- hclustvar(plants, ordinal = FALSE)
  expect_identical(soybean$height[1], 0)
  expect_close(soybean$height, naive_heights(soybean$rec))
})

test_that("a random start on mixed data compares squared correlations", {
  x <- small_mixed()
  flipped <- x
  flipped[c(1, 3, 5)] <- -x[c(1, 3, 5)]
  for (seed in 1:10) {
    fit <- function(data) {
      withr::with_seed(seed, kmeansvar(data, init = 3, iter.max = 1)$cluster)
    }
    expect_identical(fit(flipped), fit(x))
  }
})

test_that("a cluster that empties takes the worst-fitting variable", {
  withr::local_seed(1)
  a <- rnorm(200)
  b <- rnorm(200)
  near <- function(x, sd = 0.1) x + rnorm(200, sd = sd)
  x <- cbind(near(a), near(a, 1), replicate(2, near(a)), replicate(3, near(b)))
  part <- kmeansvar(x, init = c(1, 1, 1, 3, 3, 2, 2))
  expect_equal(unname(part$cluster), c(1, 3, 1, 1, 2, 2, 2))
})

test_that("a variable that is constant in a sample is counted, not an error", {
  x <- cbind(decathlon[1:4], rare = c(1, rep(0, 40)))
  stab <- withr::with_seed(1, stability(hclustvar(x), 30, graph = FALSE))
  left_out <- withr::with_seed(1, replicate(30, !1 %in% sample(41, 41, TRUE)))
  expect_equal(unname(stab$constant), c(0, 0, 0, 0, sum(left_out)))
  expect_output(print(stab), sprintf("rare \\(%d\\)", sum(left_out)))
})

test_that("a tree with `init` is resampled on the same leaves", {
  x <- decathlon[1:10]
  init <- rep(1:5, 2)
  tree <- hclustvar(x, init = init)
  stab <- withr::with_seed(3, stability(tree, 1, graph = FALSE))
  rows <- withr::with_seed(3, sample(41, 41, TRUE))
  again <- hclustvar(x[rows, ], init = init)
  agreement <- function(k) rand(cutree(tree, k), cutree(again, k))
  expect_same(stab$meanCR, vapply(c(P2 = 2, P3 = 3, P4 = 4), agreement, 0))
})

test_that("a cut of a tree with `init` names the variables", {
  part <- cutreevar(hclustvar(decathlon[1:10], init = rep(1:5, 2)), 2)
  expect_named(part$cluster, names(decathlon)[1:10])
  expect_setequal(unlist(lapply(part$var, rownames)), names(decathlon)[1:10])
})

test_that("a tree from correlations is cut, without scores", {
  part <- cutreevar(hclustvar2(cor(decathlon[1:10])), 3, matsim = TRUE)
  full <- cutreevar(hclustvar(decathlon[1:10]), 3, matsim = TRUE)
  fields <- c("var", "sim", "cluster", "wss", "E", "size")
  expect_equal(part[fields], full[fields])
  expect_null(part$scores)
  expect_null(part$coef)
  expect_fault(predict(part, decathlon), "no_rows")
})

test_that("an unseen category is missing, with a warning", {
  part <- cutreevar(hclustvar(wine), 4)
  new <- transform(wine[1:3, ], Soil = c("Env1", "Mars", NA))
  expect_caution(scores <- predict(part, new), "unseen", "Mars")
  new$Soil[2] <- NA
  expect_identical(scores, predict(part, new))
  expect_equal(nrow(scores), 3)
})

test_that("`init` need not be integer-typed", {
  x <- decathlon[1:3]
  expect_equal(hclustvar(x, init = c(1, 1, 2))$init, c(1, 1, 2))
  expect_equal(kmeansvar(x, init = c(1, 1, 2))$k, 2)
})

test_that("equal trivial partitions have a Rand index of 1", {
  expect_identical(rand(rep(1, 4), rep(2, 4)), 1)
  expect_identical(rand(1:4, 4:1), 1)
})

test_that("two variables give a tree of one merge", {
  tree <- hclustvar(decathlon[1:2])
  expect_equal(tree$merge, matrix(c(-1, -2), 1))
  expect_close(tree$height, 1 - abs(cor(decathlon[[1]], decathlon[[2]])))
  expect_true("Long.jump" %in% drawn_text(plot(tree)))
})

test_that("`sim` is NULL without `matsim`", {
  expect_null(cutreevar(hclustvar(wine), 3)$sim)
  expect_null(kmeansvar(wine, init = rep_len(1:2, 31))$sim)
})

test_that("the similarity of two numeric variables is a plain number", {
  expect_equal(mixedVarSim(1:4, c(1, 3, 2, 4)), 0.64)
})

test_that("a score rises with most of its variables, or else with its best", {
  for (sign in c(1, -1)) {
    for (table in cutreevar(hclustvar(sign * decathlon[1:10]), 3)$var) {
      signs <- sign(table[, "correlation"])
      expect_gt(sum(signs) + signs[[1]] / 2, 0)
    }
  }
})
