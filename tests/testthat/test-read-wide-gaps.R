# Tables of over 2,000 columns, and over four per row, have their gaps filled.

gap_patterns <- list(
  few = function(x) runif(length(x)) < 0.05,
  many = function(x) runif(length(x)) < 0.2,
  by_column = function(x) runif(length(x)) < runif(ncol(x), 0, 0.6)[col(x)],
  shared = function(x) row(x) <= nrow(x) / 2 & runif(ncol(x))[col(x)] < 0.5
)

with_gaps <- function(x, pattern) replace(x, gap_patterns[[pattern]](x), NA)

test_that("the shape alone chooses the method, and the fit says which", {
  x <- with_gaps(blocks(12, 2001, 2), "few")
  tree <- function(x) suppressWarnings(hclustvar(x, missing = "pairwise"))
  expect_output(print(tree(x)), "predicted from the other rows")
  skip_on_cran()
  expect_output(print(tree(x[, -1])), "left out pair by pair")
  tall <- read_table(
    with_gaps(blocks(501, 2001), "few"), reading = usual_reading()
  )
  expect_false(fills_gaps(tall))
})

test_that("planted clusters are found as well as pair by pair", {
  skip_on_cran()
  for (pattern in names(gap_patterns)) {
    x <- with_gaps(blocks(100, 2001), pattern)
    found <- function(x) {
      fit <- suppressWarnings(clustvar(x), classes = "clustvar_warning_overlap")
      rand(fit$cluster, planted(ncol(x)))
    }
    expect_gt(found(x), found(x[, -2001]) - 0.02)
  }
})

test_that("one missing cell leaves the fit of the complete table", {
  skip_on_cran()
  x <- blocks(60, 2100, 4)
  whole <- clustvar(x)
  fit <- clustvar(replace(x, 1, NA))
  expect_identical(fit$cluster, whole$cluster)
  expect_close(fit$scores[-1, ], whole$scores[-1, ], 0.01)
})

test_that("filled gaps make no clusters of noise", {
  skip_on_cran()
  for (pattern in names(gap_patterns)) {
    x <- with_gaps(noise(60, 2100), pattern)
    expect_warning(fit <- clustvar(x), class = "clustvar_warning_no_structure")
    expect_length(fit$unrelated, 2100)
  }
})

test_that("filled gaps go with every other option", {
  skip_on_cran()
  x <- as.data.frame(with_gaps(blocks(40, 2100, 3), "shared"))
  mixed <- replace(x, 1:30, lapply(x[1:30], four_levels))
  covariates <- data.frame(age = rnorm(40))
  grid <- expand.grid(
    ranks = c(FALSE, TRUE), signed = c(FALSE, TRUE), adjust = c(FALSE, TRUE),
    weights = c(FALSE, TRUE)
  )
  for (row in seq_len(nrow(grid))) {
    options <- as.list(grid[row, ])
    data <- if (options$signed) x else mixed
    options["adjust"] <- list(if (options$adjust) covariates)
    options["weights"] <- list(if (options$weights) runif(40, 0.5, 2))
    fit <- do.call(clustvar, c(list(data, 3), options))
    expect_true(fills_gaps(fit$rec))
    expect_close(predict(fit, data, adjust = options$adjust), fit$scores, 1e-9)
    unit <- cbind(source_weights(fit$rec) %||% rep(1, 40))
    again <- run_samples(unit, fit$rec, partition_study(fit, NULL))
    expect_identical(unique(c(again$agreement)), 1)
  }
})

test_that("an adjusted factor with gaps is filled as its indicator is", {
  x <- as.data.frame(blocks(60, 2100, 3))
  covariates <- data.frame(age = x$x2 + rnorm(60))
  x$x1 <- replace(x$x1 + covariates$age > 0, covariates$age > 0.5, NA)
  as_factor <- transform(x, x1 = factor(x1, labels = c("left", "right")))
  loading <- function(x) {
    fit <- clustvar(x, 3, adjust = covariates, robust = FALSE)
    fit$var[[fit$cluster[["x1"]]]]["x1", 1]
  }
  # The factor's second column weighs in the model of the rows as one more of
  # the 2,100.
  expect_close(loading(as_factor), loading(x), 1e-3)
})

test_that("a column of a few values is unrelated, and never leads a cluster", {
  x <- blocks(40, 2100, 3)
  x[-(1:3), 1:50] <- NA
  expect_warning(fit <- clustvar(x, 3), class = "clustvar_warning_overlap")
  expect_close(member_loadings(fit)$own[1:50], double(50))
})

test_that("single pairs are never judged on predicted values", {
  skip_on_cran()
  x <- blocks(40, 2100, 3)
  x[, 2] <- x[, 1]
  x[1:20, 1] <- x[21:40, 2] <- NA
  quietly <- function(code) suppressWarnings(code, "clustvar_warning_overlap")
  expect_identical(quietly(similarity(x, missing = "pairwise"))[1, 2], 0)
  dropped <- quietly(drop_redundant(x, 0.5))$dropped
  pairs <- paste(dropped$variable, dropped$explained_by)
  expect_false(any(c("x1 x2", "x2 x1") %in% pairs))
})

test_that("a row without any member scores NA, and not NaN", {
  x <- replace(blocks(50, 6, 2), cbind(1, c(1, 3, 5)), NA)
  fit <- clustvar(x, 2)
  expect_identical(
    unname(c(fit$scores[1, 1], predict(fit, x)[1, 1])), c(NA_real_, NA)
  )
  expect_false(any(is.nan(c(fit$scores, predict(fit, x)))))
})
