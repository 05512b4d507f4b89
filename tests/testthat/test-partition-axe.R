# butcher is not in Debian, so tests/tuning has the test through its generic.

test_that("an axed fit scores new rows as before", {
  x <- each_column(rated(traits(300)), with_code, 99, 0.05)
  x$age <- rnorm(300)
  fits <- list(
    clustvar(x[1:12]), clustvar(x, adjust = ~age, weights = runif(300))
  )
  for (fit in fits) {
    axed <- axe_data.clustvar(fit)
    for (type in c("component", "standard", "mean", "sum")) {
      scores <- function(fit) suppressMessages(predict(fit, x, type = type))
      expect_identical(scores(axed), scores(fit))
    }
    expect_identical(axe_data.clustvar(axed), axed)
    expect_output(print(axed), "3 clusters")
    expect_fault(summary(axed), "no_rows")
    expect_fault(predict(axed), "no_rows")
  }
})

test_that("nothing in an axed fit grows with the rows, or is a cell of one", {
  axed <- function(rows) {
    x <- data.frame(blocks(rows, 6, 2), age = rnorm(rows))
    rownames(x) <- paste0("patient", seq_len(rows))
    settings <- list(x[1:6], 2, weights = runif(rows), adjust = x["age"])
    serialize(axe_data.clustvar(do.call(clustvar, settings)), NULL)
  }
  expect_lt(length(axed(5000)), length(axed(100)) + 200)
  expect_length(grepRaw("patient", axed(100)), 0)
})
