for (name in names(coded_tables)) {
  test_that(paste("codes give the fit of NA in their place:", name), {
    case <- coded_tables[[name]]()
    clean <- replace(case$x, case$is_code, NA)
    fit <- quiet_fit(case$x)
    expect_same(fit$scores, quiet_fit(clean)$scores)
    expect_same(expect_silent(predict(fit, case$x)), fit$scores)
    expect_identical(
      sum(fit$treated$cells[fit$treated$action == "missing"]), sum(case$is_code)
    )
    expect_output(print(fit), "Inferred: .*read as missing")
  })
}

test_that("values that only look like codes stay", {
  repeated <- withr::with_seed(1, mtcars[sample(32, 400, TRUE), ])
  for (x in list(with_price_tiers(), days_per_week(), repeated)) {
    expect_false(anyNA(expect_silent(clustvar(x))$rec$X))
  }
})

test_that("a value that may be a code is kept, with a line that settles it", {
  incomes <- with_a_top_code()
  warning <- expect_caution(fit <- clustvar(incomes), "unsure", "`gain`: 99999")
  expect_false(anyNA(fit$rec$X))
  expect_identical(var_codebook(fit)$basis[4], "unsure")
  eval(str2expression(warning$code))
  fit <- expect_silent(clustvar(incomes, codebook = codebook))
  expect_identical(which(is.na(fit$rec$X$gain)), 1:25)
})

test_that("a rare end of most items is in doubt, and its line moves the end", {
  x <- rated(traits(2000))
  x[cbind(1:12, 1:12)] <- 0
  warning <- expect_caution(clustvar(x), "unsure", "0 may stand")
  eval(str2expression(warning$code))
  expect_all(codebook$low == 1)
  expect_same(
    expect_silent(clustvar(x, codebook = codebook))$scores,
    clustvar(replace(x, x == 0, NA))$scores
  )
})

test_that("counts have neither codes nor ends", {
  withr::local_seed(1)
  for (shape in list(c(50, 6), c(200, 2000), c(5000, 30))) {
    for (mean in c(0.1, 1, 4)) {
      counts <- matrix(rnbinom(prod(shape), 2, mu = mean), shape[1])
      book <- var_codebook(counts)
      expect_all(book$missing == "" & book$basis == "stated")
    }
  }
})

test_that("what is inferred does not depend on the order of the columns", {
  x <- coded_tables$two_batteries()$x
  backwards <- var_codebook(rev(x))[14:1, ]
  expect_equal(backwards, var_codebook(x), ignore_attr = "row.names")
})

test_that("real files give the fit of their cleaned twins", {
  skip_if_not_installed("haven")
  real <- readRDS(original_file("real.rds"))
  attitudes <- real$afrobarometer[grep(
    "^Q(43|44|56)", names(real$afrobarometer)
  )]
  pairs <- list(
    list(real$election[grep("^Q76_", names(real$election))], \(x) x > 10),
    list(attitudes, \(x) x < 0 | x > 4), list(real$values, \(x) x > 6),
    list(real$air, \(x) x == -200), list(real$heloc[-1], \(x) x < 0)
  )
  for (pair in pairs) {
    numbers <- as.data.frame(lapply(pair[[1]], as.double), check.names = FALSE)
    clean <- ignoring_gaps(clustvar(replace(numbers, pair[[2]](numbers), NA)))
    expect_same(expect_silent(clustvar(pair[[1]]))$scores, clean$scores)
  }
  expect_close(
    clustvar(haven::as_factor(attitudes))$scores, clustvar(attitudes)$scores
  )
})

test_that("a rare answer within the ends of its battery is no code", {
  counts <- list(
    c(869, 68, 101, 26, 13, 18, 8, 7, 11, 2, 62),
    c(968, 77, 89, 21, 2, 7, 2, 0, 2, 2, 15),
    c(1086, 36, 19, 7, 5, 10, 0, 1, 1, 2, 18)
  )
  x <- lapply(counts[c(1, 1, 1, 1, 2, 3)], function(n) sample(rep(0:10, n)))
  book <- var_codebook(stats::setNames(as.data.frame(x), paste0("q", 1:6)))
  expect_identical(book$high, rep(10, 6))
  expect_identical(book$missing, rep("", 6))
})

test_that("a formula computes its terms after the codebook", {
  x <- rated(traits(200, 3))
  x[1:20, 1] <- 9
  names(x) <- c("a", "b", "c")
  book <- update(var_codebook(x), names(x), ends = c(1, 5), missing = 9)
  expect_close(
    clustvar(~ log(a) + b + c, x, k = 1, codebook = book)$scores,
    clustvar(~ log(a) + b + c, replace(x, x == 9, NA), k = 1)$scores
  )
})

test_that("common answers beyond a rare one stay, beside a shorter battery", {
  schooling <- rep(1:8, c(276, 691, 38, 334, 236, 836, 18, 622))
  x <- rated(traits(length(schooling)), 6)
  x[c("mother", "father")] <- list(sample(schooling), sample(schooling))
  fit <- ignoring_doubts(clustvar(x))
  expect_identical(nrow(fit$treated), 0L)
})
