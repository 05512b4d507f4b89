x <- small_mixed()
x[c(2, 9), c(1, 8)] <- NA
weights <- rep(c(1, 3, 0, 2), 10)
repeated <- x[rep(1:40, weights), ]

test_that("integer weights equal repeated rows", {
  fields <- c("var", "coef", "wss", "E")
  fits <- list(
    function(...) cutreevar(hclustvar(...), 3)[fields],
    function(...) cutreevar(divclustvar(...), 3)[fields],
    function(...) kmeansvar(..., init = 3, nstart = 3)[fields],
    function(...) clustvar(...)[fields],
    function(...) pcamix(...)[c("eig", "quanti", "levels", "coef")],
    function(...) pcarot(pcamix(...), 3)[c("eig", "sqload", "coef")],
    similarity
  )
  for (fit in fits) {
    withr::local_seed(1)
    weighted <- fit(x, weights = weights, weight_type = "counts")
    expect_equal(weighted, withr::with_seed(1, fit(repeated)))
  }
})

test_that("only the ratios of weights matter, and every row is scored", {
  part <- cutreevar(hclustvar(x, weights = weights), 3)
  tiny <- cutreevar(hclustvar(x, weights = weights * 1e-300), 3)
  expect_close(tiny$scores, part$scores)
  expect_same(predict(part, x), part$scores)
})

test_that("negative, missing and all-zero weights are errors", {
  fit <- function(weights) hclustvar(x, weights = weights)
  expect_fault(fit(replace(weights, 5, -1)), "argument", "not -1.*row 5")
  expect_fault(fit(replace(weights, 5, NA)), "argument", "not NA")
  expect_fault(fit(0 * weights), "argument", "positive")
  expect_fault(fit(1:3), "argument", "each of the 40 rows")
})

test_that("counts are resampled and judged as their repeated rows", {
  cells <- as.data.frame(HairEyeColor)
  rows <- cells[rep(1:32, cells$Freq), 1:3]
  counted <- hclustvar(cells[1:3], weights = cells$Freq, weight_type = "counts")
  resample <- function(tree) withr::with_seed(1, stability(tree, 30, FALSE))
  expect_same(resample(counted)$matCR, resample(hclustvar(rows))$matCR)
  expect_equal(choose_k(counted)$p_value, choose_k(hclustvar(rows))$p_value)
  automatic <- hclustvar(cells[1:3], weights = cells$Freq)
  expect_fault(resample(automatic), "weights", "mean index.*weight_type")

  many <- hclustvar(x, weights = weights * 1e9, weight_type = "counts")
  expect_gt(min(resample(many)$meanCR), 0.99)
})

test_that("sampling weights give no structure to noise", {
  x <- noise(200, 10)
  weights <- sample(50:150, 200, TRUE)
  choose <- function(...) choose_k(hclustvar(x, weights = weights, ...))
  sampled <- expect_silent(choose(weight_type = "sampling"))
  expect_false(sampled$structure)
  expect_equal(sampled, choose_k(hclustvar(x, weights = weights / 7.3)))
  expect_true(expect_silent(choose(weight_type = "counts"))$structure)
  expect_fault(choose(), "weights", "unrelated")
  expect_fault(factor_analysis(x, 1, weights = weights), "weights")
  moments <- var_moments(x, weights)
  expect_false(choose_k(hclustvar(moments, weight_type = "sampling"))$structure)
  expect_fault(
    hclustvar(x, weights = weights / 7, weight_type = "counts"), "argument"
  )
})

test_that("the automatic reading is silent when no verdict turns on it", {
  x <- blocks(300, 12, 3)
  expect_silent(clustvar(x, weights = sample(3, 300, TRUE)))
})

test_that("an identifier is judged on what the weights stand for", {
  x <- data.frame(blocks(12, 3, 1), town = letters[1:12])
  fit <- function(...) clustvar(x, 2, weights = 11:22, ...)
  expect_identical(fit(weight_type = "counts")$dropped, character())
  expect_caution(fit(weight_type = "sampling"), "dropped", "`town`")
  expect_fault(fit(), "weights", "`town`")
})

test_that("weights can be a column, by its name or by a formula", {
  x <- mtcars[1:6]
  w <- rep(c(0.5, 2), 16)
  table <- cbind(x, w)
  calls <- list(
    \(...) clustvar(...)$scores, \(...) hclustvar(...)$height,
    \(...) kmeansvar(..., init = rep(1:2, 3))$wss, \(...) similarity(...),
    \(...) divclustvar(...)$height, \(...) pcamix(...)$eig,
    \(...) factor_analysis(...)$loadings, \(...) divclust(..., K = 3)$height,
    \(...) drop_redundant(..., cutoff = 0.8)$kept,
    \(...) sir(..., y = mtcars$qsec)$directions,
    \(...) similarity(var_moments(...)),
    \(...) as_clustvar(..., key = list(c("disp", "hp")))$scores,
    \(...) tidy(validate_clusters(clustvar(x, 2), ..., B = 9))$strength
  )
  for (call in calls) {
    expected <- call(x, weights = w)
    expect_identical(call(table, weights = "w"), expected)
    expect_identical(call(table, weights = ~w), expected)
  }
  expected <- clustvar(x, weights = w^2)$scores
  expect_identical(clustvar(~., table, weights = ~ w^2)$scores, expected)
  expect_identical(
    clustvar(~ mpg + hp + wt, table, weights = "w")$scores,
    clustvar(x[c("mpg", "hp", "wt")], weights = w)$scores
  )
  expect_fault(clustvar(x, weights = "w"), "argument", "`weights`")
})

test_that("a column that equals the weights is no variable, but for I()", {
  expect_message(
    fit <- hclustvar(mtcars, weights = mtcars$carb), "`carb`: the same",
    class = "clustvar_message_weights"
  )
  expect_identical(fit$height, hclustvar(mtcars, weights = "carb")$height)
  expect_identical(hclustvar(mtcars, weights = I(mtcars$carb))$rec$p, 11L)
  expect_caution(var_moments(mtcars, mtcars$carb), "weights", "give its name")
})

test_that("a code for a missing value is no weight", {
  x <- cbind(crime, w = c(999, rep(1:3, 5)))
  book <- update(var_codebook(x), "w", missing = 999)
  for (weights in list("w", ~ w / 2, x$w)) {
    expect_fault(
      suppressMessages(hclustvar(x, weights = weights, codebook = book)),
      "argument", "weights in `w` are missing"
    )
  }
  expect_fault(var_moments(x, "w", book), "argument", "are missing")
  expect_fault(sir(x[-1], x[[1]], weights = "w", codebook = book), "argument")
})

test_that("a formula of two groups crosses them", {
  fit <- clustvar(mtcars[c(1, 3:7)], 2)
  found <- validate_clusters(fit, mtcars, by = ~ vs + am, B = 19)$clusters
  expect_identical(unique(found$group), c("0, 0", "0, 1", "1, 0", "1, 1"))
  expect_identical(found$n[1:4], as.vector(table(mtcars$am, mtcars$vs)))
})

test_that("new rows are related with their weights, as the fit's own are", {
  for (w in list(rep(1:4, 8), rep(c(0.5, 1.5, 2, 1), 8))) {
    x <- cbind(mtcars[1:7], w)
    fit <- clustvar(x, 2, weights = "w", weight_type = "auto")
    related <- function(...) relate_clusters(fit, mtcars[8:11], ...)[1:2]
    expect_equal(related(newdata = x, weights = "w"), related())
    expect_caution(related(newdata = x), "unweighted")
  }
})
