test_that("the estimates and p-values are those of cor.test() and anova()", {
  fit <- clustvar(airquality[1:4], 2)
  outside <- data.frame(
    day = replace(airquality$Day, 1:9, NA), month = factor(airquality$Month),
    half = factor(airquality$Day > 15, c(TRUE, FALSE), c("late", "early"))
  )
  related <- ignoring_caution(relate_clusters(fit, outside), "blocks")
  for (j in 1:2) {
    score <- fit$scores[, j]
    tests <- list(
      cor.test(score, outside$day), cor.test(score, as.integer(outside$half))
    )
    model <- lm(score ~ month, outside)
    expect_close(unname(related$estimate[names(outside), j]), c(
      tests[[1]]$estimate[[1]], sqrt(summary(model)$r.squared),
      tests[[2]]$estimate[[1]]
    ))
    expect_close(
      unname(related$p.value[names(outside), j]),
      c(tests[[1]]$p.value, anova(model)[1, 5], tests[[2]]$p.value), 1e-9
    )
    expect_equal(related$n[1, j], tests[[1]]$parameter[[1]] + 2)
  }
  table <- as.data.frame(related)
  expect_named(table, c(
    "cluster", "variable", "estimate", "p.value", "adjusted", "n", "measure",
    "name"
  ))
  expect_close(table$adjusted, p.adjust(table$p.value, "BH"))
  expect_output(print(related), "month [(]eta[)].*half = early")
  expect_true("half = early" %in% drawn_text(plot(related)))
  expect_keeps_par(plot(related))
})

test_that("the heat map marks the cells that are significant", {
  fit <- clustvar(blocks(100, 9, 3))
  outside <- data.frame(a = fit$scores[, 2], b = fit$scores[, 3])
  drawn <- drawn_text(plot(relate_clusters(fit, outside)))
  expect_identical(grep("^-?[01].*[*]$", drawn, value = TRUE), rep("1.00*", 2))
})

test_that("the fit's own table gives every variable against every score", {
  x <- blocks(50, 300, 5)
  fit <- clustvar(x, signed = TRUE, unrelated = "join")
  expect_same(as.matrix(relate_clusters(fit, x)), cor(x, fit$scores))
})

test_that("counts relate as their repeated rows", {
  counts <- rep(0:3, 8)
  rows <- rep(1:32, counts)
  related <- function(x, ...) {
    fit <- clustvar(x[1:7], 2, ...)
    tidy(ignoring_caution(relate_clusters(fit, x[8:11]), "blocks"))
  }
  expect_equal(
    related(mtcars, weights = counts, weight_type = "counts"),
    related(mtcars[rows, ])
  )
})

test_that("rows are matched by name, and those without a match are counted", {
  fit <- clustvar(mtcars[1:7], 2)
  expect_equal(
    relate_clusters(fit, mtcars[32:1, 8:11]), relate_clusters(fit, mtcars[8:11])
  )
  sheet <- rbind(mtcars[-2, 8:11], Trabant = 1)
  related <- relate_clusters(fit, sheet)
  expect_output(print(related), "31 of the 32 rows, and 31 of the 32")
  expect_close(
    related$estimate["carb", ], cor(sheet$carb[-32], fit$scores[-2, ])[1, ]
  )
  row.names(sheet) <- paste("No.", 1:32)
  expect_fault(relate_clusters(fit, sheet), "rows", "Mazda RX4 Wag")
  expect_fault(relate_clusters(fit, 1:5), "size", "5 rows")
  expect_fault(relate_clusters(clustvar(var_cor(cor(mtcars))), 1:32), "no_rows")
})

test_that("outside variables are left alone, and each level has a signed row", {
  x <- traits(120)
  x[1:4, 1:4] <- x[1:4, 1:4] + 3
  outside <- data.frame(
    subtype = c(rep("C", 4), rep(c("A", "B"), 58)), dose = exp(3 * x$a1)
  )
  fit <- clustvar(x)
  related <- relate_clusters(fit, outside)
  score <- fit$scores[, 1]
  by_lm <- anova(lm(score ~ subtype, outside))[1, 5]
  expect_close(log(related$p.value["subtype", 1]), log(by_lm), 1e-9)
  expect_close(
    unname(related$estimate[c("subtype = C", "dose"), 1]),
    c(cor(score, outside$subtype == "C"), cor(score, outside$dose))
  )
  cells <- heat_cells(relations_map(related), TRUE)
  expect_identical(cells$is_grey, cells$x == 1)
})

