test_that("no method ignores an argument that it does not know", {
  skip_if_not_installed("ggplot2")
  skip_if_not_installed("knitr")
  local_null_device()
  generics <- list(
    print = print, summary = summary, plot = plot, predict = predict,
    coef = coef, fitted = fitted, nobs = nobs, labels = labels, tidy = tidy,
    glance = glance, augment = augment, as.data.frame = as.data.frame,
    biplot = biplot, screeplot = screeplot, as.hclust = as.hclust,
    autoplot = ggplot2::autoplot, knit_print = knitr::knit_print
  )
  ours <- getNamespaceInfo("clustvar", "S3methods")
  tried <- 0
  for (object in sample_objects()) {
    has <- ours[ours[, 2] %in% class(object), 1]
    for (name in intersect(names(generics), has)) {
      error <- expect_error(
        generics[[name]](object, surplus = 1), class = "clustvar_error_argument"
      )
      tried <- tried + identical(error$argument, "surplus")
    }
  }
  expect_gt(tried, 150)
  fit <- clustvar(mtcars, 2)
  expect_fault(tidy(fit, newdata = mtcars), "argument", "newdata")
})

test_that("what R, knitr and broom pass by convention is accepted", {
  fit <- clustvar(mtcars, 2)
  expect_output(print(list(fit), digits = 3, quote = FALSE), "2 clusters")
  expect_identical(data.frame(fit), as.data.frame(fit))
  expect_identical(tidy(fit, conf.int = FALSE), tidy(fit))
  expect_identical(nobs(fit, use.fallback = TRUE), 32L)
})

test_that("the step takes no misspelt argument for a column", {
  skip_if_not_installed("recipes")
  recipe <- recipes::recipe(~., mtcars)
  expect_fault(step_clustvar(recipe, mpg, num_comp = 2), "argument", "num_comp")
})
