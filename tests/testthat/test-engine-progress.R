progress_output <- function(...) {
  run_script(bquote({
    options(cli.dynamic = TRUE, ..(list(...)))
    x <- matrix(runif(100 * 500), 100)
    invisible(hclustvar(x))
    cat("short call done\n", file = stderr())
    # On many cores the work would end before the bar is due.
    options(clustvar.threads = 1)
    setTimeLimit(elapsed = 3, transient = TRUE)
    try(stability(hclustvar(x), 1e4, FALSE), silent = TRUE)
  }, splice = TRUE))
}

test_that("long work shows a bar in the console, and none in a report", {
  skip_unless_linux()
  console <- progress_output()
  expect_identical(console[1], "short call done")
  expect_match(console[2], "Resampling.*%")
  expect_identical(progress_output(knitr.in.progress = TRUE), "short call done")
})

test_that("the delay of the bar counts from the start of the user's call", {
  within_one_call <- function() {
    first <- call_started()
    Sys.sleep(0.02)
    call_started() - first
  }
  environment(within_one_call) <- asNamespace("clustvar")
  expect_identical(within_one_call(), 0)
})
