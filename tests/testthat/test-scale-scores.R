test_that("means are psych's, and sums their multiples", {
  x <- big_five()
  fit <- as_clustvar(x, big_five_keys)
  expected <- psych::scoreItems(big_five_keys, x, impute = "none")$scores
  expect_close(predict(fit, type = "mean"), expected)
  expect_close(predict(fit, x[3:4, ], type = "sum"), 5 * expected[3:4, ])
  expect_close(
    predict(fit, type = "mean", ends = c(0, 6)),
    psych::scoreItems(
      big_five_keys, x, min = 0, max = 6, impute = "none"
    )$scores
  )
  standard <- predict(fit, x, type = "standard")
  expect_close(unname(apply(standard, 2, var)), rep(1, 5))
  expect_close(unname(colMeans(standard)), double(5))
})

test_that("the ends come from the levels, or from the other scales", {
  x <- big_five()
  x[1:5] <- lapply(x[1:5], pmax, 2)
  expected <- psych::scoreItems(big_five_keys, x, impute = "none")$scores
  means <- function(x, keys) predict(as_clustvar(x, keys), type = "mean")
  expect_close(means(x, big_five_keys), expected)
  rated <- as.data.frame(lapply(x, ordered, 1:6, letters[1:6]))
  expect_close(means(rated, big_five_keys[1]), expected[, 1, drop = FALSE])

  # Another battery keeps its own ends.
  x[6:10] <- lapply(x[6:10], function(item) (item - 1) * 2)
  expect_close(
    unname(means(x, big_five_keys)[, 2]), unname(expected[, 2] - 1) * 2
  )
})

test_that("codes for missing values stay out of a mean", {
  x <- big_five()
  fit <- as_clustvar(replace(x, is.na(x), 99), big_five_keys)
  clean <- as_clustvar(x, big_five_keys)
  expect_same(predict(fit, type = "mean"), predict(clean, type = "mean"))
  expect_fault(
    predict(clean, replace(x, is.na(x), 99), type = "mean"), "scale", "beyond"
  )
})

test_that("a row must have answered enough", {
  x <- big_five()
  fit <- as_clustvar(x, big_five_keys)
  x[1, 1:2] <- NA
  is_scored <- function(...) !is.na(predict(fit, x[1, ], ...)[[1]])
  for (type in c("component", "mean")) {
    scored <- vapply(c(0.6, 0.7, 1, 3, 4), FUN.VALUE = NA, function(least) {
      is_scored(type = type, min_answered = least)
    })
    expect_identical(scored, c(TRUE, FALSE, FALSE, TRUE, FALSE))
  }
  expect_identical(
    unname(is.na(predict(fit, min_answered = 1)[, 1])),
    !complete.cases(big_five()[1:5])
  )
})

test_that("members that are not on one scale have no mean", {
  mean_of <- function(x) predict(as_clustvar(x, list(names(x))), type = "mean")
  expect_fault(mean_of(mtcars[c("cyl", "disp")]), "scale", "`cyl`")
  expect_fault(mean_of(iris[4:5]), "scale", "`Species`: categorical")
  x <- big_five()[16:18]
  expect_fault(mean_of(transform(x, N1 = pmin(N1, 4))), "scale", "`N1`")
  rated <- Map(ordered, x, list(1:6, 1:6, 1:7))
  expect_fault(mean_of(rated), "scale", "`N3`: other levels")
})
