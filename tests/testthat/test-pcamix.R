test_cases("PCAMIX agrees with PCAmixdata", function(case) {
  fit <- pcamix(case$X.quanti, case$X.quali, ndim = 4)
  recorded <- case$pcamix
  expect_same(fit$eig, recorded$eig)
  expect_same(fit$sqload, recorded$sqload)
  expect_same_up_to_sign(fit$scores, recorded$scores)
  signs <- column_signs(fit$scores, recorded$scores)
  for (part in c("ind", "quanti", "levels", "quali")) {
    expect_identical(names(fit[[part]]), names(recorded[[part]]))
    for (field in names(recorded[[part]])) {
      ours <- fit[[part]][[field]]
      if (field == "coord") ours <- sweep(ours, 2, signs, "*")
      expect_same(ours, recorded[[part]][[field]])
    }
  }
  expect_named(fit$coef, names(recorded$coef))
  Map(expect_same, Map(`*`, fit$coef, signs), recorded$coef)
})

test_cases("its rotation agrees", function(case) {
  fit <- pcamix(case$X.quanti, case$X.quali, ndim = 4)
  rotated <- pcarot(fit, dim = 3)
  recorded <- case$pcarot
  columns <- order(-recorded$eig[, 1])
  in_order <- function(x) `colnames<-`(x[, columns], colnames(x))
  expect_same(t(rotated$eig), in_order(t(recorded$eig)), 2e-3)
  expect_same(rotated$sqload, in_order(recorded$sqload), 2e-3)
  expect_same_up_to_sign(rotated$scores, in_order(recorded$scores), 1e-2)
  expect_same(abs(rotated[["T"]]), abs(in_order(recorded[["T"]])), 2e-3)
})

fit <- pcamix(wine)
rotated <- pcarot(fit, 3)

test_that("numeric data rotates as `varimax()` does", {
  numeric <- pcamix(decathlon[1:10], ndim = 3)
  expected <- unclass(varimax(numeric$A, FALSE, eps = 1e-14)$loadings)
  expected <- expected[, order(-colSums(expected^2))]
  expect_close(pcarot(numeric, 3)$sqload, expected^2, 5e-8)
})

test_that("coordinates describe the scores, before and after rotation", {
  for (x in list(fit, rotated)) {
    expect_close(x$quanti$coord, cor(wine[-(1:2)], x$scores))
    means <- rowsum(x$scores.stand, wine$Soil) / as.vector(table(wine$Soil))
    expect_close(x$levels$coord[paste0("Soil=", rownames(means)), ], means)
    expect_same(predict(x, wine), x$scores)
  }
})

test_that("a large table gets only the components asked for", {
  x <- blocks(450, 420)
  few <- pcamix(x, ndim = 3)
  expected <- eigen(cor(x), only.values = TRUE)$values[1:3]
  expect_close(unname(few$eig[, 1:2]), cbind(expected, expected / 4.2))
})

test_that("results print and plot", {
  expect_output(summary(rotated), "3 rotated components.*Soil")
  texts <- c(
    ind = "T1", cor = "Acidity", levels = "Soil=Env4", sqload = "Soil"
  )
  for (choice in names(texts)) {
    drawn <- trimws(drawn_text(plot(fit, choice = choice)))
    expect_true(texts[[choice]] %in% drawn, label = choice)
    expect_keeps_par(plot(rotated, 2:3, choice))
  }
})

test_that("wrong arguments are named", {
  expect_fault(pcarot(fit, 6), "argument", "`dim`.*2 to 5")
  expect_fault(pcarot(rotated, 2), "argument", "not rotated")
  expect_fault(plot(fit, axes = c(1, 9)), "argument", "`axes`")
  expect_fault(plot(pcamix(mtcars), choice = "levels"), "argument", "no categ")
  expect_caution(pcarot(fit, 5, itermax = 1), "convergence", "itermax")
})

test_that("PCAmixdata's arguments work", {
  fit <- pcamix(wine[3:6], wine[1:2], rename.level = FALSE)
  bare <- unlist(lapply(fit$rec$X, levels), use.names = FALSE)
  expect_identical(rownames(fit$levels$cos2), bare)
  expect_identical(rownames(pcarot(fit, 2)$levels$coord), bare)
  expect_same(predict(fit, wine), fit$scores)
  expect_fault(pcamix(survey(20, 2), rename.level = FALSE), "argument", "TRUE")
  titles <- c("Rows", "Categories", "Numeric variables", "Squared loadings")
  expect_all(titles %in% drawn_text(pcamix(wine, graph = TRUE)))
  expect_all(titles %in% drawn_text(pcarot(fit, 2, graph = TRUE)))

  drawn <- function(...) drawn_text(expect_silent(plot(fit, ...)))
  coloured <- drawn(coloring.ind = wine$Label, label = FALSE, main = NULL)
  expect_all(c(levels(wine$Label), "Rows") %in% coloured)
  expect_false(any(rownames(wine) %in% coloured))
  expect_false("Saumur" %in% drawn(coloring.ind = wine$Label, leg = FALSE))
  expect_true("categorical" %in% drawn(choice = "sqload", coloring.var = TRUE))
  well <- rownames(wine)[rowSums(fit$ind$cos2[, 1:2]) >= 0.75]
  expect_setequal(intersect(drawn(lim.cos2.plot = 0.75), rownames(wine)), well)
})

test_that("rows without names are labelled by their numbers in a plot", {
  fit <- pcamix(unname(as.matrix(mtcars)))
  expect_true("31" %in% drawn_text(plot(fit)))
})
