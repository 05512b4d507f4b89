untidy <- function() {
  x <- rated(traits(300))
  x$a1[1:30] <- x$b1[5:20] <- 99
  odd <- c("a | b", "1 = one", "back\\slash", "NA", " {x} \"y\", z")
  x$c1 <- ordered(odd[x$c1], odd)
  x$`the group` <- rep(c("u", "v", "w"), 100)
  x$box <- ifelse(x$c2 > 3, "x", "")
  x$price <- x$c3 + runif(300)
  attr(x$a2, "label") <- "An item"
  x
}

quiet_ticks <- function(code) {
  suppressMessages(code, classes = "clustvar_message_ticks")
}

test_that("a codebook says what each column is taken to be, and why", {
  book <- var_codebook(untidy())
  expect_named(book, c(
    "variable", "label", "type", "low", "high", "levels", "missing", "basis"
  ))
  expect_identical(
    as.list(book[2, c("label", "type", "low", "high", "basis")]),
    list(
      label = "An item", type = "rating", low = 1, high = 5, basis = "inferred"
    )
  )
  expect_identical(book$missing[1], "99")
  expect_identical(book$type[13:15], c("category", "category", "number"))
  expect_identical(book$levels[13], "u | v | w")
  fit <- quiet_ticks(clustvar(untidy()))
  expect_equal(var_codebook(fit), book, ignore_attr = "doubts")
})

test_that("a codebook survives a file, and reads the table as the default did",
    {
  x <- untidy()
  book <- update(var_codebook(x), "box", type = "rating")
  file <- withr::local_tempfile(fileext = ".csv")
  write.csv(book, file)
  expect_equal(var_codebook(read.csv(file)), book, ignore_attr = "doubts")
  expect_same(
    clustvar(x, codebook = read.csv(file, stringsAsFactors = TRUE))$scores,
    clustvar(x, codebook = book)$scores
  )
  quiet_ticks(expect_same(
    clustvar(x, codebook = var_codebook(x))$scores, clustvar(x)$scores
  ))
})

test_that("a codebook prints by battery, and knits with its text as text", {
  book <- var_codebook(untidy())
  printed <- capture.output(book)
  expect_lt(length(printed), 30)
  expect_match(printed, "9 ratings from 1 to 5 [(]inferred", all = FALSE)
  expect_match(printed, "1=a | b", fixed = TRUE, all = FALSE)
  expect_match(knitr::knit_print(book), "&#123;x&#125;", fixed = TRUE)
  expect_output(print(book[1:2, c("variable", "type")]), "1 +a1 +rating")
})

test_that("what the user declares is final", {
  x <- untidy()[-14]
  book <- var_codebook(x) |>
    update("a1", type = "number", missing = NA) |>
    update(c("b2", "b3"), type = "category") |>
    update("the group", levels = c("w", "u", "v")) |>
    update("c2", missing = 3) |>
    update("price", type = "skip")
  for (read in list(clustvar, hclustvar, pcamix, divclustvar)) {
    rec <- read(x, codebook = book, robust = FALSE, missing = "mean")$rec
    expect_identical(rec$X$a1, x$a1)
    expect_named(rec$X.quali, c("b2", "b3"))
    expect_identical(rec$X$`the group`[1:3], c(2, 3, 1))
    expect_identical(is.na(rec$X$c2), x$c2 == 3)
    expect_null(rec$X$price)
  }
  expect_output(print(clustvar(x, codebook = book)), "Declared: ")
})

test_that("ends number the levels, and a code can be given back", {
  x <- each_column(rated(traits(200, 3)), factor, 1:5, frequencies)
  book <- update(var_codebook(x), names(x), ends = c(0, 4))
  expect_identical(range(clustvar(x, codebook = book)$rec$X), c(0, 4))
  book <- update(book, "a1", missing = "Always")
  expect_identical(book$high, c(3, 4, 4))
  expect_identical(update(book, "a1", missing = NA)$high, c(4, 4, 4))
})

