skip_if_not_installed("haven")

forms <- rating_forms()

test_that("a survey gives one fit in any form, and predicts from the others", {
  expected <- clustvar(forms$numbers)
  for (form in forms[1:3]) {
    fit <- expect_silent(clustvar(form))
    expect_same(fit$scores, expected$scores)
    expect_close(tidy(fit)$correlation, tidy(expected)$correlation)
    for (other in forms[1:3]) expect_same(predict(fit, other), fit$scores)
    expect_identical(augment(fit)$a1, form$a1)
  }
  fit <- clustvar(forms$ordered)
  expect_same(predict(fit, forms$text), fit$scores)
  expect_output(print(fit), "12 ratings from 1 to 5")
  expect_fault(predict(fit, forms$numbers - 1), "type", "rating scale")
  expect_fault(predict(clustvar(forms$numbers - 1), forms$ordered), "type")
})

test_that("a score rises with the answers, whatever people's styles", {
  x <- with_response_styles()
  expect_gt(cor(clustvar(x)$scores[, 1], rowSums(data.matrix(x[1:4]))), 0.99)
})

test_that("a lone labelled column stays categorical", {
  x <- forms$labelled
  x$region <- haven::labelled(rep(1:4, 50), c(n = 1L, e = 2L, s = 3L, w = 4L))
  expect_identical(names(clustvar(x)$rec$X.quali), "region")
})

test_that("ClustOfVar's functions keep the categories, and say so", {
  expect_caution(tree <- hclustvar(forms$ordered), "ordinal", "ordinal = TRUE")
  expect_same_tree(tree, hclustvar(forms$text))
  expect_silent(hclustvar(forms$ordered, ordinal = FALSE))
  expect_same_tree(
    hclustvar(forms$ordered, ordinal = TRUE), hclustvar(forms$numbers)
  )
})

test_that("chunks are read as the whole table is", {
  for (form in forms[2:3]) {
    chunks <- c(var_moments(form[1:3, ]), var_moments(form[-(1:3), ]))
    expect_same(predict(clustvar(chunks), form), clustvar(form)$scores)
    expect_identical(hclustvar(chunks, ordinal = FALSE)$rec$p2, 12L)
  }
  few <- droplevels(forms$ordered[1:3, ])
  chunks <- c(var_moments(few), var_moments(forms$ordered))
  expect_fault(clustvar(chunks), "chunks", "levels")
})
