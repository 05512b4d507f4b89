part <- cutreevar(hclustvar(wine[1:12]), 3)

test_that("training rows get their own scores", {
  expect_same(predict(part, wine), part$scores)
  expect_identical(predict(part), part$scores)
})

test_that("columns match by name and categories by label", {
  new <- rev(wine)
  new$Soil <- factor(new$Soil, rev(levels(new$Soil)))
  new$Label <- paste0(" ", new$Label)
  new$extra <- I(as.list(1:21))
  expect_same(predict(part, newdata = new), part$scores)
})

test_that("one row, and no row, work", {
  one <- droplevels(wine[5, ])
  expect_same(predict(part, one), part$scores[5, , drop = FALSE])
  expect_identical(dim(predict(part, wine[0, ])), c(0L, 3L))
  x <- as.matrix(decathlon[1:10])
  numeric <- cutreevar(hclustvar(x), 2)
  expect_close(predict(numeric, x[3, ])[1, ], numeric$scores[3, ])
})

test_that("a missing number takes the training mean", {
  new <- wine[c(1, 1), ]
  new[[3]] <- c(NA, mean(wine[[3]]))
  scores <- predict(part, new)
  expect_close(scores[1, ], scores[2, ])
})

test_that("a duration is converted to the training unit", {
  x <- data.frame(a = c(1, 3, 2, 5), time = as.difftime(1:4, units = "hours"))
  fit <- cutreevar(hclustvar(x), 1)
  units(x$time) <- "mins"
  expect_close(predict(fit, x), fit$scores)
})

test_that("faults of new data are named", {
  error <- expect_fault(predict(part, wine[-c(2, 4)]), "missing_columns")
  expect_identical(error$columns, names(wine)[c(2, 4)])
  text <- replace(wine, 3, list(as.character(wine[[3]])))
  expect_same(predict(part, text), predict(part, wine))
  text[2, 3] <- "2,5"
  expect_fault(predict(part, text), "type", names(wine)[3])
  expect_fault(predict(part, replace(wine, 4, Inf)), "infinite")
  expect_fault(predict(part, new_data = wine), "argument", "new_data")
})

test_that("names that went through `make.names()` are found", {
  fit <- cutreevar(hclustvar(decathlon[1:10]), 3)
  expect_same(predict(fit, data.frame(decathlon)), fit$scores)
  x <- stats::setNames(crime[1:3], c("a b", "a-b", "c"))
  twins <- cutreevar(hclustvar(x), 2)
  expect_fault(predict(twins, data.frame(x)), "missing_columns", "`a b`")
})

test_that("columns without names must be just those of training", {
  x <- unname(as.matrix(mtcars))
  fit <- clustvar(x, 2)
  expect_same(predict(fit, x), fit$scores)
  expect_fault(predict(fit, cbind(1:32, x)), "size", "1 more column")
  expect_caution(fit <- clustvar(cbind(x, 1), 2), "dropped")
  expect_same(predict(fit, cbind(x, 1)), fit$scores)
  fit <- clustvar(~ X1 + X2 + X3, x, 2)
  expect_same(predict(fit, x), fit$scores)
})

test_that("a column in another coding is an error, but no rare category", {
  fit <- clustvar(iris, 2)
  recoded <- transform(iris, Species = as.integer(Species))
  expect_fault(predict(fit, recoded), "unseen", '"1".*"setosa"')
  expect_caution(predict(fit, recoded[1, ]), "unseen")
})

test_that("coefficients of ranks cannot pass for those of the columns", {
  fits <- list(
    clustvar(mtcars, 2, ranks = TRUE), pcamix(mtcars, ranks = TRUE),
    factor_analysis(mtcars, 2, ranks = TRUE)
  )
  for (fit in fits) {
    expect_fault(coef(fit), "ranks", "predict")
    table <- if (is.list(fit$coef)) fit$coef[[1]] else fit$coef
    expect_match(rownames(table)[-1], "^rank\\(")
  }
})
