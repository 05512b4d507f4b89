local_plan <- function(..., env = parent.frame()) {
  skip_on_cran()
  skip_if_not_installed("future")
  old <- future::plan(...)
  withr::defer(future::plan(old), env)
}

results <- function(distribute) {
  withr::local_seed(1)
  stab <- stability(hclustvar(wine), 15, FALSE, 2:6, distribute)
  part <- kmeansvar(wine, init = 5, nstart = 9, distribute = distribute)
  list(stab, part, runif(1))
}

test_that("one seed gives one result on every plan", {
  expected <- results(FALSE)
  local_plan("sequential")
  expect_identical(results(TRUE), expected)
  local_plan("multisession", workers = 2)
  expect_identical(results(TRUE), expected)

  skip_if_not_installed("future.apply")
  shards <- split(wine, rep(1:3, 7))
  moments <- do.call(c, future.apply::future_lapply(shards, var_moments))
  expect_same_tree(hclustvar(moments), hclustvar(wine))
})

test_that("a worker that dies gives an error, not a partial result", {
  skip_unless_linux()
  local_plan("multisession", workers = 2)
  resample <- function() stability(hclustvar(wine), 4, FALSE, distribute = TRUE)
  expect_s3_class(resample(), "clustab")

  # One worker dies on starting its share, so it cannot finish first.
  suppressMessages(future::value(future::future(trace(
    "run_engine", quote(tools::pskill(Sys.getpid(), tools::SIGKILL)),
    print = FALSE, where = asNamespace("clustvar")
  ))))
  expect_fault(resample(), "worker")
})

test_that("no worker stays busy after another has failed", {
  skip_on_cran()
  skip_if_not_installed("future")
  old <- future::plan(future::multisession, workers = 2)
  withr::defer(future::plan(old))
  work <- function(task) if (task == 1) stop("failed") else Sys.sleep(2)
  environment(work) <- baseenv()
  expect_error(distribute_tasks(list(1, 2), work), "failed")
  expect_equal(future::nbrOfFreeWorkers(), 2)
})