test_that("covariates are taken out of both sides, as in lm()", {
  pair <- gl(30, 2)
  x <- traits(60) + rnorm(30)[pair]
  outside <- data.frame(
    y = replace(x$a1 + rnorm(30)[pair], 1:3, NA), kind = sample(gl(3, 20))
  )
  fit <- clustvar(x, 3, adjust = pair)
  related <- relate_clusters(fit, outside)
  for (name in names(outside)) {
    model <- lm(fit$scores[, 1] ~ pair + outside[[name]])
    expect_close(related$p.value[name, 1], anova(model)[2, 5], 1e-9)
  }
})

test_that("the fit's own table agrees with its loadings", {
  x <- exp(2 * traits(200))
  age <- rnorm(200) + log(x$a1)
  for (options in list(list(), list(ranks = TRUE), list(adjust = age))) {
    fit <- do.call(clustvar, c(list(x, 3), options))
    estimates <- relate_clusters(fit, x)$estimate
    expect_close(
      estimates[cbind(1:12, fit$cluster)], member_loadings(fit)$correlation
    )
  }
})

test_that("units are the sample, and blocks without them are named", {
  donor <- rep(1:6, each = 60)
  x <- traits(360) + rnorm(6)[donor]
  outside <- data.frame(age = rnorm(6)[donor], depth = rnorm(360), donor)
  fit <- clustvar(x, 3)
  expect_caution(relate_clusters(fit, outside[1:2]), "blocks", "`age`")
  related <- expect_silent(relate_clusters(fit, outside, unit = "donor"))
  score <- fit$scores[, 1]
  means <- tapply(score, donor, mean)
  products <- tapply(score * scale(outside$depth), donor, sum)
  expect_close(unname(related$p.value[, 1]), c(
    cor.test(means, unique(outside$age))$p.value, t.test(products)$p.value
  ))
  expect_equal(unname(related$n[, 1]), c(6, 360))
})

test_that("sampling weights get the error of their weighted products", {
  weights <- rlnorm(300)
  fit <- clustvar(traits(300), 3, weights)
  y <- rnorm(300)
  products <- weights * fit$scores[, 1] * (y - weighted.mean(y, weights))
  t <- sum(products) / sqrt(sum(products^2))
  expected <- pbeta(t^2 / 300, 1 / 2, 298 / 2, lower.tail = FALSE)
  expect_close(relate_clusters(fit, y)$p.value[1, 1], expected)
})

test_that("survival times get a Cox model, also in another cohort", {
  skip_if_not_installed("survival")
  fit <- clustvar(traits(200))
  x <- traits(150, seed = 2)
  time <- survival::Surv(rexp(150, exp(x$a1)), runif(150) < 0.8)
  related <- relate_clusters(fit, data.frame(time, a = x$a2), newdata = x)
  scores <- predict(fit, x)
  model <- coef(summary(survival::coxph(time ~ scale(scores[, 1]))))
  expect_close(related$estimate["time", 1], model[1, "coef"], 1e-8)
  expect_close(log(related$p.value["time", 1]), log(model[1, 5]), 1e-6)
  expect_close(related$estimate["a", ], cor(x$a2, scores)[1, ])
  expect_output(print(relate_clusters(fit, time, newdata = x)), "log HR")
})

test_that("the numbers of filtered rows are matched, and a unit must be clear",
    {
  x <- traits(200)
  sheet <- data.frame(y = x$a1 + rnorm(200), donor = sample(20, 200, TRUE))
  fit <- clustvar(x[101:200, ])
  expected <- relate_clusters(fit, sheet[101:200, ])$estimate
  expect_identical(relate_clusters(fit, sheet[200:101, ])$estimate, expected)
  expect_identical(relate_clusters(fit, sheet)$estimate, expected)
  expect_fault(
    relate_clusters(fit, sheet[200:101, ], unit = sheet$donor[200:101]),
    "argument", "give its name"
  )
})
