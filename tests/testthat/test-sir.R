data <- withr::with_seed(1, model_7(200, theta = 1))
x <- sweep(data$x, 2, 1:8, "*")
y <- data$y

between <- function(x, slice) {
  sums <- rowsum(scale(x, scale = FALSE), slice) / sqrt(c(table(slice)))
  crossprod(sums) / nrow(x)
}

test_that("SIR is the eigenproblem of the slices' means", {
  fit <- sir(x, y, ndim = 2, slices = 5)
  expect_equal(fit$slices, ceiling(rank(y) / 40))
  expected <- eigen(solve(cov(x) * 199 / 200, between(x, fit$slices)))
  expect_close(fit$eigenvalues, Re(expected$values[1:4]))
  expect_close(abs(coef(fit)), abs(Re(expected$vectors[, 1:2])))
  expect_close(fit$indices, scale(x, scale = FALSE) %*% coef(fit))
  test <- fit$tests[2, ]
  expect_close(test$statistic, 200 * sum(fit$eigenvalues[-1]))
  expect_equal(test$df, 21)
  expect_output(summary(fit), "not rejected at 5%: 1")
})

test_that("tied responses share a slice, and a factor is its own slicing", {
  tied <- pmax(round(y), 1)
  slices <- sir(x, tied, slices = 6)$slices
  expect_all(tapply(slices, tied, function(s) length(unique(s))) == 1)
  expect_false(is.unsorted(slices[order(tied)]))
  fit <- sir(iris[1:4], iris$Species, ndim = 2, slices = 20)
  expect_equal(fit$slices, as.integer(iris$Species))
  canonical <- cancor(iris[1:4], model.matrix(~Species, iris)[, -1])
  expect_close(fit$eigenvalues, canonical$cor^2)
  chances <- predict(fit, iris, type = "response")
  expect_close(unname(rowSums(chances)), rep(1, 150))
  expect_gt(mean(colnames(chances)[max.col(chances)] == iris$Species), 0.95)
})

smoothed <- function(index, at, bandwidth, leave_out = FALSE) {
  weights <- dnorm(outer(at, index, "-") / sqrt(mean(index^2)) / bandwidth)
  if (leave_out) diag(weights) <- 0
  as.vector(weights %*% y / rowSums(weights))
}

test_that("the response is predicted by a cross-validated kernel", {
  fit <- cluster_sir(x, y, clusters = 1)
  expect_close(coef(fit), coef(sir(x, y, slices = 4)))
  index <- fit$indices[, 1]
  bandwidths <- 2 * sqrt(0.5)^(0:15)
  error <- function(h) mean((y - smoothed(index, index, h, TRUE))^2)
  errors <- vapply(bandwidths, error, 0)
  expect_close(fit$criterion$error, min(errors, na.rm = TRUE))
  expect_close(
    predict(fit, x[1:5, ], "response"),
    smoothed(index, index[1:5], bandwidths[which.min(errors)])
  )
  far <- predict(fit, x[1:2, ] * 1e4, "response", bandwidth = 0.1)
  expect_all(far %in% y[c(which.min(index), which.max(index))])
})

test_that("cluster-based SIR pools the directions of its clusters", {
  withr::local_seed(1)
  fit <- cluster_sir(data$x, y, clusters = 4, min_size = 45)
  expect_gte(min(tabulate(fit$cluster)), 45)
  expect_gt(max(fit$cluster), 1)
  z <- scale(data$x)
  within <- function(rows) coef(sir(z[rows, ], y[rows], slices = 4))
  pooled <- svd(vapply(split(1:200, fit$cluster), within, double(8)))$u[, 1]
  expect_close(edr_efficiency(fit, pooled / attr(z, "scaled:scale")), 1)
})

