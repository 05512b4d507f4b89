skip_if_not_installed("recipes")
x <- cbind(mixed(120, 9, k = 3), y = 1:120)
train <- x[1:100, ]
test <- x[101:120, ]

recipe_of <- function(data = train, ...) {
  recipes::recipe(y ~ ., data) |>
    step_clustvar(recipes::all_predictors(), ..., id = "step")
}

test_that("scores are learned from the training rows, which are not kept", {
  prepped <- recipes::prep(recipe_of(num_clusters = 3), retain = FALSE)
  baked <- recipes::bake(prepped, test)
  expect_named(baked, c("y", paste0("cluster", 1:3)))
  expected <- predict(clustvar(train[1:9], 3), test)
  expect_close(unname(as.matrix(baked[-1])), unname(expected))
  expect_equal(nrow(recipes::bake(prepped, test[0, ])), 0)

  size <- function(rows) {
    prepped <- recipes::prep(recipe_of(train[rows, ], num_clusters = 3))
    object.size(prepped$steps[[1]][c("res", "variables")])
  }
  expect_identical(size(rep(1:100, 20)), size(1:100))
})

test_that("representatives are original columns", {
  prepped <- recipes::prep(
    recipe_of(output = "representatives", num_clusters = 3)
  )
  chosen <- unlist(selvar(clustvar(train[1:9], 3), 1, by = "ratio"))
  expect_setequal(names(recipes::bake(prepped, test)), c(chosen, "y"))
  table <- tidy(prepped, 1)
  expect_setequal(table$terms[table$representative], chosen)
})

test_that("frequency weights are used, and importance weights are not", {
  counts <- rep(1:4, 25)
  loadings <- function(data) {
    tidy(recipes::prep(recipe_of(data, num_clusters = 3)), 1)$value
  }
  frequent <- transform(train, w = hardhat::frequency_weights(counts))
  expect_close(loadings(frequent), loadings(train[rep(1:100, counts), ]))
  important <- transform(train, w = hardhat::importance_weights(counts))
  expect_close(loadings(important), loadings(train))
})

test_that("the step prints, tunes and selects as recipes' own do", {
  untrained <- recipe_of(num_clusters = hardhat::tune())
  expect_identical(
    generics::tunable(untrained)$name,
    c("num_clusters", "explain", "max_eigen", "min_loading")
  )
  expect_identical(generics::tune_args(untrained)$name, "num_clusters")
  expect_true("clustvar" %in% generics::required_pkgs(untrained))
  expect_identical(tidy(untrained, 1)$terms, "recipes::all_predictors()")
  untrained$steps[[1]] <- update(untrained$steps[[1]], num_clusters = 50)
  prepped <- recipes::prep(untrained)
  expect_length(recipes::bake(prepped, NULL), 10)
  printed <- capture.output(
    writeLines(capture.output(print(prepped), type = "message"))
  )
  expect_match(printed, "Cluster scores from", all = FALSE)
  expect_error(recipes::bake(prepped, test[-1]), "x1")

  none <- recipes::prep(step_clustvar(recipes::recipe(y ~ ., train)))
  expect_named(recipes::bake(none, test), names(test))
  expect_equal(nrow(tidy(none, 1)), 0)
  one <- recipes::prep(step_clustvar(recipes::recipe(y ~ ., train), x1))
  expect_close(cor(recipes::bake(one, NULL)$cluster1, train$x1), 1)
})

test_that("the step takes gaps, ranks and sampling weights", {
  bake_with <- function(data, ...) {
    prepped <- recipes::prep(recipe_of(data, num_clusters = 3, ...))
    unname(as.matrix(recipes::bake(prepped, data)[paste0("cluster", 1:3)]))
  }
  scores <- function(...) unname(clustvar(train[1:9], 3, ...)$scores)
  train[1:30, c(1, 8)] <- NA
  expect_close(bake_with(train), scores())
  expect_close(bake_with(train, missing = "mean"), scores(missing = "mean"))
  # The step's ranks come from a summary, so the fit's own cannot be matched.
  prepped <- recipes::prep(recipe_of(train, num_clusters = 3, ranks = TRUE))
  exact <- clustvar(train[1:9], 3, ranks = TRUE)
  expect_identical(prepped$steps[[1]]$res$coef, exact$coef)
  expect_gt(min(diag(cor(bake_with(train, ranks = TRUE), exact$scores))), 0.999)
  weights <- runif(100)
  important <- transform(train, w = hardhat::importance_weights(weights))
  expect_close(bake_with(important, weight_type = "sampling"), scores(weights))
})

