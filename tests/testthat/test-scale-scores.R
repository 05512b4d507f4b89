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
  expect_caution(
    means <- predict(clean, replace(x, is.na(x), 99), type = "mean"),
    "outside", "`A1` runs from 1 to 6, but has 99"
  )
  expect_same(means, predict(clean, type = "mean"))
})

test_that("a row must have answered enough", {
  x <- big_five()
  fit <- as_clustvar(x, big_five_keys)
  x[1, 1:2] <- NA
  is_scored <- function(...) !is.na(predict(fit, x[1, ], ...)[[1]])
  for (type in c("component", "mean")) {
    scored <- vapply(list(0.6, 0.7, "all", 3, 4), FUN.VALUE = NA, \(least) {
      is_scored(type = type, min_answered = least)
    })
    expect_identical(scored, c(TRUE, FALSE, FALSE, TRUE, FALSE))
  }
  expect_identical(
    unname(is.na(predict(fit, min_answered = "all")[, 1])),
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
  expect_fault(mean_of(rated), "scale", "`N3`: other ends")
})

test_that("one stray answer is named, and moves nobody else's sum", {
  x <- with_one_typo()
  key <- list(a = c("a1", "a2", "a3", "-a4"))
  expected <- with(x, a1 + a2 + a3 + 5 - a4)
  # Two items are too few for a battery, so only their scale shows the ends.
  pair <- as_clustvar(x, list(a = c("a1", "-a4")))
  expect_caution(sums <- predict(pair, type = "sum"), "outside", "5 in row 500")
  expect_close(unname(sums[-500]), with(x, a1 + 5 - a4)[-500])
  expect_caution(fit <- as_clustvar(x, key), "outside", "`a1`.* 5 in row 500")
  sums <- predict(fit, type = "sum", min_answered = "all")
  expect_close(unname(sums[, 1]), replace(expected, 500, NA))
  wider <- predict(fit, type = "sum", ends = c(1, 5))
  expect_close(unname(wider[, 1]), expected + 1)
})

test_that("a code in new rows stays out of a mean, however few rows trained", {
  fit <- as_clustvar(rated(traits(12, 2)), list(a = c("a1", "a2")))
  expect_caution(
    means <- predict(fit, data.frame(a1 = 99, a2 = 2), type = "mean"), "outside"
  )
  expect_identical(means[[1]], 2)
})

test_that("levels that count from zero are summed from zero", {
  x <- rated(traits(300, 4)) - 1
  fit <- as_clustvar(each_column(x, ordered, 0:4), list(a = names(x)))
  expect_close(predict(fit, type = "sum")[, 1], rowSums(x))
  expect_close(predict(fit, x, type = "sum")[, 1], rowSums(x))
})

test_that("yes-or-no items are counted, with the signs of the key", {
  x <- each_column(traits(300, 5), `>`, -0.5)
  count <- rowSums(x)
  x$a5 <- !x$a5
  words <- each_column(x, ifelse, "Yes", "No")
  for (form in list(x, words, each_column(words, factor, c("Yes", "No")))) {
    fit <- as_clustvar(form, list(a = c(paste0("a", 1:4), "-a5")))
    expect_close(predict(fit, type = "sum")[, 1], count)
    expect_gt(cor(fit$scores[, 1], count), 0.99)
  }
  boxes <- each_column(x, ifelse, "x", NA)
  book <- update(var_codebook(boxes), names(x), type = "rating")
  expect_caution(
    fit <- as_clustvar(boxes, list(a = names(x)), codebook = book), "key", "a5"
  )
  expect_close(predict(fit, boxes, type = "sum")[, 1], rowSums(x))
})

test_that("the sums of a real survey are the file's own totals", {
  x <- readRDS(original_file("real.rds"))$wellbeing
  items <- function(stem, count, reversed = 0) {
    paste0(ifelse(seq_len(count) %in% reversed, "-", ""), stem, seq_len(count))
  }
  key <- list(
    toptim = items("op", 6, c(2, 4, 6)), tlifesat = items("lifsat", 5),
    tmast = items("mast", 7, c(1, 3, 4, 6, 7)), tmarlow = items("m", 10),
    tpstress = items("pss", 10, c(4, 5, 7, 8))
  )
  expect_caution(
    fit <- ignoring_gaps(as_clustvar(x, key)), "outside", "`mast2`"
  )
  x$tmast[x$mast2 %in% 5] <- NA
  expect_close(
    predict(fit, type = "sum", min_answered = "all"), as.matrix(x[names(key)])
  )
})

test_that("no `min_answered` is both a share and a number of items", {
  fit <- clustvar(airquality, 2)
  for (wrong in list(1, 1.5, 0, "any")) {
    expect_fault(predict(fit, min_answered = wrong), "argument", '"all"')
  }
})
