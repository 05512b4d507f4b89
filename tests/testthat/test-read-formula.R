test_that("a formula chooses columns, in every way of calling", {
  x <- cbind(id = rownames(mtcars), mtcars[1:6])
  expected <- clustvar(mtcars[1:6], 2)$scores
  passed_on <- function(...) clustvar(...)
  fits <- list(
    clustvar(~ . - id, data = x, k = 2), clustvar(~ . - id, x, 2),
    clustvar(~ . - id, data = x, 2), clustvar(data = x, id ~ ., k = 2),
    passed_on(~ . - id, data = x, k = 2)
  )
  for (fit in fits) expect_same(fit$scores, expected)
  expect_identical(fits[[2]]$call, quote(clustvar(~ . - id, x, 2)))
  expect_same_tree(hclustvar(~ . - id, x), hclustvar(x[-1]))
  expect_same(pcamix(~ . - id, x, ndim = 2)$A, pcamix(x[-1], ndim = 2)$A)
  expect_same(
    factor_analysis(~ . - id, x, 2)$scores, factor_analysis(x[-1], 2)$scores
  )
  expect_equal(divclust(~ . - id, data = x, K = 3)$B, divclust(x[-1], 3)$B)
  expect_same(coef(sir(mpg ~ . - id, data = x)), coef(sir(x[3:7], x$mpg)))
})

test_that("`predict()` computes the terms as in training", {
  x <- stats::setNames(mtcars[1:4], c("mpg", "a b", "disp", "hp"))
  formula <- ~ `a b` + log(disp) + poly(hp, 2)
  for (fit in list(clustvar(formula, x, 2), pcamix(formula, x))) {
    expect_identical(
      names(fit$rec$X), c("a b", "log(disp)", paste0("poly(hp, 2).", 1:2))
    )
    expect_same(predict(fit, x[3:1, ]), fit$scores[3:1, ])
    expect_fault(predict(fit, x[1:3]), "missing_columns", "poly")
  }
  rules <- divclust(formula, x, 5)
  expect_identical(predict(rules, x), rules$which_cluster)
})

test_that("a formula that cannot work says why", {
  expect_fault(clustvar(~ mpg + cyl), "argument", "`data` is missing")
  expect_fault(clustvar(~ mpg * cyl, mtcars), "argument", "interaction")
  expect_fault(clustvar(~ mpg + absent, mtcars), "missing_columns", "absent")
  expect_fault(sir(~., mtcars), "argument", "response")
  expect_fault(pcamix(data = mtcars), "argument", "formula")
})

test_that("a term keeps the values that it had in the fit", {
  make <- function(s) {
    halve <- function(x) x / 2
    settings <- list(power = 2)
    clustvar(
      ~ I(hp / s) + halve(disp) + I(mpg^settings$power) + I(wt - mean(wt)) +
        sapply(qsec, function(v) v * s),
      data = mtcars, k = 2
    )
  }
  fit <- unserialize(serialize(make(100), NULL))
  withr::defer(rm("s", envir = globalenv()))
  assign("s", 1, globalenv())
  expect_same(predict(fit, mtcars), fit$scores)
  expect_same(predict(fit, cbind(mtcars[2:3, ], s = 5)), fit$scores[2:3, ])
})

test_that("a column of new rows is never taken from elsewhere", {
  withr::defer(rm("outside", envir = globalenv()))
  assign("outside", mtcars$hp, globalenv())
  fit <- clustvar(~ log(outside) + mpg + wt, mtcars, 2)
  expect_fault(predict(fit, mtcars), "missing_columns", "outside")
  expect_same(predict(fit, cbind(mtcars, outside)), fit$scores)
})

test_that("a result's call names the function that was called", {
  tree <- hclustvar(, wine[1:2])
  expect_identical(tree$call, quote(hclustvar(X.quali = wine[1:2])))
  fit <- clustvar(~ mpg + wt + hp + qsec, data = mtcars, k = 2)
  expect_identical(stats::update(fit, k = 3)$k, 3L)
  expect_fault(clustvar(mtcars, kk = 2), "argument", "Unknown argument: `kk`")
})
