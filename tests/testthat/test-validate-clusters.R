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
    expect_close(found$congruence, rep(1, nrow(found)), 1e-9)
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