test_that("clusters help on the skewed models (7) and (8)", {
  skip_on_cran()
  fits <- list(
    function(...) sir(..., slices = 4), cluster_sir,
    function(...) cluster_sir(..., iterate = TRUE)
  )
  withr::local_preserve_seed()
  seven <- colMeans(efficiencies(function() model_7(500), fits, 15))
  expect_false(is.unsorted(c(0.85, seven)))
  eight <- colMeans(efficiencies(function() model_8(500), fits[1:2], 15))
  expect_false(is.unsorted(c(0.7, eight)))
})

test_that("each version of bagging helps on model (3.8)", {
  bag <- function(version) {
    function(...) bagging_sir(..., slices = 5, version = version, B = 100)
  }
  fits <- c(function(...) sir(..., slices = 5), lapply(1:4, bag))
  withr::local_preserve_seed()
  means <- colMeans(efficiencies(function() model_3_8(50), fits, 60))
  expect_gt(means[1], 0.65)
  expect_gt(min(means[-1]), means[1] + 0.01)
  expect_length(unique(means), 5)
})

test_that("the efficiency is the mean squared cosine", {
  expect_close(edr_efficiency(c(1, 1, 0), c(1, 0, 0)), 0.5)
  plane <- cbind(c(1, 2, 0), c(0, 0, 1))
  expect_close(edr_efficiency(diag(3)[, 1:2], plane), 0.5)
  expect_close(edr_efficiency(1:0, 0:1, matrix(c(1, 0.6, 0.6, 1), 2)), 0.36)
  expect_fault(edr_efficiency(1:2, 1:3), "size")
})

test_that("what cannot be used is named", {
  expect_fault(sir(cbind(x, x[, 1] + x[, 2]), y), "singular", "clustvar")
  expect_fault(sir(x[1:8, ], y[1:8]), "singular", "clustvar")
  expect_fault(sir(x, replace(y, 7, Inf)), "infinite", "`y`")
  expect_fault(sir(x, y[-1]), "size", "199")
  expect_fault(sir(x, rep(1, 200)), "constant", "`y`")
  expect_fault(sir(x, y > 1, ndim = 2), "argument", "`ndim`.*slices, 2")
  expect_fault(sir(iris[-1], iris[[1]]), "type", "`Species`")
})

test_that("results tidy and plot", {
  fit <- sir(x, y)
  expect_identical(tidy(fit)$estimate, as.vector(coef(fit)))
  expect_true("index1" %in% drawn_text(plot(fit)))
  expect_true("setosa" %in% drawn_text(plot(sir(iris[1:4], iris[[5]]))))
  expect_keeps_par(plot(fit, "eigenvalues"))
})

test_that("rows without a response are left out, with a message", {
  x <- airquality[3:6]
  expect_message(fit <- sir(x, airquality$Ozone), "37 rows")
  known <- !is.na(airquality$Ozone)
  expect_same(fit$indices, sir(x[known, ], airquality$Ozone[known])$indices)
})

test_that("counts are repeated rows, and sampling weights count alike", {
  data <- withr::with_seed(1, model_7(120))
  counts <- rep(1:3, 40)
  rows <- rep(1:120, counts)
  for (method in list(sir, cluster_sir, bagging_sir)) {
    fit <- function(...) withr::with_seed(1, method(...))
    weighted <- fit(data$x, data$y, weights = counts, weight_type = "counts")
    repeated <- fit(data$x[rows, ], data$y[rows])
    expect_same(coef(weighted), coef(repeated))
    expect_equal(weighted$tests, repeated$tests)
    sampled <- method(data$x, data$y, weights = counts / 7)
    expect_gt(edr_efficiency(sampled, data$truth), 0.8)
  }
  sampled <- sir(data$x, data$y, weights = counts / 4)
  repeated <- sir(data$x[rows, ], data$y[rows])
  expect_same(coef(sampled), coef(repeated))
  respond <- function(fit) predict(fit, data$x, "response", bandwidth = 1e3)
  expect_close(respond(sampled), respond(repeated), 1e-5)
})