test_that("every function that reads variables takes a codebook", {
  x <- round(exp(traits(200, c(3, 3))), 2) + 1
  x[cbind(1:12, 1:6)] <- 3
  book <- update(var_codebook(x), names(x), missing = 3)
  clean <- replace(x, x == 3, NA)
  y <- rnorm(200)
  fit <- clustvar(unname(as.matrix(ratings())))
  methods <- c(every_method, list(
    keyed = function(x, ...) as_clustvar(x, list(names(x)), ...)$wss,
    redundant = function(x, ...) drop_redundant(x, 0.3, ...)$dropped$value,
    rules = function(x, ...) divclust(x, 4, ...)$height,
    sir = function(x, ...) sir(x, y, ...)$directions,
    bagging = function(x, ...) bagging_sir(x, y, B = 5, ...)$directions,
    clouds = function(x, ...) cluster_sir(x, y, clusters = 2, ...)$directions,
    pmf = function(x, ...) pmf(x, 1, nstart = 1, ...)$profiles,
    related = function(x, ...) relate_clusters(fit, x, ...)$estimate,
    chunks = function(x, ...) clustvar(var_moments(x, ...), 2)$wss,
    formula = function(x, ...) clustvar(~ . - a1, x, ...)$wss
  ))
  for (method in methods) {
    run <- function(...) ignoring_advice(withr::with_seed(1, method(...)))
    expect_same(run(x, codebook = book), run(clean))
  }
  pair <- update(var_codebook(list(X1 = x$a1)), "X1", missing = 3)
  expect_identical(
    mixedVarSim(x$a1, y, robust = FALSE, codebook = pair),
    mixedVarSim(clean$a1, y, robust = FALSE)
  )
})

test_that("the steps take a codebook, and say what they inferred", {
  skip_if_not_installed("recipes")
  x <- untidy()[-14]
  book <- update(var_codebook(x), "price", type = "skip")
  recipe <- recipes::recipe(a4 ~ ., x)
  for (step in list(step_clustvar, step_drop_redundant)) {
    expect_message(
      prepared <- recipes::prep(
        step(recipe, recipes::all_predictors(), codebook = book)
      ),
      "99 read as missing", class = "clustvar_message_inferred"
    )
    expect_identical(recipes::bake(prepared, x)$price, x$price)
    expect_match(
      capture.output(suppressMessages(print(prepared$steps[[1]]))),
      "Inferred: .*99 read", all = FALSE
    )
    expect_identical(var_codebook(prepared)$missing[1], "99")
  }
})

test_that("a codebook that does not fit is an error", {
  x <- untidy()[-14]
  book <- var_codebook(x)
  misfit <- function(book, pattern, data = x) {
    expect_fault(clustvar(data, codebook = book), "codebook", pattern)
  }
  misfit(var_codebook(iris), "`Species`: in the codebook, but not in the table")
  misfit(book, "`a1`: in the", setNames(x, sub("a1", "A1", names(x))))
  misfit(update(book, "the group", levels = c("u", "v")), '`the group`.*"w"')
  misfit(update(book, "a2", ends = c(10, 20)), "`a2`: no answer between")
  misfit(transform(book, type = "scale"), "a type other than")
  misfit(transform(book, low = "one"), "no number")
  misfit(rbind(book, book[1, ]), "`a1`: listed more than once")
  expect_fault(clustvar(x, codebook = list(a1 = 99)), "argument", "codebook")
  expect_fault(update(book, "z9", missing = 9), "codebook", "`z9`")
  expect_fault(update(book, "a1", ends = c(5, 1)), "argument", "ends")
  expect_silent(clustvar(x[1:8], codebook = book))
  expect_silent(clustvar(x, codebook = book[1:2, ]))
})

test_that("a chunk names what it cannot infer, and follows a codebook", {
  x <- untidy()[-14]
  expect_caution(var_moments(x), "codes", "`a1`")
  book <- var_codebook(x)
  chunks <- lapply(split(x, rep(1:3, each = 100)), var_moments, codebook = book)
  merged <- do.call(c, chunks)
  expect_same(predict(clustvar(merged), x), clustvar(x)$scores, 1e-9)
  skipped <- update(book, "price", type = "skip")
  expect_identical(clustvar(merged, codebook = skipped)$rec$p, 13L)
  other <- update(book, "a1", missing = 5)
  expect_fault(clustvar(merged, codebook = other), "codebook", "var_moments")
  expect_fault(
    c(merged, suppressWarnings(var_moments(x, codebook = other))), "chunks",
    "`a1`"
  )
})
