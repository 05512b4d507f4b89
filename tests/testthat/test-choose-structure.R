test_that("noise of every kind raises under 1% of alarms", {
  skip_on_cran()
  for (name in names(unrelated_tables)) {
    p_value <- function(seed) {
      tree <- do.call(hclustvar, unrelated_tables[[name]](seed))
      independence_p_value(tree$rec)
    }
    p_values <- suppressWarnings(vapply(1:400, p_value, 0))
    expect_lt(mean(p_values <= 0.001), 0.01, label = name)
    # A test that never rejects would pass that too.
    expect_gt(mean(p_values <= 0.5), 0.3, label = name)
  }
})

test_that("structure is found in skewed, sparse, gappy and small tables", {
  x <- blocks(200, 20, 4)
  tables <- list(
    skewed(), x > 1.6, short_and_long_form(x), crime, women, mixed(60, 9, 3)
  )
  for (table in tables) {
    tree <- hclustvar(table, missing = "pairwise", robust = FALSE)
    expect_lt(independence_p_value(tree$rec), 0.001)
  }
})

test_that("counts are tested as their repeated rows, with gaps too", {
  x <- cbind(n = noise(30, 3), survey(30, 2))
  x[1:5, 3:4] <- NA
  counts <- rep(0:2, 10)
  p_value <- function(...) {
    independence_p_value(hclustvar(..., missing = "mean")$rec)
  }
  expect_close(p_value(x, weights = counts), p_value(x[rep(1:30, counts), ]))
})

test_that("a thin column stands alone, and changes nothing else", {
  x <- traits(3000, c(3, 3), 0.55, seed = 2)
  expected <- clustvar(x)
  x$follow_up <- c(sample(4, 14, TRUE), rep(NA, 2986))
  fit <- clustvar(x)
  expect_identical(fit$unrelated, "follow_up")
  expect_identical(fit$cluster[1:6], expected$cluster)
  expect_close(fit$scores[, 1:2], expected$scores)
})

test_that("covariates make no clusters of independent columns", {
  finds_cluster <- function(x, ...) {
    fit <- suppressWarnings(clustvar(x, ...))
    length(fit$unrelated) < length(fit$cluster)
  }
  found <- vapply(1:20, FUN.VALUE = logical(3), function(seed) {
    set.seed(seed)
    tied <- matrix(sample(5, 4000, TRUE, c(1, 1, 2, 4, 12)), 200)
    counts <- matrix(rpois(4000, rep(c(0.3, 1.5), each = 100)), 200)
    batch <- data.frame(batch = gl(2, 100))
    c(
      finds_cluster(tied, adjust = data.frame(age = rnorm(200)), ranks = TRUE),
      finds_cluster(counts, adjust = batch),
      finds_cluster(Matrix::Matrix(counts, sparse = TRUE), adjust = batch)
    )
  })
  expect_all(rowSums(found) <= 1)
})

test_that("copies that few people answered change no other cluster", {
  x <- package_data("bfi", "psych")[1:25]
  expected <- clustvar(x)$cluster
  few <- withr::with_seed(4, sample(2800, 15))
  x[paste0("again", 1:3)] <- lapply(x[16:18], replace, -few, NA)
  expect_identical(clustvar(x)$cluster[1:25], expected)
})

test_that("a first look at a long table changes no verdict", {
  p_value <- function(x) choose_k(hclustvar(x), "gap")$p_value
  expect_identical(p_value(blocks(20000, 6, 2)), 0)
  # Evenly spaced rows of a factorial design would look related.
  design <- expand.grid(a = 1:5, b = 1:5, c = 1:750)
  expect_gt(p_value(design), 0.5)
  weak <- noise(20000, 4)
  weak[, 1] <- weak[, 1] + 0.05 * weak[, 2]
  expect_lt(p_value(weak), 1e-4)
  expect_gt(p_value(weak), 0)
})
