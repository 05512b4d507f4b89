for (package in c("dplyr", "dbplyr", "DBI", "RSQLite")) {
  skip_if_not_installed(package)
}

in_sqlite <- function(x, scores) {
  database <- DBI::dbConnect(RSQLite::SQLite(), ":memory:")
  on.exit(DBI::dbDisconnect(database))
  RSQLite::initExtension(database)
  plain <- function(x) if (inherits(x, "haven_labelled")) as.vector(x) else x
  DBI::dbWriteTable(database, "rows", replace(x, TRUE, lapply(x, plain)))
  table <- dplyr::tbl(database, "rows")
  as.matrix(dplyr::collect(dplyr::transmute(table, !!!scores)))
}

# `expected` has the scores of the rows `x`.
expect_scored_elsewhere <- function(fit, x, expected = NULL) {
  expected <- expected %||% suppressWarnings(suppressMessages(predict(fit, x)))
  scores <- score_expressions(fit)
  expect_named(scores, colnames(expected))
  expect_close(as.matrix(dplyr::transmute(x, !!!scores)), expected, 1e-8)
  expect_close(in_sqlite(x, scores), expected, 1e-8)
}

test_that("codes, ratings, tails, categories and gaps are scored in SQLite", {
  x <- imperfect_credit()
  new <- x[1:300, ]
  new$Job[3] <- "astronaut"
  new$Job[4] <- " fixed "
  new$Income[5] <- 1e7
  new[6, ] <- NA
  for (missing in c("pairwise", "mean")) {
    expect_scored_elsewhere(quiet_fit(x, 5, missing = missing), new)
  }
})

test_that("each way to store an answer is read as in training", {
  skip_if_not_installed("haven")
  x <- rated(traits(200))
  labels <- setNames(1:6, c(frequencies, "Don't know"))
  labelled <- function(v) haven::labelled(with_code(v, 6, 0.1), labels)
  as_words <- function(v) paste0(names(labels)[with_code(v, 6, 0.1)], "\u00a0")
  tables <- list(
    each_column(x, labelled), each_column(x, ordered, 5:1),
    each_column(x, \(v) ordered(names(labels)[v], frequencies)),
    each_column(x, \(v) v > 3), each_column(x, as_words),
    replace(tick_boxes(), tick_boxes() == "", NA), tick_boxes(),
    cbind(x, day = as.Date("2020-01-01") + 30 * x$a1, flag = addNA(
      replace(x$b1 > 3, 1:20, NA)
    )),
    rbind(x + 9, colSums(x + 9))
  )
  for (table in tables) {
    expect_scored_elsewhere(quiet_fit(table, 2), table)
  }
})

test_that("covariates and computed terms are written out", {
  x <- imperfect_credit()[c("Income", "Assets", "Amount", "Price", "Home")]
  x$age <- imperfect_credit()$Age
  x$site <- rep_len(c("north", "south", "east"), nrow(x))
  x$wave <- rep_len(1:4, nrow(x))
  formulas <- list(
    ~ log(age) + site, ~ site * age + I(wave > 2), ~ factor(wave) + site:age
  )
  for (formula in formulas) {
    for (missing in c("pairwise", "mean")) {
      fit <- quiet_fit(x, 2, adjust = formula, missing = missing)
      expect_scored_elsewhere(fit, x[41:300, ])
    }
  }
  fit <- quiet_fit(~ log(age) + I(Amount / Price) + Income + Home, x, k = 2)
  expect_scored_elsewhere(fit, x[1:300, ])
})

test_that("quotes and semicolons in names and levels stay text", {
  x <- iris
  names(x) <- c("a'b", 'c"d', "e; DROP TABLE rows; --", "f`g", "kind of {x}")
  levels(x[[5]]) <- c("it's", 'say "no"; --', "a\\b")
  fit <- name_clusters(clustvar(x, 2), c("one; two", "o'clock"))
  expect_scored_elsewhere(fit, x)
})

test_that("a prepared step gives the columns that it bakes", {
  skip_if_not_installed("recipes")
  x <- imperfect_credit()
  prepared <- recipes::recipe(Status ~ ., x) |>
    step_clustvar(recipes::all_predictors()) |>
    recipes::prep() |>
    suppressMessages()
  baked <- as.matrix(recipes::bake(prepared, x)[-1])
  expect_scored_elsewhere(prepared, x, baked)
})

test_that("a cluster of over a thousand members is not too deep for SQL", {
  skip_on_cran()
  x <- as.data.frame(blocks(20, 1100, 1))
  fit <- clustvar(x, 1, missing = "mean", robust = FALSE)
  expect_close(in_sqlite(x, score_expressions(fit)), fit$scores, 1e-8)
})

test_that("what has no expression is an error that names it", {
  expect_fault(score_expressions(clustvar(mtcars, ranks = TRUE)), "ranks")
  curved <- clustvar(mtcars, adjust = ~ poly(wt, 2))
  expect_fault(score_expressions(curved), "terms", "poly")
  named <- name_clusters(clustvar(mtcars, 2), c("mpg", "speed"))
  expect_fault(score_expressions(named), "names", "`mpg`")
})

test_that("an absent column is never taken from the workspace", {
  mpg <- mtcars$mpg
  scores <- score_expressions(clustvar(mtcars))
  expect_error(dplyr::mutate(mtcars[-1], !!!scores), "mpg")
})

test_that("a term gives a database's scores too, or is refused", {
  x <- transform(mtcars, zip = sprintf("%02d", gear), kind = letters[carb])
  terms <- c(
    "factor(cyl)", "factor(zip)", "factor(kind)", "factor(hp > 100)",
    "I(wt %% 1)", "I(-wt %/% 0.7)", "scale(disp)", "log1p(hp - 1)", "log2(hp)"
  )
  for (term in terms) {
    fit <- quiet_fit(reformulate(c(term, "mpg", "qsec")), data = x, k = 1)
    expect_scored_elsewhere(fit, x)
  }
  expect_scored_elsewhere(quiet_fit(mtcars, 2, adjust = ~ scale(wt)), mtcars)
  rounded <- quiet_fit(~ round(wt) + mpg + hp, data = x, k = 1)
  expect_fault(score_expressions(rounded), "terms", "`round[(]wt[)]` calls")
})

test_that("text that ends in a tab, and SPSS's missing ranges, are scored", {
  skip_if_not_installed("haven")
  x <- transform(iris, Species = paste0(Species, c("", "\t", "\r ")))
  expect_scored_elsewhere(quiet_fit(x, 2), x)
  x <- rated(traits(200))
  x$a1 <- haven::labelled_spss(
    replace(x$a1, 1:3, c(-1, NA, 0)), setNames(1:5, frequencies),
    na_range = c(-1, 0)
  )
  expect_scored_elsewhere(quiet_fit(x, 2), x)
})
