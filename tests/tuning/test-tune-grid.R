# Debian has no tune, so tools/check-current.sh runs this on conda-forge's R.

test_that("the thresholds can be tuned", {
  recipe <- recipes::recipe(mpg ~ ., mtcars)
  steps <- list(
    step_clustvar(recipe, -mpg, explain = hardhat::tune()),
    step_clustvar(recipe, -mpg, max_eigen = hardhat::tune()),
    step_clustvar(recipe, -mpg, min_loading = hardhat::tune()),
    step_drop_redundant(recipe, -mpg, cutoff = hardhat::tune())
  )
  withr::local_seed(1)
  folds <- rsample::vfold_cv(mtcars, 3)
  for (step in steps) {
    tuned <- tune::tune_grid(parsnip::linear_reg(), step, folds, grid = 4)
    errors <- tune::show_best(tuned, metric = "rmse")$mean
    expect_length(errors, 4)
    expect_gt(sd(errors), 0)
  }
})
