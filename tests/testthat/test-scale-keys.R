test_that("a key gives its own clusters, names and signs, and comes back", {
  x <- cbind(big_five(), id = as.character(1:2800))
  fit <- expect_silent(as_clustvar(x, big_five_keys))
  expect_identical(scale_keys(fit), big_five_keys)
  expect_named(fit$cluster, names(x)[1:25])
  expect_identical(colnames(fit$scores), names(big_five_keys))
  expect_identical(
    tidy(fit)$correlation < 0, unname(startsWith(unlist(big_five_keys), "-"))
  )
  expect_same(predict(fit, x), fit$scores)
  expect_gt(stability(fit, 3, graph = FALSE)$meanCR, 0.9)

  found <- clustvar(x[1:25])
  for (key in list(scale_keys(found), found$cluster)) {
    expect_same(as_clustvar(x, key)$scores, found$scores)
    expect_same(as_clustvar(found, key)$scores, found$scores)
  }
})

test_that("a key may name its clusters, and leave variables alone", {
  fit <- as_clustvar(mtcars, c(wt = "size", qsec = "speed", disp = "size"))
  expect_identical(
    scale_keys(fit), list(size = c("disp", "wt"), speed = "qsec")
  )
  fit <- as_clustvar(var_cor(cor(mtcars)), c(am = 0, wt = 7, disp = 7, hp = NA))
  expect_identical(fit$cluster, c(disp = 1L, wt = 1L, am = 2L))
  expect_output(print(fit), "1 cluster, and 1 variable that stands alone")
})

test_that("an item that fits another scale better is marked", {
  keys <- big_five_keys
  keys$neuroticism <- keys$neuroticism[-1]
  keys$openness <- c(keys$openness, "N1")
  fit <- ignoring_caution(as_clustvar(big_five(), keys), "key")
  expect_identical(with(tidy(fit), variable[fits_other]), "N1")
  expect_output(summary(fit), "N1 !.*!: fits another")
})

test_that("a faulty key is named", {
  fit <- function(...) as_clustvar(mtcars, list(...))
  expect_fault(fit(a = c("wt", "hp"), b = c("-wt", "am")), "key", "`wt`.*once")
  expect_fault(fit(a = c("wt", "-speed")), "key", "`speed`")
  expect_fault(fit(a = "wt", b = character()), "argument", "scale 2")
  expect_fault(as_clustvar(mtcars, 1:11), "argument", "named")
  expect_fault(
    as_clustvar(mtcars, list(c("wt", "-mpg")), signed = TRUE), "key", "`mpg`"
  )
})

test_that("flipping turns the score and all that describes it", {
  x <- big_five()
  for (fit in list(clustvar(x), as_clustvar(x, big_five_keys))) {
    flipped <- flip_clusters(fit, "N1")
    turn <- function(x) sweep(x, 2, c(1, 1, 1, -1, 1), "*")
    expect_same(flipped$scores, turn(fit$scores))
    expect_same(predict(flipped, x), flipped$scores)
    expect_same(coef(flipped), turn(coef(fit)))
    expect_identical(scale_keys(flipped)[[4]], paste0("-N", 1:5))
    mean <- function(fit) predict(fit, type = "mean")[, 4]
    expect_same(mean(flipped), 7 - mean(fit))
    tables <- function(fit) summary(fit, print = FALSE)
    expect_same(
      tables(flipped)$correlations, turn(t(turn(tables(fit)$correlations)))
    )
    expect_equal(tables(flipped)$clusters, tables(fit)$clusters)
    expect_identical(flip_clusters(flipped, 4), fit)
  }
  expect_fault(flip_clusters(fit, 6), "argument", "not 6")
})

test_that("lavaan runs the model, with each factor the way its score goes", {
  skip_if_not_installed("lavaan")
  x <- stats::na.omit(big_five())
  fit <- as_clustvar(x, big_five_keys)
  for (fit in list(fit, flip_clusters(fit, 1:5))) {
    confirmed <- lavaan::cfa(lavaan_model(fit), x, std.lv = TRUE)
    factors <- lavaan::lavPredict(confirmed)
    expect_identical(colnames(factors), names(big_five_keys))
    expect_all(diag(cor(factors, fit$scores)) > 0.9)
    expect_equal(lavaan::fitMeasures(confirmed, "df")[[1]], 265)
  }

  model <- function(...) lavaan_model(suppressWarnings(as_clustvar(...)))
  names(x)[1] <- "A2 + N1"
  expect_fault(model(x, list(a = names(x)[1:3])), "names", "`A2 [+] N1`")
  expect_fault(model(x, list(`a b` = c("N1", "N2"))), "names", "`a b`")
  expect_fault(model(x, list(N1 = c("N1", "N2"))), "names", "both")
  expect_fault(model(iris, list(a = names(iris))), "type", "`Species`")
})

test_that("psych's matrix of signs is a key", {
  x <- big_five()
  signs <- psych::make.keys(x, big_five_keys)
  for (key in list(signs, as.data.frame(signs), `rownames<-`(signs, NULL))) {
    expect_identical(scale_keys(as_clustvar(x, key)), big_five_keys)
  }
  expect_identical(
    unname(scale_keys(as_clustvar(x, signs[, 1]))), unname(big_five_keys[1])
  )
  expect_fault(as_clustvar(x, 2 * signs), "argument", "-1, 0 and 1")
})

test_that("a flipped fit survives its key", {
  cases <- list(
    list(mtcars, signed = TRUE), list(survey(200, 6, 2)), list(small_mixed())
  )
  for (case in cases) {
    flipped <- flip_clusters(do.call(clustvar, c(case, k = 2)), 1)
    again <- do.call(as_clustvar, c(case, list(key = scale_keys(flipped))))
    expect_same(again$scores, flipped$scores)
    expect_identical(scale_keys(again), scale_keys(flipped))
  }
})

test_that("a turned factor keeps its way, and two items alone are identified", {
  skip_if_not_installed("lavaan")
  x <- rated(traits(300, 4))
  x$a2 <- 10 * x$a2
  turned <- as_clustvar(x, list(f = paste0("-", names(x))))
  expect_match(lavaan_model(turned), '# Give ordered = c("a', fixed = TRUE)
  for (fit in list(turned, as_clustvar(x, list(f = c("a1", "a2"))))) {
    confirmed <- expect_silent(lavaan::cfa(lavaan_model(fit), x))
    expect_gt(cor(lavaan::lavPredict(confirmed), fit$scores), 0.9)
  }
})
