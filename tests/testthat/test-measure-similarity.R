test_that("`mixedVarSim()` is the squared canonical correlation", {
  fit <- summary(lm(Spice ~ Soil, wine))
  expect_close(mixedVarSim(wine$Soil, wine$Spice), fit$r.squared)
  indicators <- function(x) model.matrix(~x)[, -1]
  canonical <- cancor(indicators(wine$Soil), indicators(wine$Label))$cor[1]
  expect_close(mixedVarSim(wine$Soil, wine$Label), canonical^2)
  expect_fault(mixedVarSim(1:4, 1:5), "size")
})

test_that("`similarity()` holds every pair", {
  x <- wine[1:5]
  pair <- Vectorize(function(i, j) mixedVarSim(x[[i]], x[[j]]))
  expect_close(unname(similarity(x)), outer(1:5, 1:5, pair))
  expect_identical(dimnames(similarity(x)), list(names(x), names(x)))
})

test_that("Tschuprow's coefficient follows its formula and the 2010 paper", {
  values <- similarity(wine[1:4], "tschuprow")
  chi <- suppressWarnings(chisq.test(wine$Label, wine$Soil))
  expected <- sqrt(chi$statistic / 21 / sqrt(chi$parameter))
  expect_close(values[1, 2], expected)
  expect_close(values[3, 4], abs(cor(wine[[3]], wine[[4]])))
  survey <- stats::na.omit(original_data("vnf.rda"))
  # Its table 3 counts the 709 complete rows, but divides by all 1,232.
  ours <- similarity(survey, "tschuprow")[1, c(2:6, 14)] * sqrt(709 / 1232)
  expect_equal(round(unname(ours), 2), c(0.36, 0.24, 0.09, 0.10, 0.11, 0.05))
})

test_that("named partitions are matched by name", {
  cluster <- cutree(hclustvar(wine), 6)
  shuffled <- withr::with_seed(1, sample(cluster))
  expect_identical(rand(cluster, shuffled), 1)
  expect_lt(rand(cluster, unname(shuffled)), 0.2)
  names(shuffled)[1] <- "other"
  expect_fault(rand(cluster, shuffled), "argument", "other")
  expect_fault(hclustvar(wine, init = shuffled), "argument", "other")
  expect_equal(edr_efficiency(c(a = 1, b = 0), c(b = 0, a = 1)), 1)
})
