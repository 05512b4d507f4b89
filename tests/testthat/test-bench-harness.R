# The benchmark's verdicts, on calls whose results do not depend on time.

checkout <- normalizePath(test_path("..", ".."))
skip_if_not(file.exists(file.path(checkout, "bench", "harness.R")))
harness <- new.env()
sys.source(file.path(checkout, "bench", "harness.R"), harness)

run_case <- function(case, with_slow = FALSE) {
  case <- eval(substitute(case), harness)
  suppressMessages(withr::with_dir(checkout, harness$run_case(case, with_slow)))
}

test_that("answers are compared with that of the first call", {
  report <- run_case(case("sums", 1:4,
    first = contender("base", sum(x), value, once = TRUE),
    near = contender("base", 10 + 1e-9, value, once = TRUE),
    far = contender("base", 10.001, value, once = TRUE),
    short = contender("base", c(10, 10), value, once = TRUE)
  ))
  expect_identical(report$answer, c("", "same", "DIFFERS", "DIFFERS"))
})

test_that("slow calls wait to be asked for, and absent peers are passed over", {
  calls <- function(with_slow) {
    run_case(with_slow = with_slow, case("sums", 1:4,
      slow = contender("base", sum(x), slow = TRUE, once = TRUE),
      peer = contender("not.installed", sum(x))
    ))$call
  }
  expect_null(calls(FALSE))
  expect_identical(calls(TRUE), "slow")
})

test_that("a call that fails stops the benchmark", {
  expect_error(
    run_case(case("quit", 1:4, only = contender("base", quit(status = 1)))),
    "A benchmark process failed"
  )
})
