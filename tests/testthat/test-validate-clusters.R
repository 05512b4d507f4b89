test_that("every trait holds on random halves, and a shuffled one does not", {
  x <- big_five()
  withr::local_seed(1)
  for (time in 1:5) {
    half <- sample(2800, 1400)
    fit <- clustvar(x[half, ])
    other <- x[-half, ]
    found <- tidy(validate_clusters(fit, other))
    expect_all(found$holds & found$p.value < 0.05)
    shuffled <- fit$cluster == time
    other[shuffled] <- lapply(other[shuffled], sample)
    found <- tidy(validate_clusters(fit, other))
    expect_identical(found$holds, 1:5 != time)
  }
})

test_that("the figures are those of their definitions", {
  x <- blocks(200, 12, 3)
  fit <- clustvar(x[1:100, ])
  new <- x[101:200, ]
  found <- tidy(validate_clusters(fit, new))
  for (j in 1:3) {
    own <- fit$cluster == j
    loadings <- eigen(cor(new[, own]))$vectors[, 1]
    trained <- eigen(cor(x[1:100, own]))$vectors[, 1]
    expect_close(found$congruence[j], abs(sum(loadings * trained)), 1e-9)
    score <- scale(new[, own]) %*% trained
    expect_close(found$explained[j], mean(cor(new[, own], score)^2), 1e-9)
  }
})

test_that("the training rows agree with the fit, whatever it was made with", {
  x <- mixed(200, 12, 3)
  fits <- list(
    clustvar(x), clustvar(x, ranks = TRUE), clustvar(x[1:8], signed = TRUE),
    clustvar(x[1:8], adjust = ~x8)
  )
  for (fit in fits) {
    found <- tidy(validate_clusters(fit, x))
    expect_close(found$explained, found$explained_fit, 1e-9)
    expect_equal(found$congruence, ifelse(found$size > 2, 1, NA_real_))
    expect_all(found$holds)
  }
})

test_that("groups come from a vector or a column, and a seed repeats them", {
  data <- package_data("bfi", "psych")
  fit <- clustvar(data[1:25])
  judge <- function(...) {
    withr::with_seed(1, validate_clusters(fit, ..., B = 99))
  }
  found <- judge(data, by = "gender")
  expect_equal(found, judge(by = data$gender))
  expect_identical(tidy(found)$n, rep(as.vector(table(data$gender)), 5))
  expect_output(print(found), "5 of 5 clusters hold in each of 2 groups")
  expect_keeps_par(plot(found))
  expect_fault(judge(by = c(1, rep(2, 2799))), "size", "1 row")
  expect_fault(judge(data, by = "sex"), "argument", "sex")
  expect_fault(validate_clusters(fit), "argument", "newdata")
})

test_that("a signed module fails when half its members turn round", {
  x <- blocks(200, 200, 2)
  fit <- clustvar(x[1:100, ], signed = TRUE)
  new <- x[101:200, ]
  turned <- which(fit$cluster == 2)[c(TRUE, FALSE)]
  new[, turned] <- -new[, turned]
  expect_identical(tidy(validate_clusters(fit, new))$holds, 1:4 != 2)
})

test_that("noise does not hold, in its own rows or in others", {
  holds <- function(seed) {
    x <- qnorm(noise(200, 20, seed))
    fit <- clustvar(x, 4)
    judge <- function(...) tidy(validate_clusters(fit, ..., B = 2))$holds
    c(judge(by = gl(2, 100)), judge(x[1:100, ]), judge(noise(100, 20, -seed)))
  }
  expect_lte(mean(vapply(1:20, holds, logical(16))), 0.05)
})

test_that("a key's strength is its alpha, with Feldt's interval", {
  x <- traits(200, c(4, 4))
  key <- list(a = paste0("a", 1:4), b = c("b1", "b2", "-b3", "-b4"))
  expect_caution(fit <- as_clustvar(x, key), "key", "against")
  expect_output(summary(fit), "runs against its key")
  found <- tidy(validate_clusters(fit, x, B = 2))
  expected <- psych::alpha(scale(x[1:4]))
  expect_close(found$strength[1], expected$total$std.alpha)
  expect_close(found$alpha, found$strength)
  expect_close(
    found$conf.low[1], psych::alpha.ci(found$alpha[1], 200, 4)$lower.ci
  )
  expect_identical(found$holds, c(TRUE, FALSE))
})

test_that("two clusters that have become one hold, and are called merged", {
  fit <- clustvar(traits(500, c(4, 4)))
  new <- stats::setNames(traits(500, 8, seed = 2), names(fit$cluster))
  found <- tidy(validate_clusters(fit, new, B = 2))
  expect_all(found$holds)
  expect_identical(found$merged, c("cluster2", "cluster1"))
})

test_that("a member that fails or is shifted in one group is named", {
  fit <- clustvar(traits(2000))
  new <- traits(1200, seed = 2)
  new$age <- rep(c(20, 50), 600)
  is_old <- new$age > 35
  new[is_old, 1:4] <- new[is_old, 1:4] + 1
  new$a2 <- new$a2 + 2 * is_old
  new$b1[is_old] <- rnorm(600)
  found <- validate_clusters(fit, new, by = ~ age > 35, B = 2)
  members <- tidy(found, "variables")
  named <- paste(members$variable, members$group)
  expect_identical(named[members$shifted], "a2 TRUE")
  expect_identical(named[members$fails], "b1 TRUE")
  expect_close(members$shift[members$shifted], 2, 0.2)
  expect_output(print(found), "a2 in TRUE")
})

test_that("absent members, counts and weights are dealt with", {
  x <- traits(300)
  fit <- clustvar(x)
  new <- traits(120, seed = 2)
  judge <- function(...) {
    withr::with_seed(1, tidy(validate_clusters(..., B = 5)))
  }
  found <- suppressMessages(judge(fit, new[-1], absent = "skip"))
  expect_identical(found$size, c(3L, 4L, 4L))
  expect_all(found$holds)
  counts <- rep(1:3, 40)
  expect_equal(
    judge(fit, new, weights = counts), judge(fit, new[rep(1:120, counts), ])
  )
  expect_caution(judge(clustvar(x, weights = runif(300)), new), "unweighted")
})

test_that("an absent cluster is not judged, and own rows are still known", {
  x <- traits(300)
  found <- suppressMessages(
    validate_clusters(clustvar(x), x[-(1:4)], absent = "skip", B = 2)
  )
  expect_identical(tidy(found)$holds, c(NA, TRUE, TRUE))
  expect_identical(tidy(found, "variables")$variable, names(x)[-(1:4)])
  expect_output(print(found), "cannot confirm.*absent")
  expect_keeps_par(plot(found))
})
