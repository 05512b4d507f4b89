with_gaps <- function(x, share = 0.2) {
  x <- as.data.frame(x)
  x[] <- lapply(x, function(v) replace(v, runif(length(v)) < share, NA))
  x[rowSums(!is.na(x)) > 0, ]
}

test_that("on numbers, pairwise is `cor()`'s, in every method", {
  x <- with_gaps(blocks(150, 9, 3))
  pairs <- cor(x, use = "pairwise")
  tree <- hclustvar(x, missing = "pairwise")
  expect_close(stored_products(tree$rec), unname(pairs))
  expect_same_tree(tree, hclustvar2(pairs))
  for (method in every_method) {
    expect_same(method(x, missing = "pairwise"), method(var_cor(pairs)), 1e-9)
  }
})

test_that("a pair of any types is as on its common rows", {
  x <- with_gaps(mixed(120, 6, 2))
  x$x5[x$x6 %in% "a"] <- NA
  for (pair in utils::combn(6, 2, simplify = FALSE)) {
    common <- stats::na.omit(x[pair])
    expect_close(
      mixedVarSim(x[[pair[1]]], x[[pair[2]]], missing = "pairwise") |>
        ignoring_gaps(),
      mixedVarSim(common[[1]], common[[2]])
    )
    tree <- ignoring_gaps(hclustvar(x[pair], missing = "pairwise"))
    expect_close(tree$height, hclustvar(common)$height)
  }
})

test_that("variables do not cluster by when they are missing", {
  tree <- hclustvar(skipped_section(), missing = "pairwise")
  expect_gt(tree$height[2], 0.9)
  skip_if_not_installed("psych")
  fit <- clustvar(short_and_long_form(psych::bfi[1:25]), 5)
  expect_same_groups(unname(fit$cluster), rep(1:5, each = 5))
})

test_that("the original's default stays, and warns of large gaps", {
  x <- skipped_section()
  expect_caution(tree <- hclustvar(x), "gaps", "`q.1`.*pairwise")
  expect_same_tree(tree, expect_silent(hclustvar(x, missing = "mean")))
  expect_silent(hclustvar(x, missing = "pairwise"))
  expect_silent(hclustvar(x[-(1:250), ]))
  expect_output(print(tree), "25.0% of the cells, filled with the mean")
  expect_output(summary(clustvar(x, 2)), "25.0% of the cells, left out pair")
  expect_fault(hclustvar(x, missing = "drop"), "argument", "pairwise")
})

test_that("a cluster's score comes from the members that a row has", {
  x <- with_gaps(mixed(200, 9, 2))
  fit <- clustvar(x, 2)
  expect_same(predict(fit, x), fit$scores)
  expect_all(is.na(predict(fit, x[NA_integer_, ])))

  complete <- clustvar(ratings(), 3)
  high <- as.data.frame(t(complete$rec$g + complete$rec$s))
  one_answer <- replace(high, 2:8, NA)
  expect_close(
    unname(predict(complete, one_answer)),
    unname(predict(complete, high)) * c(1, NA, 1)
  )
  filled <- clustvar(ratings(), 3, missing = "mean")
  expect_identical(predict(filled, one_answer)[[2]], 0)
})

test_that("a gap adds nothing to a component", {
  x <- with_gaps(mixed(200, 9, 2))
  x$x8[x$x9 %in% c("a", "b")] <- NA
  nothing <- x[NA_integer_, ]
  components <- pcamix(x, missing = "pairwise")
  for (fit in list(components, pcarot(components, 2))) {
    expect_same(predict(fit, x), fit$scores)
    expect_close(unname(predict(fit, nothing)[1, ]), 0 * fit$scores[1, ])
    expect_close(colMeans(fit$scores), 0 * fit$scores[1, ])
  }
  slopes <- components$coef[[1]][-1] * components$rec$s
  expect_close(c(components$rec$Z %*% slopes), unname(components$scores[, 1]))
  distances <- components$scores[, 1]^2 / components$ind$cos2[, 1]
  expect_close(distances, rowSums(components$rec$Z^2))
})

test_that("a pair with few common rows, or constant there, is unrelated", {
  x <- as.data.frame(blocks(100, 4, 1))
  x$x1[1:50] <- x$x2[54:100] <- NA
  expect_caution(
    found <- similarity(x, missing = "pairwise"), "overlap", "`x1` and `x2`"
  )
  expect_identical(found["x1", "x2"], 0)
  x$x2 <- rep(c(7, 0), each = 50)
  expect_identical(similarity(x, missing = "pairwise")["x1", "x2"], 0)
})

test_that("an indefinite matrix gives the exact tree, and finite results", {
  x <- with_gaps(blocks(70, 30, 2), 0.35)
  pairs <- cor(x, use = "pairwise")
  expect_lt(min(eigen(pairs)$values), -0.3)
  expect_caution(given <- hclustvar2(pairs), "covariances")
  expect_same_tree(hclustvar(x, missing = "pairwise"), given)
  fit <- clustvar(x, 2)
  expect_same_groups(unname(fit$cluster), planted(30, 2))
  expect_all(is.finite(fit$scores))
  for (method in c("principal", "ml")) {
    expect_caution(
      factors <- factor_analysis(x, 2, method, "varimax", missing = "pairwise"),
      "covariances", "smoothed"
    )
    expect_same_groups(max.col(abs(factors$loadings)), planted(30, 2))
    expect_lt(max(abs(factors$scores)), 4)
  }
})

test_that("bootstrap samples are treated as the data was", {
  x <- with_gaps(exp(blocks(80, 8, 4)))
  fit <- function(x) hclustvar(x, missing = "pairwise", ranks = TRUE)
  again <- function() {
    tree <- fit(x[sample(nrow(x), replace = TRUE), ])
    vapply(2:7, function(k) rand(cutree(tree, k), cutree(fit(x), k)), 0)
  }
  found <- withr::with_seed(1, stability(fit(x), 10, FALSE)$matCR)
  expect_close(unname(found), withr::with_seed(1, t(replicate(10, again()))))
})

test_that("chunks carry the sums of the pairs", {
  x <- with_gaps(mixed(150, 9, 3))
  x$x1 <- 1e6 + x$x1
  x$x2[1:40] <- x$x7[1:40] <- NA
  x$x3[41:60] <- 5
  x$text <- ifelse(is.na(x$x8), "", as.character(x$x8))
  x$box <- ifelse(x$x4 > 0 & !is.na(x$x4), "x", NA)
  weights <- runif(nrow(x))
  chunks <- split(seq_len(nrow(x)), findInterval(seq_len(nrow(x)), c(41, 61)))
  suppressMessages({
    parts <- lapply(chunks, function(i) var_moments(x[i, ], weights[i]))
    whole <- withr::with_seed(1, clustvar(x, 3, weights, robust = FALSE))
    merged <- withr::with_seed(1, clustvar(Reduce(c, parts), 3))
    expect_close(stored_products(merged$rec), stored_products(whole$rec), 1e-9)
    expect_same(predict(merged, x), whole$scores, 1e-8)
  })
})

test_that("a short form leaves the factors as they are, also in chunks", {
  skip_if_not_installed("psych")
  x <- short_and_long_form(psych::bfi[1:25])
  fit <- function(x) factor_analysis(x, 5, rotation = "varimax")$loadings
  expect_gt(rand(max.col(abs(fit(x))), rep(1:5, each = 5)), 0.85)
  chunks <- c(var_moments(x[1:900, ]), var_moments(x[-(1:900), ]))
  expect_same(fit(chunks), fit(x), 1e-8)
})
