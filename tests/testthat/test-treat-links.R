test_that("two rows are no evidence of a link, and four are", {
  markers <- paste0("marker", 1:10)
  fit <- clustvar(with_a_rare_type(4))
  expect_identical(names(which(fit$cluster == fit$cluster["marker1"])), markers)
  expect_identical(nrow(fit$treated), 0L)

  x <- with_a_rare_type(2)
  fit <- clustvar(x)
  expect_identical(fit$unrelated, markers)
  expect_setequal(fit$treated$row, 1:2)
  expect_close(abs(cor(fit$scores[, fit$cluster["marker1"]], x$marker1)), 1)
})

test_that("a rare flag reaches the scores in each of its forms", {
  x <- with_rare_flags()
  flags <- c("number", "logical", "factor")
  expect_all(flags %in% drop_redundant(x)$kept)
  fit <- clustvar(x)
  scores <- predict(fit, x)[, fit$cluster[flags]]
  expect_close(abs(diag(cor(scores, data.matrix(x[flags])))), rep(1, 3))
})

test_that("the score of a lone factor tells all its categories apart", {
  x <- traits(600, 4)
  x$kind <- sample(rep(c("a", "b", "c", "rare"), c(300, 200, 96, 4)))
  fit <- clustvar(x)
  scores <- round(predict(fit, x)[, fit$cluster["kind"]], 8)
  expect_length(unique(scores), 4)
  expect_identical(nrow(unique(data.frame(scores, x$kind))), 4L)
})

test_that("covariates do not bring back the link of one row", {
  x <- cbind(traits(500), age = rnorm(500), u = c(1, double(499)))
  x$v <- x$u
  fit <- clustvar(x, adjust = ~age)
  expect_identical(fit$unrelated, c("u", "v"))
  expect_close(predict(fit, x), fit$scores)
})

test_that("one row does not link a thin column to what is rare only there", {
  x <- traits(2000)
  x$sale <- sample(c("new", "old", "court"), 2000, TRUE)
  x$pool <- runif(2000) < 0.4
  x$extra <- c("lift", "tennis", sample(c("shed", "barn"), 118, TRUE))[1:2000]
  x$sale[1:120] <- c("new", sample(c("old", "court"), 119, TRUE))
  x$pool[1:120] <- 1:120 == 2
  fit <- clustvar(x)
  expect_setequal(fit$unrelated, c("sale", "pool", "extra"))
  unlinked <- fit$treated[fit$treated$action == "unlinked", ]
  expect_identical(unlinked$variable, c("extra", "extra"))
  expect_identical(unlinked$row, 1:2)
})