test_that("the response of many rows is the kernel's mean, far from them too", {
  withr::local_seed(1)
  x <- matrix(rexp(4000), 2000, dimnames = list(NULL, c("a", "b")))
  y <- sin(x %*% 1:2)[, 1]
  weights <- rep(1:4, 500)
  new <- rbind(x[1:200, ], cbind(a = seq(-3, 30, 0.5), b = 0))
  for (response in list(y, factor(y > 0))) {
    fit <- sir(x, response, ndim = 1, weights = weights / 3)
    index <- fit$indices[, 1]
    squares <- outer(predict(fit, new)[, 1], index, "-")^2 / mean(index^2)
    squares <- squares - apply(squares, 1, min)
    for (bandwidth in c(2, 0.3, 0.01)) {
      kernel <- sweep(exp(-squares / bandwidth^2 / 2), 2, weights, "*")
      values <- if (is.factor(response)) y > 0 else y
      expected <- (kernel %*% values)[, 1] / rowSums(kernel)
      found <- as.matrix(predict(fit, new, "response", bandwidth))
      expect_close(unname(found[, ncol(found)]), unname(expected), 1e-9)
    }
  }
})

test_that("on two indices it is the kernel's mean too", {
  withr::local_seed(1)
  x <- matrix(rnorm(9000), 3000, dimnames = list(NULL, c("a", "b", "c")))
  y <- x[, 1] / (0.5 + (x[, 2] + 1.5)^2)
  fit <- sir(x, y, ndim = 2)
  new <- rbind(x[1:1500, ] + 0.1, 30)
  spreads <- sqrt(colMeans(fit$indices^2))
  along <- function(j) {
    (outer(predict(fit, new)[, j], fit$indices[, j], "-") / spreads[j])^2
  }
  squares <- along(1) + along(2)
  squares <- squares - apply(squares, 1, min)
  for (bandwidth in c(1, 0.1)) {
    kernel <- exp(-squares / bandwidth^2 / 2)
    expect_close(
      unname(predict(fit, new, "response", bandwidth)),
      unname(kernel %*% y)[, 1] / unname(rowSums(kernel))
    )
  }
})

test_that("very many rows are summed closely on four indices, or exactly", {
  withr::local_seed(1)
  x <- matrix(rnorm(2e5), 4e4, dimnames = list(NULL, letters[1:5]))
  y <- x[, 1] * x[, 2] + sin(x[, 3]) + x[, 4] + rnorm(4e4)
  new <- rbind(x[1:30, ] + 0.1, x[1:200, ] * 40)
  by_definition <- function(fit) {
    spreads <- sqrt(colMeans(fit$indices^2))
    mean_at <- function(point) {
      squares <- colSums(((t(fit$indices) - point) / spreads / 0.5)^2)
      stats::weighted.mean(y, exp((min(squares) - squares) / 2))
    }
    unname(apply(predict(fit, new), 1, mean_at))
  }
  response <- function(fit, ...) unname(predict(fit, new, "response", 0.5, ...))
  fit <- sir(x, y, ndim = 4)
  expect_close(response(fit, exact = TRUE), by_definition(fit), 1e-9)
  errors <- response(fit) - by_definition(fit)
  # A tenth of a prediction's standard error. Far away, few rows count.
  expect_lt(sqrt(mean(errors[1:30]^2)), 0.002 * sd(y))
  expect_lt(max(abs(errors[-(1:30)])), 1e-9)
  expect_identical(
    unname(predict(fit, new[1:2, ], "response", 0.5)), response(fit)[1:2]
  )
  fit <- sir(x, y, ndim = 2)
  expect_close(response(fit), by_definition(fit), 1e-9)
  shares <- response(sir(x, cut(y, c(-Inf, -5, -1, 0, 1, 5, Inf)), ndim = 4))
  expect_gte(min(shares), 0)
  expect_close(rowSums(shares), rep(1, 230))
})
