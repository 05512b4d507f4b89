test_that("the estimates and p-values are those of cor.test() and anova()", {
  fit <- clustvar(airquality[1:4], 2)
  outside <- data.frame(
    day = replace(airquality$Day, 1:9, NA), month = factor(airquality$Month),
    half = factor(airquality$Day > 15, c(TRUE, FALSE), c("late", "early"))
  )
  related <- relate_clusters(fit, outside)
  for (j in 1:2) {
    score <- fit$scores[, j]
    tests <- list(
      cor.test(score, outside$day), cor.test(score, as.integer(outside$half))
    )
    model <- lm(score ~ month, outside)
    expect_close(unname(related$estimate[, j]), c(
      tests[[1]]$estimate[[1]], sqrt(summary(model)$r.squared),
      tests[[2]]$estimate[[1]]
    ))
    expect_close(
      unname(related$p.value[, j]),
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
    tidy(relate_clusters(clustvar(x[1:7], 2, ...), x[8:11]))
  }
  expect_equal(
    related(mtcars, weights = counts, weight_type = "counts"),
    related(mtcars[rows, ])
  )
})

test_that("rows are matched by name, and a mismatch is an error", {
  fit <- clustvar(mtcars[1:7], 2)
  expect_equal(
    relate_clusters(fit, mtcars[32:1, 8:11]), relate_clusters(fit, mtcars[8:11])
  )
  expect_fault(relate_clusters(fit, mtcars[-2, 8:11]), "rows", "Mazda RX4 Wag")
  expect_fault(relate_clusters(fit, 1:5), "size", "5 rows")
  expect_fault(relate_clusters(clustvar(var_cor(cor(mtcars))), 1:32), "no_rows")
})
