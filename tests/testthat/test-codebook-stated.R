skip_if_not_installed("haven")

as_plain <- function(x, top) {
  each_column(x, function(v) replace(as.double(v), as.double(v) > top, NA))
}

test_that("a survey gives one fit however its file was read", {
  skip_if_not_installed("foreign")
  survey <- with_dont_know()
  survey$a2[] <- c(5:1, 6)[survey$a2]
  expected <- ignoring_gaps(clustvar(as_plain(survey, 5)))
  read_forms <- function(survey) {
    file <- withr::local_tempfile(fileext = ".sav")
    haven::write_sav(survey, file)
    spss <- function(...) foreign::read.spss(file, to.data.frame = TRUE, ...)
    list(
      haven::read_sav(file), haven::read_sav(file, user_na = TRUE),
      haven::as_factor(haven::read_sav(file, user_na = TRUE)),
      haven::as_factor(haven::read_sav(file), ordered = TRUE),
      spss(), spss(use.value.labels = FALSE), spss(use.missings = FALSE)
    )
  }
  declared <- each_column(survey, function(v) {
    haven::labelled_spss(as.double(v), attr(v, "labels"), na_values = 6)
  })
  forms <- c(read_forms(survey), read_forms(declared))
  for (form in c(forms, list(each_column(survey, unclass)))) {
    fit <- ignoring_gaps(clustvar(form))
    expect_close(fit$scores, expected$scores)
    expect_identical(scale_keys(fit), scale_keys(expected))
    expect_close(predict(fit, type = "sum"), predict(expected, type = "sum"))
    expect_close(expect_silent(predict(fit, forms[[3]])), expected$scores)
  }
})

test_that("a label for no answer is known in four languages", {
  scales <- list(
    c("Jamais", "Rarement", "Parfois", "Souvent", "Toujours", "Ne sait pas"),
    c("Nie", "Selten", "Manchmal", "Oft", "Immer", "Wei\u00df nicht"),
    c("Nunca", "Poco", "A veces", "A menudo", "Siempre", "No sabe"),
    c(frequencies, "DON\u2019T KNOW / refused")
  )
  for (labels in scales) {
    x <- haven::as_factor(with_dont_know(labels))
    book <- var_codebook(x)
    expect_all(book$type == "rating" & book$high == 5 & book$basis == "stated")
    expect_all(book$missing == labels[6])
  }
  expect_false(
    any(is_no_answer(c("Missing teeth", "No", "Known", "Not often")))
  )
})

test_that("a refusal in one factor alone, and a scale's middle, are answers", {
  x <- rated(traits(300, 3))
  labels <- c("Disagree a lot", "Disagree", "Not sure", "Agree", "Very true")
  x <- each_column(x, haven::labelled, setNames(1:5, labels))
  x$loan <- rep(c("Approved", "Cancelled", "Refused"), 100)
  expect_identical(var_codebook(x)$missing, character(4))
})

test_that("unused codes are no ends, and poles of their own make ratings", {
  for (x in list(with_unused_labels(), with_own_poles())) {
    expected <- clustvar(as_plain(x, 10))
    for (form in list(x, if (max(x$a1) > 5) haven::as_factor(x) else x)) {
      fit <- flip_clusters(expect_silent(clustvar(form)), 1)
      expect_close(
        predict(fit, type = "mean"),
        predict(flip_clusters(expected, 1), type = "mean")
      )
    }
  }
})

test_that("labels at the ends alone make a rating, and elsewhere a number", {
  x <- rated(traits(200, 2), 7)
  x$a1 <- haven::labelled(replace(x$a1, 1:9, 88), c(low = 1, up = 7, x = 88))
  x$a2 <- haven::labelled(c(99, 18:96, 18:96, 18:58), c(Refused = 99))
  book <- var_codebook(x)
  expect_identical(book$type, c("rating", "number"))
  expect_identical(book$missing, c("88 = x", "99 = Refused"))
})

test_that("shared regions stay categories, with a line for the other reading", {
  x <- with_shared_regions()
  warning <- expect_caution(fit <- clustvar(x), "unsure")
  expect_identical(warning$columns, c("born", "lives", "works"))
  expect_named(fit$rec$X.quali, c("born", "lives", "works", "job"))
  eval(str2expression(warning$code))
  expect_named(
    expect_silent(clustvar(x, codebook = codebook))$rec$X.quali, "job"
  )
  expect_silent(clustvar(x, codebook = var_codebook(x)))
})

test_that("many columns with one list of answers are ratings, in doubt", {
  x <- rated(traits(300))
  words <- c("nooit", "zelden", "soms", "vaak", "altijd")
  factors <- each_column(x, factor, 1:5, words)
  expect_caution(fit <- clustvar(factors), "unsure", 'type = "category"')
  expect_same(fit$scores, clustvar(x)$scores)
})

test_that("text gives the fit of the numbers that it spells", {
  x <- with_rare_ends()
  words <- c("Never", "Rarely", "At times", "Half", "Often", "Mostly", "Always")
  for (format in c("%2$s (%1$d)", "%d - %s", "[%d] %s")) {
    text <- each_column(x, function(v) sprintf(format, v, words[v]))
    for (form in list(text, each_column(text, factor))) {
      expect_same(expect_silent(clustvar(form))$scores, clustvar(x)$scores)
    }
  }
})

test_that("the line that orders text keeps every answer", {
  x <- with_rare_ends()
  words <- c(
    "Strongly disagree", "Disagree", "Somewhat disagree",
    "Neither agree nor disagree", "Somewhat agree", "Agree", "Strongly agree"
  )
  text <- each_column(x, function(v) words[v])
  expect_lt(min(lengths(lapply(text, unique))), 7)
  for (survey in list(text, each_column(text, factor))) {
    warning <- expect_caution(clustvar(survey, 2), "unsure")
    expect_match(conditionMessage(warning), warning$code, fixed = TRUE)
    eval(str2expression(warning$code))
    fit <- expect_silent(clustvar(survey, codebook = codebook))
    expect_same(fit$scores, clustvar(x)$scores)
  }
})

test_that("a factor of numbers stays a category", {
  expect_all(var_codebook(each_column(ratings(), factor))$type == "category")
})

test_that("negative codes are missing, unless the scale is even about zero", {
  skip_if_not_installed("haven")
  x <- data.frame(
    filtered = haven::labelled(rep(c(1, 2, -10), 20), c(
      "Split B" = -10, Ja = 1, Nein = 2
    )),
    bipolar = haven::labelled(
      rep(-1:1, 20), c(Worse = -1, Same = 0, Better = 1)
    ),
    bare = haven::labelled(1:60 / 7, label = "No value has a label")
  )
  book <- var_codebook(x)
  expect_identical(book$low, c(1, -1, NA))
  expect_identical(book$missing, c("-10 = Split B", "", ""))
})

test_that("levels beyond those for no answer are not on the scale", {
  labels <- c("Not in this wave", "No answer", "Don't know", frequencies)
  x <- rated(traits(200, 3), length(frequencies))
  as_factors <- each_column(x, function(v) factor(labels[v + 3], labels))
  as_factors[1:20, ] <- labels[1]
  means <- predict(clustvar(as_factors, 1), type = "mean")
  expect_equal(means[, 1], c(rep(NA, 20), rowMeans(x)[-(1:20)]),
    ignore_attr = TRUE
  )
})
