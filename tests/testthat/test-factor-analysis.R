# Our copy of figure 12 has 0.42437 for robbery on the first factor. The fixture
# has 0.42497, which is what figures 9 and 10 multiply to.
test_that("the SAS output of the thesis's figures 7 to 12 comes out", {
  printed <- read.csv(test_path("fixtures", "sas-factors.csv"))
  figure <- function(number) as.matrix(printed[printed$figure == number, -1])
  plain <- factor_analysis(crime, 3)
  expect_close(plain$scores, figure(7), 5e-9)
  # These are printed to five decimals.
  expect_close(plain$coef, figure(8), 5e-6)
  expect_close(plain$loadings, figure(9), 5e-6)
  rotated <- factor_analysis(crime, 3, rotation = "varimax")
  expect_close(rotated$rotmat, figure(10), 5e-6)
  # SAS ends its rotation about 3e-7 short of the optimum.
  expect_close(rotated$scores, figure(11), 1e-6)
  expect_close(rotated$loadings, figure(12), 5e-6)
})

bfi <- function() stats::na.omit(package_data("bfi", "psych")[1:25])

test_that("maximum likelihood agrees with `factanal()`", {
  x <- bfi()
  strict <- list(opt = list(factr = 1))
  peer <- factanal(x, 5,
    rotation = "none", scores = "Bartlett", control = strict
  )
  fit <- factor_analysis(x, 5, "ml")
  expect_same(fit$uniquenesses, peer$uniquenesses, 1e-6)
  expect_same(fit$loadings, unclass(peer$loadings), 1e-6)
  expect_same(fit$scores, peer$scores, 1e-5)
  test <- fit$tests$likelihood
  expect_close(c(test$statistic, test$df), c(peer$STATISTIC, peer$dof))

  turned <- unclass(varimax(peer$loadings, eps = 1e-14)$loadings)
  turned <- turned[, order(-colSums(turned^2))]
  rotated <- factor_analysis(x, 5, "ml", "varimax")
  expect_close(abs(rotated$loadings), abs(turned), 1e-6)
})

test_that("principal factors agree with `psych::fa()`", {
  x <- bfi()
  peer <- psych::fa(x, 5,
    fm = "pa", rotate = "none", min.err = 1e-12, max.iter = 500
  )
  fit <- factor_analysis(x, 5, "principal")
  expect_close(fit$loadings, unclass(peer$loadings), 5e-8)
  expect_close(fit$scores, peer$scores, 1e-6)

  reduced <- eigen(`diag<-`(cor(x), psych::smc(cor(x))))
  plain <- factor_analysis(x, 5, "principal", iterate = FALSE)
  expect_close(unname(colSums(plain$loadings^2)), reduced$values[1:5])
})

test_that("each rotation maximises its own criterion", {
  criterion <- function(loadings, weight) {
    sum(loadings^4) - weight * sum(colSums(loadings^2)^2) / nrow(loadings)
  }
  weights <- c(quartimax = 0, biquartimax = 0.5, varimax = 1, equamax = 1.5)
  rotate <- function(rotation) {
    factor_analysis(crime, 3, rotation = rotation, normalize = FALSE)$loadings
  }
  all <- lapply(names(weights), rotate)
  for (i in seq_along(weights)) {
    expect_equal(which.max(vapply(all, criterion, 0, weights[i])), i)
    expect_equal(rotate(weights[[i]]), all[[i]])
  }
})

test_that("the rules and the test of equal eigenvalues follow their formulas", {
  fit <- factor_analysis(crime)
  expect_equal(fit$q, 2)
  expect_equal(fit$rules[1:3], c(kaiser = 2, elbow = 6, variance = 3))
  last <- fit$eigenvalues[3:7]
  expected <- (16 - 25 / 6) * 5 * log(mean(last) / exp(mean(log(last))))
  test <- fit$tests$equal_eigenvalues[3, ]
  expect_close(c(test$q, test$statistic, test$df), c(2, expected, 14))
  x <- blocks(500, 12, k = 3)
  test <- factor_analysis(x, method = "ml")$tests$likelihood
  expect_equal(test$q, 3)
  expect_close(test$p_value, factanal(x, 3)$PVAL, 1e-10)
})

test_that("Heywood cases and failure to converge are warnings", {
  expect_caution(fit <- factor_analysis(crime, 3, "ml"), "heywood", "larceny")
  expect_close(fit$uniquenesses, factanal(crime, 3)$uniquenesses, 1e-4)
  expect_caution(factor_analysis(crime, 3, "principal"), "heywood")
  expect_caution(
    factor_analysis(mtcars, 2, "ml", itermax = 1), "convergence", "itermax"
  )
})

