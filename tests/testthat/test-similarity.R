test_that("`mixedVarSim()` is the squared canonical correlation", {
  fit <- summary(lm(Spice ~ Soil, wine))
  expect_close(mixedVarSim(wine$Soil, wine$Spice), fit$r.squared)
  indicators <- function(x) model.matrix(~x)[, -1]
  canonical <- cancor(indicators(wine$Soil), indicators(wine$Label))$cor[1]
  expect_close(mixedVarSim(wine$Soil, wine$Label), canonical^2)
  expect_fault(mixedVarSim(1:4, 1:5), "size")
})
