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
  expect_close(unname(placed), c(known[1], mean(known[2:3]), known[4], NA))
  factors <- factor_analysis(crime, 2, ranks = TRUE)
  expect_same(predict(factors, crime), factors$scores)
})
