test_that("ranks give Spearman's correlations, in every method", {
  x <- round(exp(blocks(60, 8, 2)), 1)
  spearman <- var_cor(cor(x, method = "spearman"))
  for (method in every_method) {
    expect_same(method(x, ranks = TRUE), method(spearman), 1e-9)
  }
  tree <- hclustvar(x, ranks = TRUE)
  expect_equal(as.matrix(tree$rec$X), x, ignore_attr = TRUE)
  expect_close(cor(tree$rec$Z), spearman$cor)
  expect_output(print(tree), "replaced by their ranks")
  expect_fault(hclustvar(var_moments(x), ranks = TRUE), "argument", "rows")
})

test_that("ranks honour weights", {
  x <- small_mixed()
  counts <- rep(c(1, 3, 0, 2), 10)
  weighted <- clustvar(x, 3, counts, ranks = TRUE, weight_type = "counts")
  repeated <- clustvar(x[rep(1:40, counts), ], 3, ranks = TRUE)
  expect_same(weighted$scores, predict(repeated, x))
})

test_that("new values are placed among the training ones", {
  x <- data.frame(a = c(1, 2, 4, 8, NA), b = c(1, 2, 3, 400, 5))
  fit <- clustvar(x, 2, ranks = TRUE)
  expect_same(predict(fit, x), fit$scores)
  expect_close(augment(fit)$.cluster1, unname(fit$scores[, 1]))
  known <- unname(fit$scores[, 1])
  placed <- predict(fit, data.frame(a = c(-9, 3, 1e9, NA), b = 1))[, 1]
  expect_close(unname(placed), c(known[1], mean(known[2:3]), known[4], 0))
  factors <- factor_analysis(crime, 2, ranks = TRUE)
  expect_same(predict(factors, crime), factors$scores)
})

test_that("skew and codes are named, and ranks give the planted clusters", {
  for (x in list(skewed(), coded_999())) {
    expect_caution(clustvar(x, 6), "wild", "ranks = TRUE")
    fit <- expect_silent(clustvar(x, 6, ranks = TRUE))
    expect_same_groups(unname(fit$cluster), planted(60, 6))
  }
  x <- coded_999()
  expect_caution(clustvar(x, 6), "wild", "999 in row")
  fit <- expect_silent(clustvar(replace(x, x == 999, NA), 6))
  expect_same_groups(unname(fit$cluster), planted(60, 6))
})

test_that("a frequent code is named, and ordinary columns are not", {
  x <- as.data.frame(blocks(500, 4, 2))
  x$rare <- rep(1:0, c(2, 498))
  x$waiting <- rexp(500)
  x$rating <- sample(5, 500, TRUE)
  for (table in list(x, mtcars, swiss, wine, faithful)) {
    expect_silent(clustvar(table, 2))
  }
  x$rating[1:60] <- 99
  expect_caution(clustvar(x, 2), "wild", "`rating`.*60 cells")
})

test_that("a total is found where the spread barely has room for it", {
  set.seed(1)
  x <- matrix(1e6 + runif(3000), 1000)
  subtotals <- rowsum(x, rep(1:100, 10))
  x <- unname(rbind(x, subtotals, 0.996 * colSums(x)))
  expect_caution(hclustvar(x), "total", "Row 1101")
  gaps <- rbind(x, matrix(c(NA, NA, 1), 500, 3, byrow = TRUE))
  expect_caution(hclustvar(gaps, missing = "mean"), "total", "Row 1101")
})

test_that("a row of totals is named, wherever it stands", {
  x <- with_a_total()
  expect_caution(hclustvar(x), "total", 'Row 33, "Total".*-33')
  expect_silent(hclustvar(x[-33, ]))
  expect_caution(pcamix(signif(as.matrix(x[33:1, ]), 3)), "total", "Row 1,")
  subtotals <- rowsum(mtcars, mtcars$cyl)
  expect_caution(divclust(rbind(x, subtotals), 2), "total", "Row 33")
  expect_caution(hclustvar(x, weights = 1:33), "total")
  chunks <- c(var_moments(x[1:20, ]), var_moments(x[-(1:20), ]))
  expect_caution(hclustvar(chunks), "total")
})