test_that("ranks are kept as a bounded summary", {
  x <- data.frame(exp(blocks(20000, 3, 1)), y = 0)
  prepped <- recipes::prep(recipe_of(x, num_clusters = 1, ranks = TRUE))
  expect_lt(object.size(prepped$steps[[1]]$res), 3 * 2002 * 16 + 2e4)
  exact <- unname(clustvar(x[1:3], 1, ranks = TRUE)$scores[, 1])
  expect_close(recipes::bake(prepped, x)$cluster1, exact, 0.001 * sqrt(36))
})

test_that("the step loses no unrelated predictor, and takes thresholds", {
  train$other <- noise(100, 1)[, 1]
  baked <- function(...) {
    names(recipes::bake(recipes::prep(recipe_of(train, ...)), NULL))
  }
  expect_identical(baked(), baked(min_loading = 0.7))
  expect_true("other" %in% baked(output = "representatives"))
  scores <- function(count) c("y", paste0("cluster", seq_len(count)))
  expect_identical(baked(num_clusters = 3, unrelated = "alone"), scores(4))
  expect_identical(baked(num_clusters = 3, unrelated = "drop"), scores(3))
  expect_identical(
    baked(explain = 0.9, keep_levels = FALSE),
    scores(clustvar(train[-10], explain = 0.9)$k)
  )
  expect_error(baked(num_clusters = 2, min_loading = 0.5), "only one")
})

test_that("a step on ranks keeps nobody's value", {
  x <- as.data.frame(exp(blocks(300, 6, 2)))
  recipe <- recipes::recipe(~., x)
  step <- step_clustvar(recipe, dplyr::everything(), ranks = TRUE)
  kept <- rapply(
    attributes(recipes::prep(step)$steps[[1]]$res$rec), identity, "numeric"
  )
  expect_gt(length(kept), 600)
  expect_false(any(unlist(x) %in% kept))
})

bake_default <- function(formula, data, ...) {
  recipes::recipe(formula, data) |>
    step_clustvar(recipes::all_predictors(), ...) |>
    recipes::prep()
}

test_that("by default the step keeps the signal, of factors too", {
  skip_if_not_installed("recipes")
  ames <- package_data("ames", "modeldata")
  x <- ames[c("Sale_Price", "Neighborhood", "Latitude", "Gr_Liv_Area")]
  prepared <- bake_default(Sale_Price ~ ., x)
  baked <- recipes::bake(prepared, x)
  expect_all(vapply(baked, is.numeric, NA))
  fit <- function(data) summary(lm(Sale_Price ~ ., data))$r.squared
  expect_gt(fit(baked), fit(x) - 0.01)
  variables <- tidy(prepared, 1)
  expect_gte(min(variables$value), 0.7)
  expect_lt(variables$kept[1], 0.05)
  expect_length(
    recipes::bake(bake_default(Sale_Price ~ ., x, keep_levels = FALSE), x), 3
  )
  x$Neighborhood[1] <- NA
  expect_false(anyNA(recipes::bake(prepared, x)))
})

test_that("the outcome can choose the representatives", {
  skip_if_not_installed("recipes")
  prepared <- bake_default(
    mpg ~ ., mtcars, num_clusters = 3, output = "representatives",
    by = "outcome"
  )
  variables <- tidy(prepared, 1)
  r <- abs(cor(mtcars[variables$terms], mtcars$mpg))[, 1]
  expect_identical(
    variables$representative, unname(r == ave(r, variables$cluster, FUN = max))
  )
  expect_fault(
    bake_default(~., mtcars, by = "outcome"), "argument", "one outcome"
  )
})

test_that("the step takes signs and covariates", {
  skip_if_not_installed("recipes")
  prepared <- bake_default(
    mpg ~ ., mtcars, num_clusters = 3, signed = TRUE, adjust = ~am
  )
  baked <- recipes::bake(prepared, mtcars)
  expected <- clustvar(mtcars[-1], 3, signed = TRUE, adjust = ~am)$scores
  expect_named(baked, c("am", "mpg", colnames(expected)))
  expect_close(unname(as.matrix(baked[-(1:2)])), unname(expected))
})

test_that("the printed step counts what went in and came out", {
  recipe <- recipes::recipe(~., wine)
  prepared <- recipes::prep(step_clustvar(recipe, recipes::all_predictors()))
  count <- ncol(recipes::bake(prepared, wine))
  expect_output(
    suppressMessages(print(prepared$steps[[1]])),
    sprintf(
      "31 columns in, %d out: %d scores, and 5 indicators", count, count - 5
    )
  )
})

test_that("the step takes `min_size` as `clustvar()` does", {
  x <- as.data.frame(cbind(blocks(200, 12, 2), blocks(200, 2, 1, 2)[, 2:1] + 0))
  names(x) <- paste0("x", 1:14)
  step <- step_clustvar(
    recipes::recipe(~., x), recipes::all_predictors(), min_size = 3
  )
  expect_identical(
    tidy(recipes::prep(step), 1)$cluster,
    unname(clustvar(x, min_size = 3)$cluster)
  )
})
