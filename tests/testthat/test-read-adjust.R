# Three scales, which a batch and the age make all correlate.
confounded <- function(n = 200, seed = 1) {
  x <- blocks(n, 12, 3, seed)
  covariates <- data.frame(
    age = runif(n, 20, 70), batch = sample(c("a", "b", "c"), n, TRUE)
  )
  effect <- covariates$age / 8 + 3 * (covariates$batch == "b")
  cbind(as.data.frame(x + effect), covariates)
}

test_that("adjusting equals clustering the residuals of lm()", {
  data <- confounded()
  x <- as.matrix(data[1:12])
  left <- residuals(lm(x ~ age + batch, data))
  for (method in every_method) {
    expect_close(method(x, adjust = data[13:14]), method(left), 1e-9)
    expect_close(method(data, adjust = ~ age + batch), method(left), 1e-9)
  }
  expect_identical(clustvar(x)$k, 1L)
  fit <- clustvar(~., data, adjust = ~ age + batch)
  expect_equal(unname(fit$cluster), planted(12, 3))
  expect_output(print(fit), "Adjusted for age, batch")
  expect_identical(as.data.frame(augment(fit)[1:12]), data[1:12])
})

test_that("gaps and weights are as they are on the residuals", {
  data <- confounded()
  data[cbind(1:36, 1:12)] <- NA
  weights <- runif(200)
  left <- vapply(data[1:12], FUN.VALUE = double(200), function(y) {
    residuals(lm(y ~ age, data, weights = weights, na.action = na.exclude))
  })
  tree <- function(...) hclustvar(..., weights = weights, missing = "pairwise")
  expect_same_tree(tree(data[1:13], adjust = ~age), tree(left), 1e-9)
})

test_that("ranks are taken before the covariates", {
  data <- confounded()
  left <- residuals(lm(apply(data[1:12], 2, rank) ~ age, data))
  expect_same_tree(
    hclustvar(data[1:13], adjust = ~age, ranks = TRUE), hclustvar(left), 1e-9
  )
})

test_that("new rows get the training adjustment", {
  data <- confounded()
  degree <- 2
  fit <- clustvar(data, adjust = ~ poly(age, degree) + batch)
  degree <- 3
  expect_same(predict(fit, data[5:7, ]), fit$scores[5:7, ])
  expect_same(predict(fit, data[1:12], adjust = data[13:14]), fit$scores)
  design <- model.matrix(~ poly(age, 2) + batch, data)[, -1]
  expect_close(
    cbind(1, as.matrix(data[1:12]), design) %*% coef(fit), fit$scores, 1e-9
  )
  expect_fault(predict(fit, data[1:13]), "missing_columns", "adjusted.*`batch`")
  expect_fault(predict(fit, transform(data, batch = "z")), "unseen", '"z"')
  lone <- clustvar(data[1:12], adjust = data$age)
  expect_same(predict(lone, data[1:12], adjust = data$age), lone$scores)
})

test_that("a factor of two levels is adjusted as its indicator", {
  data <- confounded()
  data$x1 <- data$x1 > median(data$x1)
  fit <- clustvar(data, adjust = ~ age + batch)
  twin <- clustvar(transform(data, x1 = x1 + 0), adjust = ~ age + batch)
  expect_same(fit$scores, twin$scores)
  expect_same(predict(fit, data), fit$scores)
})

test_that("each bootstrap sample is adjusted anew", {
  data <- confounded(30)
  tree <- hclustvar(data, adjust = ~ age + batch)
  found <- withr::with_seed(1, stability(tree, 1, graph = FALSE))
  rows <- withr::with_seed(1, sample(30, replace = TRUE))
  again <- hclustvar(data[rows, ], adjust = ~ age + batch)
  index <- function(k) rand(cutree(tree, k), cutree(again, k))
  expect_close(unname(found$meanCR), vapply(2:11, index, 0))
})

test_that("tests count the degrees of freedom that covariates take", {
  p_value <- function(seed) {
    x <- qnorm(noise(30, 60, seed))
    tree <- hclustvar(x[, 1:50], adjust = x[, 51:60], robust = FALSE)
    independence_p_value(tree$rec)
  }
  p_values <- vapply(1:100, p_value, 0)
  expect_lt(mean(p_values < 0.01), 0.05)
  expect_gt(mean(p_values < 0.5), 0.3)
})

test_that("faulty covariates are named", {
  data <- confounded()
  fit <- function(...) clustvar(transform(data, ...), adjust = ~ age + batch)
  expect_fault(fit(age = replace(age, 7, NA)), "covariates", "`age`.*row 7")
  expect_fault(fit(age = batch == "a"), "covariates", "collinear")
  expect_fault(fit(batch = "a"), "covariates", "`batch`: constant")
  expect_caution(left <- fit(x1 = 3 * age), "dropped", "`x1`: explained fully")
  expect_identical(left$dropped, "x1")
  expect_fault(
    clustvar(data[1:12], adjust = data[1:9, 13:14]), "size", "9 rows"
  )
  expect_fault(clustvar(data, adjust = ~weight), "missing_columns", "weight")
  expect_fault(clustvar(var_cor(cor(mtcars)), adjust = ~am), "argument", "rows")
})

test_that("covariates are matched to the rows by name", {
  expect_same_tree(
    hclustvar(mtcars[1:7], adjust = mtcars[32:1, 8:9]),
    hclustvar(mtcars[1:7], adjust = mtcars[8:9])
  )
  expect_fault(
    hclustvar(mtcars[1:7], adjust = mtcars[-1, 9:10]), "rows", "Mazda"
  )
})

