test_that("a long tail keeps its order, but for the wildest 2% of the cells", {
  x <- half_near_zero()
  fit <- clustvar(x)
  expect_setequal(fit$treated$variable, names(x)[1:3])
  expect_output(print(fit), "long tails shortened in 3 variables")
  for (name in names(x)[1:3]) {
    usual <- x[[name]] <= quantile(x[[name]], 0.98)
    expect_identical(rank(fit$rec$Z[usual, name]), rank(x[usual, name]),
      ignore_attr = TRUE
    )
  }
  expect_equal(unname(fit$cluster), rep(fit$cluster[c(1, 4)], each = 3),
    ignore_attr = TRUE
  )
})

test_that("two forms of one amount stay twins", {
  x <- in_two_units()
  expect_gt(cor(clustvar(x)$rec$Z)[1, 2], 0.98)
  expect_length(drop_redundant(x, cutoff = 0.98)$kept, 2)
})

test_that("a rating is never shortened", {
  x <- rated(traits(2000))
  x[[1]] <- rep(c(1, 2, 5), c(1900, 90, 10))
  book <- update(var_codebook(x), names(x), "rating", ends = c(1, 5))
  fit <- clustvar(x, codebook = book)
  expect_identical(nrow(fit$treated), 0L)
  expect_close(cor(fit$rec$Z[, 1], x[[1]]), 1)
})

test_that("what is kept does not depend on the order of the columns", {
  x <- as.data.frame(exp(blocks(300, 30, 5)))
  kept <- drop_redundant(x, cutoff = 0.4)$kept
  expect_lt(length(kept), 30)
  expect_setequal(drop_redundant(rev(x), cutoff = 0.4)$kept, kept)
  expect_lte(max(abs(cor(x[kept]) - diag(length(kept)))), 0.4)
})

test_that("the few values of a column of zeros all stay apart", {
  x <- cbind(traits(500), n = c(1, 2, 5, 20, 100, 900, double(494)))
  expect_all(diff(clustvar(x)$rec$Z[1:6, "n"]) > 0)
})
