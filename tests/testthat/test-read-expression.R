test_that("the features of an expression object are the variables", {
  skip_if_not_installed("Biobase")
  skip_if_not_installed("SummarizedExperiment")
  x <- `rownames<-`(blocks(40, 30, 3), paste0("patient", 1:40))
  samples <- data.frame(age = rnorm(40), row.names = rownames(x))
  objects <- list(
    Biobase::ExpressionSet(t(x), Biobase::AnnotatedDataFrame(samples)),
    SummarizedExperiment::SummarizedExperiment(list(t(x)), colData = samples)
  )
  expected <- clustvar(x, adjust = samples)
  for (object in objects) {
    fit <- clustvar(object, adjust = ~age)
    expect_same(fit$scores, expected$scores)
    expect_same(predict(fit, object[30:1, 1:5]), fit$scores[1:5, ])
  }
})

test_that("a cohort that lacks members is scored when that is asked for", {
  x <- blocks(100, 12, 2)
  fit <- clustvar(x, missing = "mean")
  expect_fault(predict(fit, x[, -(1:3)]), "missing_columns", 'absent = "skip"')
  expect_message(
    scores <- predict(fit, x[, -(1:3)], absent = "skip"), "3 of the 12"
  )
  gappy <- `[<-`(x, , 1:3, NA)
  expect_same(scores, predict(clustvar(x), gappy))
  kept <- x[, fit$cluster == 1]
  expect_message(scores <- predict(fit, kept, absent = "skip"), "1 score has")
  expect_identical(unname(colSums(is.na(scores))), c(0, 100))
  expect_fault(predict(fit, mtcars, absent = "skip"), "missing_columns")
})