test_that("a factor is adjusted as its indicators are", {
  x <- traits(300, 3)
  age <- data.frame(age = x[[1]] + rnorm(300))
  x$kind <- cut(x[[2]] + age$age, 4)
  fit <- clustvar(x[c(1, 4)], k = 1, adjust = age)
  left <- function(y) stats::resid(stats::lm(y ~ age$age))
  indicators <- stats::model.matrix(~kind, x)[, -1]
  r <- stats::cancor(left(x[[1]]), left(indicators))$cor
  expect_close(fit$wss, 1 + r)
  expect_close(cor(fit$scores[, 1], age$age), 0)
  expect_close(predict(fit, cbind(x, age)), fit$scores)
})

# The squared first canonical correlation of two columns on their common rows,
# after the `covariates`.
partial_square <- function(pair, covariates) {
  rows <- stats::complete.cases(pair)
  left <- function(column) {
    own <- stats::model.matrix(~., droplevels(pair[rows, column, drop = FALSE]))
    qr.resid(qr(stats::model.matrix(~., covariates[rows, ])), own[, -1])
  }
  stats::cancor(left(1), left(2))$cor[1]^2
}

# The gaps depend on the age, and the factors lack a category on common rows.
with_selective_gaps <- function() {
  x <- confounded(600)
  quarters <- function(y) factor(c("n", "e", "s", "w")[ceiling(rank(y) / 150)])
  x$kind <- quarters(x$x1)
  x$side <- factor(ifelse(x$x4 > stats::median(x$x4), "left", "right"))
  x$type <- quarters(x$x7)
  x$side[x$age < 45] <- NA
  x$type[x$age > 60 | x$kind == "s"] <- NA
  x$x10[x$age > 50] <- NA
  x[c("x1", "x10", "kind", "side", "type", "age", "batch")]
}

test_that("a pair with a factor and gaps is adjusted on its common rows", {
  x <- with_selective_gaps()
  covariates <- x[c("age", "batch")]
  found <- similarity(
    x, missing = "pairwise", robust = FALSE, adjust = ~ age + batch
  )
  pairs <- list(
    c("x1", "side"), c("x10", "kind"), c("x10", "type"), c("kind", "type"),
    c("side", "type")
  )
  for (pair in pairs) {
    expected <- partial_square(x[pair], covariates)
    expect_close(found[pair[1], pair[2]], expected)
  }
})

test_that("a factor with gaps is scored by its residuals on its own rows", {
  x <- with_selective_gaps()
  key <- list(side = "side", others = c("x1", "kind"))
  fit <- as_clustvar(x, key, adjust = ~ age + batch)
  residuals <- stats::resid(
    stats::lm(side == "left" ~ age + batch, x, na.action = stats::na.exclude)
  )
  standard <- residuals / sqrt(mean(residuals^2, na.rm = TRUE))
  expect_identical(is.na(fit$scores[, 1]), is.na(standard))
  expect_close(abs(na.omit(fit$scores[, 1])), abs(na.omit(standard)))
  expect_close(na.omit(predict(fit, x)), na.omit(fit$scores))
})

test_that("covariates that use up the common rows leave a pair unrelated", {
  x <- data.frame(a = gl(2, 1, 200), b = rnorm(200))
  x$a[106:200] <- NA
  x$b[1:93] <- NA
  covariates <- as.data.frame(noise(200, 10))
  found <- similarity(x, missing = "pairwise", adjust = covariates)
  expect_identical(found[1, 2], 0)
})

test_that("a sparse table gives the dense one's fit, and stays sparse", {
  skip_if_not_installed("Matrix")
  batch <- data.frame(batch = gl(4, 500))
  x <- pmax(blocks(2000, 200, 4) + as.integer(batch$batch) / 8 - 2.5, 0)
  fit <- function(x) clustvar(x, 4, adjust = batch, robust = FALSE)
  sparse <- fit(Matrix::Matrix(x, sparse = TRUE))
  expect_close(sparse$scores, fit(x)$scores)
  expect_lt(length(serialize(sparse, NULL)), object.size(x) / 2)
})

test_that("covariates are read by the codebook", {
  x <- traits(300)
  age <- data.frame(age = c(rep(999, 10), round(runif(290, 20, 80))))
  warning <- expect_caution(clustvar(x, 3, adjust = age), "covariates", "999")
  expect_identical(warning$rows, 1:10)
  expect_close(
    suppressWarnings(clustvar(x, 3, adjust = age))$wss,
    clustvar(x[-(1:10), ], 3, adjust = age[-(1:10), , drop = FALSE])$wss
  )

  x$batch <- rep(1:5, 60)
  warning <- expect_caution(clustvar(x, 3, adjust = ~batch), "unsure", "line")
  eval(str2lang(warning$code))
  expect_close(
    clustvar(x, 3, adjust = ~batch, codebook = codebook)$scores,
    clustvar(x, 3, adjust = ~ factor(batch))$scores
  )
})

test_that("a sparse table with gaps has the correlations of lm()'s residuals", {
  skip_if_not_installed("Matrix")
  x <- as.matrix(iris[1:4])
  x[1:45, 3] <- NA
  left <- apply(x, 2, function(y) {
    stats::resid(stats::lm(y ~ iris$Species, na.action = stats::na.exclude))
  })
  sparse <- Matrix::Matrix(x, sparse = TRUE)
  expect_close(
    similarity(sparse, adjust = iris[5], missing = "pairwise"),
    cor(left, use = "pairwise")^2
  )
})

test_that("a row that could not be adjusted has no score", {
  weights <- rep(1:0, c(100, 50))
  fit <- expect_silent(clustvar(iris, 1, weights, adjust = ~Species))
  expect_identical(unname(is.na(fit$scores[, 1])), weights == 0)
  expect_output(print(fit), "Species, without 50 rows")
})