test_that("what cannot be used is named", {
  expect_fault(factor_analysis(iris), "type", "`Species`: not numeric")
  expect_fault(factor_analysis(crime, 4, "ml"), "argument", "`q`.*1 to 3")
  expect_fault(factor_analysis(crime, rotation = "best"), "argument", "best")
  doubled <- cbind(crime, twice = 2 * crime$murder)
  expect_fault(factor_analysis(doubled, 2, "ml"), "singular", "clustvar")
  expect_caution(factor_analysis(doubled, 8), "factors", "only 7")
})

test_that("weights, summaries of chunks and the methods work", {
  fit <- factor_analysis(mtcars, 2, "ml", "varimax")
  moments <- c(var_moments(mtcars[1:9, ]), var_moments(mtcars[-(1:9), ]))
  from_chunks <- factor_analysis(moments, 2, "ml", "varimax")
  expect_same(predict(from_chunks, rev(mtcars)), fit$scores)
  fields <- c("loadings", "tests")
  expect_equal(
    factor_analysis(
      mtcars, 2, weights = rep(1:2, 16), weight_type = "counts"
    )[fields],
    factor_analysis(mtcars[rep(1:32, rep(1:2, 16)), ], 2)[fields]
  )
  expect_output(summary(fit), "maximum likelihood.*kaiser.*likelihood ratio")
  expect_identical(tidy(fit)$loading, as.vector(fit$loadings))
  expect_true("qsec" %in% drawn_text(plot(fit)))
  expect_true("qsec" %in% drawn_text(plot(factor_analysis(mtcars, 1))))
  expect_keeps_par(plot(fit, "scree"))
})

test_that("oblique rotations are psych's and factanal()'s", {
  skip_if_not_installed("GPArotation")
  x <- stats::na.omit(big_five())
  aligned <- function(fit, loadings) {
    loadings <- unname(unclass(loadings))
    loadings <- loadings[, max.col(abs(cor(fit$loadings, loadings)))]
    expect_same_up_to_sign(unname(fit$loadings), loadings, 1e-3)
  }
  fit <- factor_analysis(x, 5, "ml", "oblimin")
  expected <- psych::fa(x, 5, fm = "ml", rotate = "oblimin")
  aligned(fit, expected$loadings)
  expect_close(sort(abs(fit$correlations)), sort(abs(expected$Phi)), 1e-3)
  aligned(
    factor_analysis(x, 5, "ml", "promax"),
    factanal(x, 5, rotation = "promax")$loadings
  )

  components <- factor_analysis(x, 5, rotation = "promax")
  expect_same(cor(components$scores), components$correlations)
  expect_close(
    glance(components)$explained, glance(factor_analysis(x, 5))$explained
  )
  expect_output(print(fit), "Correlations of the factors")
  expect_match(drawn_text(plot(fit)), "on factors with r", all = FALSE)
})

test_that("oblimin leaves unrotated loadings that are a stationary point", {
  skip_if_not_installed("GPArotation")
  r <- kronecker(matrix(c(0.6, 0.3, 0.3, 0.6), 2), matrix(1, 4, 4)) +
    diag(0.4, 8)
  fit <- factor_analysis(var_cor(r, 500), 2, rotation = "oblimin")
  expect_lt(max(apply(abs(fit$loadings), 1, min)), 0.01)
})

test_that("the KMO index and the fit indices are those of psych", {
  skip_if_not_installed("psych")
  x <- stats::na.omit(big_five())
  kmo <- psych::KMO(x)
  for (q in c(2, 5)) {
    fit <- factor_analysis(x, q, "ml", rotation = "promax")
    theirs <- psych::fa(x, q, fm = "ml", rotate = "none")
    expect_close(unlist(fit$kmo), c(kmo$MSA, kmo$MSAi))
    expect_equal(
      unname(fit$indices[names(fit$indices) != "cfi"]),
      unname(c(theirs$RMSEA[1:3], theirs$TLI, theirs$rms, theirs$BIC)),
      tolerance = 1e-5
    )
    misfits <- with(theirs, c(STATISTIC - dof, null.chisq - null.dof))
    expect_close(fit$indices[["cfi"]], 1 - misfits[1] / misfits[2], 1e-5)
  }
  expect_output(print(fit), "Kaiser-Meyer-Olkin index: 0.85.*RMSEA")
  expect_identical(factor_analysis(blocks(5, 8, 2), 2)$kmo$overall, NA_real_)
})

test_that("fit indices of polychoric correlations say what they are", {
  items <- as.data.frame(1 * (blocks(500, 9, 2) > 0))
  printed <- function(polychoric) {
    fit <- factor_analysis(items, 2, "ml", polychoric = polychoric)
    paste(capture.output(print(fit)), collapse = " ")
  }
  expect_match(printed(TRUE), "RMSEA.*an +ordinal +model")
  expect_false(grepl("ordinal +model", printed(FALSE)))
})
