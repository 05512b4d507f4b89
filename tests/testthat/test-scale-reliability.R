test_that("the reliabilities are psych's, with gaps and without", {
  for (x in list(big_five(), stats::na.omit(big_five()))) {
    tables <- summary(as_clustvar(x, big_five_keys), print = FALSE)
    for (j in 1:5) {
      items <- x[5 * j - 4:0]
      turned <- startsWith(big_five_keys[[j]], "-")
      items[turned] <- 7 - items[turned]
      expected <- psych::alpha(items)
      scale <- tables$clusters[j, ]
      members <- tables$variables[5 * j - 4:0, ]
      expect_close(scale$raw_alpha, expected$total$raw_alpha)
      if (!anyNA(x)) expect_close(scale$alpha, expected$total$std.alpha)
      expect_close(members$item_rest, expected$item.stats$r.drop)
      expect_close(members$alpha_without, expected$alpha.drop$raw_alpha)
      # psych's optimiser stops sooner.
      uniquenesses <- psych::fa(items, 1)$uniquenesses
      total <- sum(cor(items, use = "pairwise"))
      expect_close(scale$omega, 1 - sum(uniquenesses) / total, 1e-4)
    }
  }
})

test_that("a figure that is not defined is NA", {
  key <- c(Sepal.Length = 1, Sepal.Width = 1, Petal.Length = 2, Species = 2)
  tables <- summary(as_clustvar(iris, c(key, Petal.Width = 3)), print = FALSE)
  expect_identical(is.na(tables$clusters$raw_alpha), c(FALSE, TRUE, TRUE))
  expect_all(is.na(c(tables$clusters$omega, tables$variables$alpha_without)))
})

test_that("a summary fits 80 columns, also with long names", {
  withr::local_options(width = 80)
  for (fit in list(as_clustvar(big_five(), big_five_keys), clustvar(wine))) {
    expect_lte(max(nchar(capture.output(fit, summary(fit)))), 80)
  }
})

test_that("counts equal repeated rows with gaps, and unit weights none", {
  x <- each_column(rated(traits(120)), with_code, NA, 0.1)
  counts <- rep(1:3, 40)
  alphas <- function(...) {
    summary(clustvar(..., k = 3), print = FALSE)$clusters$raw_alpha
  }
  expect_all(alphas(x) > 0.5)
  expect_equal(alphas(x, weights = counts), alphas(x[rep(1:120, counts), ]))
  expect_equal(alphas(x, weights = rep(1, 120)), alphas(x))
})

test_that("a summary has each item's statistics, and an interval for alpha", {
  skip_if_not_installed("psych")
  x <- big_five()
  found <- summary(clustvar(x), print = FALSE)
  expect_close(
    found$variables[c("n", "mean", "sd")] |> as.matrix(),
    as.matrix(psych::describe(x)[c("n", "mean", "sd")])
  )
  found <- summary(clustvar(stats::na.omit(x)), print = FALSE)$clusters[1, ]
  limits <- psych::alpha.ci(
    found$raw_alpha, nrow(stats::na.omit(x)), found$size
  )
  expect_close(c(found$conf.low, found$conf.high), unlist(limits[c(1, 3)]))
})

test_that("those statistics are of the answers as given, by the weights", {
  x <- exp(2 * traits(200))
  x$a1[1:9] <- NA
  weights <- rep(1:2, 100)
  fit <- clustvar(x, 3, weights, weight_type = "counts", adjust = rnorm(200))
  expect_true("shortened" %in% fit$treated$action)
  repeated <- x[rep(1:200, weights), ]
  expect_close(tidy(fit)$n, colSums(!is.na(repeated)))
  expect_close(tidy(fit)$sd, vapply(repeated, sd, 0, na.rm = TRUE))
})

test_that("correlations give no raw alpha, and an interval for the other", {
  given <- var_cor(cov(mtcars[c("disp", "hp", "wt", "cyl")]), n = 32)
  figures <- summary(clustvar(given, 1), print = FALSE)$clusters
  expect_identical(figures$raw_alpha, NA_real_)
  expect_close(figures$conf.low, 1 - (1 - figures$alpha) * qf(0.975, 31, 93))
})

test_that("members in different units are printed without a raw alpha", {
  printed <- capture.output(summary(clustvar(mtcars, 2)))
  expect_true(any(grepl("Standardised alpha +95% CI", printed)))
  expect_false(any(grepl("Cronbach", printed)))
  expect_output(summary(as_clustvar(big_five(), big_five_keys)), "Cronbach")
})
