# As the help page says to, with nothing but the table.
score_by_table <- function(table, data) {
  look_up <- function(terms) {
    x <- data[[terms$variable[1]]]
    row <- if (is.numeric(x)) {
      match(x, terms$code, match("number", terms$kind), incomparables = NA)
    } else {
      match(as.character(x), terms$category, incomparables = NA)
    }
    is_outside <- if (is.numeric(x)) x < terms$low[row] | x > terms$high[row]
    row[which(is_outside %||% FALSE)] <- NA
    row[is.na(x) | is.na(row)] <- match("missing", terms$kind)
    terms <- terms[row, ]
    value <- if (is.numeric(x)) replace(x, is.na(x), 0) else 0
    value <- pmin(
      pmax(value, terms$lower, na.rm = TRUE), terms$upper, na.rm = TRUE
    )
    distance <- (value - terms$centre) / terms$scale
    short <- terms$centre + terms$scale * asinh(distance)
    value <- ifelse(is.na(terms$scale), value, short)
    cbind(terms$intercept + terms$coefficient * value, terms$weight)
  }
  score <- function(terms) {
    sums <- Reduce(`+`, lapply(split(terms, terms$variable), look_up))
    ifelse(sums[, 2] > 0, sums[, 1] / sums[, 2], NA)
  }
  scores <- split(table, factor(table$score, unique(table$score)))
  vapply(scores, score, double(nrow(data)))
}

test_that("the table alone gives the scores of a fit", {
  x <- imperfect_credit()
  for (missing in c("pairwise", "mean")) {
    fit <- quiet_fit(x, 5, missing = missing)
    expect_setequal(fit$treated$action, c("missing", "shortened"))
    expect_close(score_by_table(score_table(fit), x), predict(fit, x), 1e-9)
  }
  boxes <- replace(tick_boxes(), tick_boxes() == "", NA)
  fit <- suppressMessages(clustvar(boxes, 2))
  expect_close(score_by_table(score_table(fit), boxes), fit$scores)
})

test_that("the table alone gives the columns of a step", {
  skip_if_not_installed("recipes")
  x <- imperfect_credit()
  prepared <- recipes::recipe(Status ~ ., x) |>
    step_clustvar(recipes::all_predictors()) |>
    recipes::prep()
  baked <- as.matrix(recipes::bake(prepared, x)[-1])
  scores <- score_by_table(score_table(prepared), x)
  expect_same(replace(scores, is.na(scores), 0), baked, 1e-9)
  expect_identical(
    colnames(suppressMessages(coef(prepared$steps[[1]]))), colnames(baked)
  )
})

test_that("ranks and covariates have no table", {
  expect_fault(score_table(clustvar(mtcars, ranks = TRUE)), "ranks")
  expect_fault(score_table(clustvar(mtcars, adjust = ~am)), "covariates")
})
