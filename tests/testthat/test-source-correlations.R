test_that("the girls' lengths and widths are two clusters", {
  fit <- clustvar(var_cor(Harman23.cor), 2)
  expect_equal(unname(fit$cluster), rep(1:2, each = 4))
  expect_equal(round(unname(fit$wss), 2), c(3.51, 2.92))
  expect_output(summary(fit), "from correlations over 305 rows")
  expect_output(print(var_cor(Harman23.cor)), "8 variables over 305 rows")
  expect_null(fit$scores)
  expect_fault(predict(fit, Harman23.cor$cov), "no_rows")
})

test_that("every method gives the answer of the table", {
  for (method in every_method) {
    expect_same(method(var_cor(cov(crime), 16)), method(crime), 1e-9)
  }
  tree <- hclustvar(var_cor(cor(crime)))
  expect_identical(choose_k(tree)$p_value, NA_real_)
  expect_fault(stability(tree), "no_rows")
  expect_output(summary(factor_analysis(var_cor(cor(crime)), 2)), "kaiser")
})

test_that("maximum likelihood agrees with factanal()", {
  fit <- factor_analysis(var_cor(Harman74.cor$cov, 145), 4, "ml")
  peer <- factanal(
    covmat = Harman74.cor, factors = 4, control = list(opt = list(factr = 1))
  )
  expect_same(fit$uniquenesses, peer$uniquenesses, 1e-6)
  expect_close(fit$tests$likelihood$p_value, unname(peer$PVAL), 1e-8)
})

test_that("a matrix is recognised in the forms that people hold it", {
  r <- cor(crime)
  lower <- replace(r, upper.tri(r), NA)
  forms <- list(
    r, unname(r), cov(crime), as.data.frame(r), lower, cov.wt(crime),
    data.frame(name = rownames(r), r, row.names = NULL)
  )
  for (form in forms) {
    expect_message(tree <- hclustvar(form), "var_cor")
    expect_same_tree(tree, hclustvar(crime))
  }
  as_rows <- expect_silent(hclustvar(I(r)))
  expect_same_tree(as_rows, hclustvar(var_cor(cor(r))))
  expect_identical(expect_silent(hclustvar(diag(4)))$rec$n, 4L)
})

test_that("an impossible matrix is not taken in silence", {
  r <- replace(cor(crime), c(2, 8), 5)
  expect_fault(var_cor(r), "argument", "correlation of 5")
  expect_fault(clustvar(r), "argument", "correlation of 5")
  expect_caution(hclustvar2(r), "covariances", "correlation of 5")
  expect_caution(
    hclustvar(2 * r, robust = FALSE), "covariances", "table of rows"
  )
  opposed <- matrix(c(1, 0.9, 0.9, 0.9, 1, -0.9, 0.9, -0.9, 1), 3)
  expect_caution(var_cor(opposed), "covariances", "-0.8")
  expect_caution(hclustvar2(opposed), "covariances")
  expect_silent(var_cor(round(cor(noise(10, 60)), 2)))
})

test_that("what needs rows is refused", {
  given <- var_cor(cor(crime))
  expect_fault(clustvar(given, ranks = TRUE), "argument", "ranks")
  expect_fault(clustvar(given, adjust = ~murder), "argument", "adjust")
  expect_fault(clustvar(given, weights = 1:16), "argument", "var_cor")
  expect_fault(divclust(given), "argument", "needs the rows")
  expect_fault(sir(given, 1:16), "no_rows")
  expect_fault(var_cor(cor(crime), n = 1), "argument", "`n`")
  expect_fault(var_cor(crime), "argument", "square")
})
