# Cell [x, y] is the root of the mean R squared of x's contrasts, given y.
explanations <- function(x) {
  bases <- lapply(x, function(column) {
    qr.Q(qr(model.matrix(~column)))[, -1, drop = FALSE]
  })
  root <- function(a, b) sqrt(sum(crossprod(a, b)^2) / ncol(a))
  vapply(bases, function(b) vapply(bases, root, 0, b), double(length(x)))
}

redundant_table <- function(seed) {
  withr::local_seed(seed)
  x <- as.data.frame(blocks(150, 6, 2, seed)[, rep(1:6, 4)])
  x[] <- lapply(x, function(v) v + rnorm(150, sd = runif(1, 0, 0.6)))
  x[1:9] <- Map(cut, lapply(x[1:9], rank), sample(2:8, 9, TRUE))
  stats::setNames(x, paste0("v", 1:24))
}

test_that("both guarantees hold on mixed tables", {
  for (seed in 1:20) {
    x <- redundant_table(seed)
    roots <- explanations(x)
    cutoff <- c(0.5, 0.7, 0.85, 0.95)[seed %% 4 + 1]
    by <- if (seed > 10) stats::setNames(runif(24), names(x))
    found <- drop_redundant(x, cutoff, by = by, ordinal = FALSE)
    kept <- roots[found$kept, found$kept] - diag(length(found$kept))
    expect_lte(max(kept), cutoff)
    dropped <- found$dropped
    expect_setequal(c(found$kept, dropped$variable), names(x))
    expect_all(dropped$explained_by %in% found$kept & dropped$value > cutoff)
    expect_close(
      dropped$value, roots[cbind(dropped$variable, dropped$explained_by)]
    )
  }
})

test_that("every source gives the same columns", {
  x <- as.matrix(sparse_counts(200, 900))
  x <- x[, apply(x, 2, sd) > 0]
  kept <- function(x, ...) drop_redundant(x, 0.6, ...)$kept
  expected <- kept(x, robust = FALSE)
  expect_lt(length(expected), ncol(x) - 20)
  expect_identical(
    kept(Matrix::Matrix(x, sparse = TRUE), robust = FALSE), expected
  )
  expect_identical(kept(var_moments(x)), expected)
  expect_identical(kept(var_cor(cor(x))), expected)
  of_cor <- function(...) kept(var_cor(cor(...)))
  expect_identical(kept(airquality), of_cor(airquality, use = "pairwise"))
  expect_identical(kept(rock, ranks = TRUE), of_cor(rock, method = "spearman"))
  counts <- rep(0:3, 8)
  expect_identical(
    kept(mtcars, weights = counts), of_cor(mtcars[rep(1:32, counts), ])
  )
})

test_that("`keep` forces, `by` decides, and else the hub stays", {
  withr::local_seed(1)
  hub <- rnorm(500)
  x <- data.frame(
    a = hub + rnorm(500, sd = 0.4), b = hub + rnorm(500, sd = 0.4), hub
  )
  kept <- function(...) drop_redundant(x, ...)$kept
  expect_identical(kept(), "hub")
  expect_identical(kept(keep = c("a", "hub")), c("a", "hub"))
  expect_identical(kept(by = c(a = 2, b = 1, hub = 0)), c("a", "b"))
  expect_identical(kept(0.8, by = x$b + rnorm(500, sd = 0.1)), "b")
  x$y <- cut(x$a, 3)
  expect_identical(kept(0.8, by = "y"), "a")
  expect_fault(kept(keep = "z"), "argument", '"z"')
  expect_fault(kept(by = c(a = 1)), "argument", "lacks")
})

test_that("a factor that explains a forced number is kept, with a warning", {
  x <- iris[c("Petal.Length", "Species")]
  expect_identical(drop_redundant(x)$kept, "Species")
  expect_caution(found <- drop_redundant(x, keep = "Petal.Length"), "forced")
  expect_identical(found$kept, names(x))
})

test_that("factors that share only a level for none all stay", {
  withr::local_seed(1)
  draw <- function(...) sample(c(...), 600, TRUE)
  x <- data.frame(roof = draw("tin", "tile", "felt"), door = draw("one", "two"))
  x[1:18, ] <- "no shed"
  expect_identical(drop_redundant(x)$kept, names(x))
})

test_that("no variance inflation factor is left above the limit", {
  inflation <- function(x) diag(solve(cor(x)))
  tables <- list(
    mtcars, cbind(mtcars, sum = mtcars$wt + mtcars$am), noise(20, 60)
  )
  for (x in tables) {
    forced <- colnames(x)[3]
    found <- drop_redundant(x, 0.88, forced, max_vif = 4, robust = FALSE)
    expect_lte(max(inflation(predict(found, x))), 4)
    expect_true(forced %in% found$kept)
    by_rule <- split(found$dropped, found$dropped$rule)
    expect_all(is.na(by_rule$max_vif$value) | by_rule$max_vif$value > 1)
    expect_true(all(by_rule$cutoff$explained_by %in% found$kept))
  }
  first <- drop_redundant(mtcars, 1, max_vif = 20)$dropped
  expect_close(first$value, max(inflation(mtcars)))
  expect_caution(
    drop_redundant(mtcars, keep = c("cyl", "disp"), max_vif = 2), "forced"
  )
})

test_that("the result prints, tidies and selects", {
  x <- cbind(mtcars, year = 1974)
  expect_caution(found <- drop_redundant(x, 0.85), "dropped")
  expect_output(print(found), "year +unusable")
  expect_identical(with(tidy(found), variable[kept]), found$kept)
  expect_identical(predict(found, rev(x)), x[found$kept])
  expect_identical(predict(found, as.matrix(x)), as.matrix(x[found$kept]))
  expect_fault(predict(found, iris), "missing_columns")
  expect_keeps_par(plot(found))
})

test_that("the step drops the same columns", {
  skip_if_not_installed("recipes")
  recipe <- recipes::recipe(mpg ~ ., mtcars) |>
    step_drop_redundant(recipes::all_predictors(), cutoff = 0.8, by = "outcome")
  expect_identical(generics::tunable(recipe$steps[[1]])$name, "cutoff")
  prepared <- recipes::prep(recipe)
  expected <- drop_redundant(mtcars, 0.8, by = "mpg")
  expect_named(recipes::bake(prepared, mtcars), c(expected$kept, "mpg"))
  expect_identical(tidy(prepared, 1)$terms, expected$dropped$variable)
})

test_that("a copy of a factor goes, also if the covariates explain a part", {
  x <- data.frame(division = state.division, state.x77[, 2:4])
  found <- drop_redundant(cbind(x, copy = x$division), adjust = state.region)
  expect_identical(found$kept, names(x))
})

test_that("a column with few rows does not displace full ones", {
  x <- traits(500, 3)
  x$few <- replace(rowSums(x), -(1:12), NA)
  expect_identical(drop_redundant(x, 0.7)$dropped$variable, "few")
})
