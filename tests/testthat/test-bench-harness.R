# The benchmark's verdicts, on calls whose results do not depend on time.

checkout <- normalizePath(test_path("..", ".."))
skip_if_not(file.exists(file.path(checkout, "bench", "harness.R")))
harness <- new.env()
sys.source(file.path(checkout, "bench", "harness.R"), harness)

run_case <- function(case, with_slow = FALSE) {
  case <- eval(substitute(case), harness)
  suppressMessages(withr::with_dir(checkout, harness$run_case(case, with_slow)))
}

test_that("answers and targets are judged on either side of their limits", {
  report <- run_case(case("sums", 1:4,
    first = contender("base", sum(x), value, loss = value, once = TRUE),
    near = contender("base", 10.001, value, tolerance = 1e-3, once = TRUE),
    far = contender("base", 10.001, value, once = TRUE),
    short = contender("base", c(10, 10), value, once = TRUE),
    targets = list(
      at_most(10, "sum", first$loss), at_most(9, "sum", first$loss),
      at_least(10, "sum", first$loss), at_least(11, "sum", first$loss)
    )
  ))
  expect_identical(report$times$answer, c("", "same", "DIFFERS", "DIFFERS"))
  expect_identical(report$targets$verdict, rep(c("met", "MISSED"), 2))
})

test_that("slow calls wait to be asked for, and absent peers are passed over", {
  verdicts <- function(with_slow) {
    report <- run_case(with_slow = with_slow, case("sums", 1:4,
      slow = contender("base", sum(x), loss = value, slow = TRUE, once = TRUE),
      peer = contender("not.installed", sum(x), loss = value),
      targets = list(
        at_most(10, "sum", slow$loss), at_most(10, "sum", peer$loss)
      )
    ))
    report$targets$verdict
  }
  expect_identical(verdicts(FALSE), c("not run", "not run"))
  expect_identical(verdicts(TRUE), c("met", "not run"))
})

test_that("a call that fails stops the benchmark", {
  expect_error(
    run_case(case("quit", 1:4, only = contender("base", quit(status = 1)))),
    "A benchmark process failed"
  )
})
