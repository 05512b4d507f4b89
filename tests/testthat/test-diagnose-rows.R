test_that("people who give one answer throughout are named", {
  x <- na.omit(package_data("bfi", "psych")[1:25])
  expect_silent(clustvar(x))
  x[1:250, ] <- c(1, 6)
  warning <- expect_caution(clustvar(x), "uniform", "one answer")
  expect_all(1:250 %in% warning$rows)
  expect_identical(clustvar(x[-warning$rows, ])$choice$k, 5L)
})

test_that("boxes behind a filter question are named, with a line to run", {
  x <- with_a_filter_question()
  warning <- expect_caution(suppressMessages(clustvar(x)), "unasked", "`asked`")
  expect_identical(warning$rows, 1:200)
  eval(str2lang(warning$code))
  expect_caution(clustvar(x[-(1:200), -1]), "no_structure")
  expect_all(is.na(x[1:200, -1]))
})

test_that("such people are found as counts too", {
  x <- rbind(na.omit(package_data("bfi", "psych")[1:900, 1:25]), 1, 6)
  counts <- c(rep(1, nrow(x) - 2), 50, 50)
  expect_caution(
    clustvar(x, weights = counts, weight_type = "counts"), "uniform"
  )
})
