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
