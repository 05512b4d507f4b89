# Debian has no butcher, so tools/check-current.sh runs this on conda-forge's R.

test_that("butcher finds the method that removes the rows", {
  fit <- clustvar(mtcars)
  for (small in list(butcher::axe_data(fit), butcher::butcher(fit))) {
    expect_null(small$scores)
    expect_identical(predict(small, mtcars), predict(fit, mtcars))
  }
})
