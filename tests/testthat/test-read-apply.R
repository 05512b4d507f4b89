# A table gives the same numbers whole, in chunks and as new data.

# Each makes a column from the ranks 1 to 60, which few values repeat.
numeric_makers <- list(
  double = function(r) r / 7,
  integer = function(r) r,
  date = function(r) .Date(19000 + r),
  time = function(r) .POSIXct(1e9 + 60 * r),
  broken_down = function(r) as.POSIXlt(.POSIXct(1e9 + 60 * r, "UTC")),
  duration = function(r) as.difftime(r, units = "hours"),
  integer64 = function(r) bit64::as.integer64(r) * 100000L,
  ends_labelled = function(r) haven::labelled(r %/% 15, c(no = 0, yes = 4)),
  declared_gaps = function(r) haven::labelled_spss(r, c(x = 9L), na_values = 9L)
)

categorical_makers <- list(
  logical = function(r) r > 20,
  text = function(r) c("low", " mid", "high ", "")[r %/% 16 + 1],
  ticks = function(r) ifelse(r > 40, "x", ""),
  ticks_as_na = function(r) ifelse(r > 40, "x", NA),
  digits = function(r) as.character(r %% 5),
  accents = function(r) c("caf\u00e9", "cafe\u0301", "tea")[r %/% 21 + 1],
  factor = function(r) factor(r %/% 20, 5:0),
  ordered = function(r) ordered(r %/% 20, 3:0),
  with_na_level = function(r) addNA(factor(r %/% 20, 1:3)),
  labelled = function(r) haven::labelled(r %/% 31, c(no = 0, yes = 1)),
  labelled_text = function(r) haven::labelled(letters[r %/% 31 + 1], c(A = "a"))
)

code_makers <- list(
  integer = function(r) (r %/% 21 + 1L) * 100000L,
  double = function(r) (r %/% 21 + 1) * 1e5,
  long = function(r) r %/% 21 + 1e15,
  integer64 = function(r) bit64::as.integer64("9007199254740992") + r %/% 21,
  date = function(r) .Date(r %/% 21 * 1e5)
)

table_with <- function(make, seed) {
  x <- as.data.frame(blocks(60, 3, 1, seed))
  ranks <- as.integer(rank(x$x1 + rnorm(60)))
  x$new <- make(replace(ranks, sample(60, seed %% 3), NA))
  x
}

# Chunks of any size, down to a single row.
random_chunks <- function(x) {
  ends <- c(sample(55, 3), 56, 59)
  split(seq_len(nrow(x)), findInterval(seq_len(nrow(x)) - 1, sort(ends))) |>
    lapply(function(rows) lapply(x, function(column) column[rows]))
}

quietly <- function(code) {
  classes <- paste0("clustvar_message_", c("blank", "ticks"))
  ignoring_gaps(suppressMessages(code, classes = classes))
}

for (name in names(c(numeric_makers, categorical_makers))) {
  test_that(paste("whole, in chunks and as new data agree:", name), {
    skip_if_not_installed("bit64")
    skip_if_not_installed("haven")
    for (seed in 1:6) quietly({
      x <- table_with(c(numeric_makers, categorical_makers)[[name]], seed)
      chunks <- random_chunks(x)
      whole <- cutreevar(hclustvar(x), 1)
      expect_identical(whole$rec$p2 == 1, name %in% names(categorical_makers))

      summaries <- lapply(sample(chunks), var_moments)
      merged <- cutreevar(hclustvar(Reduce(c, summaries)), 1)
      expect_same(merged$rec$g, whole$rec$g, 1e-12)
      expect_same(merged$coef[[1]], whole$coef[[1]], 1e-11)

      scores <- unlist(lapply(chunks, predict, object = whole))
      expect_close(unname(scores), unname(whole$scores[, 1]), 1e-10)
      rules <- divclust(x, 6)
      clusters <- unlist(lapply(chunks, predict, object = rules))
      expect_identical(unname(clusters), rules$which_cluster)
    })
  })
}

test_that("codes have one label, however they are stored", {
  skip_if_not_installed("bit64")
  for (make in code_makers) {
    x <- table_with(make, 1)
    part <- cutreevar(hclustvar(x[1:3], x["new"]), 1)
    expect_identical(part$rec$nbmoda, c(new = 3L))
    expect_same(predict(part, x[1:3], x["new"]), part$scores)
  }
  x <- table_with(code_makers$integer, 1)
  forms <- list(
    as.integer(x$new), as.double(x$new), bit64::as.integer64(x$new),
    factor(as.double(x$new)), factor(as.integer(x$new))
  )
  for (trained in forms) {
    part <- cutreevar(hclustvar(x[1:3], list(new = trained)), 1)
    for (given in forms) {
      expect_same(predict(part, x[1:3], list(new = given)), part$scores)
    }
  }
})

test_that("numbers as text are judged on all the chunks", {
  x <- data.frame(a = noise(12, 1), b = as.character(1:12))
  summaries <- lapply(split(x, rep(1:4, 3)), var_moments)
  expect_fault(hclustvar(do.call(c, summaries)), "misread", "`b`")
  expect_fault(var_moments(x), "misread", "`b`")
})

test_that("an infinite value is refused in a row of no weight too", {
  x <- replace(crime, cbind(1, 2), Inf)
  weights <- c(0, rep(1, 15))
  for (fit in list(hclustvar, clustvar, pcamix, divclust, var_moments)) {
    expect_fault(fit(x, weights = weights), "infinite", names(crime)[2])
  }
})

test_that("the scale of weights does not change a test", {
  x <- blocks(40, 6, 2)
  weights <- runif(40)
  p_values <- function(weights) {
    first <- var_moments(x[1:9, ], weights[1:9])
    moments <- c(first, var_moments(x[-(1:9), ], weights[-(1:9)]))
    trees <- list(hclustvar(x, weights = weights), hclustvar(moments))
    vapply(trees, function(tree) choose_k(tree)$p_value, 0)
  }
  expect_close(log(p_values(1e-200 * weights)), log(p_values(weights)))
})

test_that("neighbours with one scale keep the categories that each uses", {
  on_scale <- function(...) factor(c(...), c("low", "mid", "high"))
  x <- data.frame(
    a = on_scale("low", "mid", "high", "low"),
    b = on_scale("high", "mid", "low", "mid"),
    c = on_scale("low", "low", "high", "high"),
    d = factor(c("low", "low", "top", "top"), c("low", "mid", "top"))
  )
  categories <- function(...) {
    templates <- learn_columns(gather_columns(x), ...)$templates
    vapply(templates, \(template) toString(levels(template)), "")
  }
  all <- "high, low, mid"
  expect_identical(
    categories(), c(a = all, b = all, c = "high, low", d = "low, top")
  )
  expect_identical(
    categories(weights = c(0, 1, 1, 1))[1:2], c(a = all, b = "low, mid")
  )
})
