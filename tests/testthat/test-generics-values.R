objects <- c(sample_objects(), old_sir = list(fixture("format-1")$sir))

test_that("every generic gives something, or says that it means nothing", {
  local_null_device()
  generics <- c(
    "coef", "fitted", "nobs", "labels", "as.data.frame", "biplot", "screeplot",
    "tidy", "glance", "augment"
  )
  objects$sir <- sir(crime[1:3], crime[[4]], ndim = 2)
  objects$pmf <- pmf(crime, 2, nstart = 1)
  refused <- character()
  for (name in setdiff(names(objects), "var_moments")) {
    for (generic in generics) {
      value <- tryCatch(
        do.call(generic, list(objects[[name]])),
        clustvar_error_argument = function(error) {
          refused <<- c(refused, paste(generic, name))
        }
      )
      expect_gt(length(value), 0, label = paste(generic, name))
    }
  }
  expect_no_match(refused, " (clustvar|pcamix|factor_analysis|sir)$")
  expect_no_match(refused, "^(labels|as.data.frame|tidy|glance)")
  expect_fault(coef(objects$hclustvar), "argument", "cutreevar")
})

test_that("the coefficients give the scores", {
  for (fit in objects[c("clustvar", "pcamix")]) {
    expect_same(cbind(1, fit$rec$Y) %*% coef(fit), fitted(fit))
    expect_identical(nobs(fit), 21L)
  }
  fit <- objects$pmf
  scaled <- sweep(as.matrix(crime) - fitted(fit), 2, fit$sigma, "/")
  expect_close(sum(scaled^2), fit$Q, 1e-9)
  tree <- objects$hclustvar
  expect_identical(labels(tree), labels(as.dendrogram(tree)))
})

test_that("`augment()` keeps the types of the training rows", {
  x <- data.frame(
    day = .Date(19000 + c(1:19, NA)), count = 20:1, flag = c(TRUE, FALSE),
    time = as.POSIXct("2024-01-01", "Asia/Tokyo") + (1:20)^2,
    text = letters[1:4],
    grade = ordered(c("low", "high"), c("low", "none", "high")),
    wait = as.difftime(sqrt(1:20), units = "hours")
  )
  x <- `row.names<-`(x[(1:20 * 7) %% 20 + 1, ], NULL)
  for (fit in list(clustvar(x, 2, ranks = TRUE), pcamix(x))) {
    expect_identical(as.data.frame(augment(fit)[names(x)]), x)
    expect_equal(augment(fit), augment(fit, x))
  }
})

test_that("igraph's `sir` and ours work in either order of loading", {
  skip_unless_linux()
  skip_if_not_installed("igraph")
  saved <- normalizePath(test_path("fixtures", "format-1.rds"))
  use_both <- function(order, saved) {
    lapply(order, library, character.only = TRUE)
    grDevices::pdf(NULL)
    # igraph cannot plot epidemics that all end at once.
    set.seed(1)
    objects <- list(
      igraph::sir(igraph::make_ring(20), 1, 1, no.sim = 30),
      clustvar::sir(mtcars[3:4], mtcars$mpg), readRDS(saved)$sir
    )
    lapply(objects, plot)
    vapply(objects, function(x) utils::capture.output(print(x))[1], "")
  }
  for (order in list(c("igraph", "clustvar"), c("clustvar", "igraph"))) {
    printed <- callr::r(use_both, list(order, saved))
    expect_identical(startsWith(printed, "Sliced"), c(FALSE, TRUE, TRUE))
  }
})

test_that("rows of weight zero are no observations, as in lm()", {
  weights <- rep(c(0, 1.5, 2, 1), 8)
  expected <- nobs(lm(mpg ~ wt, mtcars, weights = weights))
  fits <- list(
    clustvar(mtcars, 2, weights = weights), pcamix(mtcars, weights = weights),
    hclustvar(mtcars, weights = weights),
    divclust(mtcars, 3, weights = weights),
    factor_analysis(mtcars, 2, weights = weights)
  )
  for (fit in fits) {
    expect_identical(c(nobs(fit), glance(fit)$nobs), c(expected, expected))
  }
})
