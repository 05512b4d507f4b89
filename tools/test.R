# Runs the R tests on the installed package. An argument filters the test files.

filter <- commandArgs(trailingOnly = TRUE)
results <- as.data.frame(testthat::test_dir(
  "tests/testthat",
  filter = if (length(filter) > 0) filter,
  package = "clustvar", load_package = "installed",
  reporter = "check", stop_on_failure = FALSE
))
# A warning that no test expects is a fault too.
failed <- sum(results$failed, results$error, results$warning)
cat(sprintf(
  "%d passed, %d failed, %d skipped\n",
  sum(results$passed), failed, sum(results$skipped)
))
quit(status = as.integer(failed > 0))
