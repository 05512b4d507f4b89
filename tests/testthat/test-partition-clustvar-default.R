# What the one call finds.

test_that("real questionnaires agree with their keys", {
  skip_on_cran()
  for (package in questionnaire_packages) {
    skip_if(!nzchar(system.file(package = package)), package)
  }
  withr::local_seed(1)
  index <- function(set) rand(quiet_fit(set$x)$cluster, set$key)
  expect_gte(mean(vapply(questionnaires(), index, 0)), 0.75)
})

test_that("the Big Five are five, and a copy changes nothing else", {
  skip_if_not_installed("psych")
  expect_equal(unname(clustvar(psych::bfi[1:25])$cluster), rep(1:5, each = 5))
  plain <- clustvar(psych::bfi)$cluster
  copied <- clustvar(with_a_copy())$cluster
  expect_identical(copied, c(plain, age_months = plain[["age"]]))
  doubled <- clustvar(cbind(psych::bfi[1:20], again = psych::bfi[1:20]))
  expect_equal(unname(doubled$cluster), rep(1:4, 2, each = 5))
})

test_that("one scale is one cluster", {
  for (seed in 1:10) {
    expect_identical(clustvar(one_scale(seed), nstart = 1)$k, 1L)
    expect_identical(clustvar(survey(300, 20, 1, seed), nstart = 1)$k, 1L)
    expect_identical(clustvar(blocks(1000, 100, 1, seed) > 0)$k, 1L)
  }
  expect_identical(clustvar(var_cor(cor(one_scale())))$k, 1L)
  expect_gt(clustvar(var_cor(Harman74.cor))$k, 3)
})

test_that("scales that share a general factor stay apart", {
  set <- readRDS(original_file("keyed.rds"))$questionnaires$phq_gad
  expect_identical(quiet_fit(set$x)$k, 2L)
})

test_that("a small tight group is not buried", {
  for (seed in 1:10) {
    fit <- clustvar(small_group_among_noise(seed), nstart = 2)
    expect_equal(unname(fit$cluster), c(rep(1:3, c(15, 15, 3)), 4:13))
  }
  x <- blocks(300, 600, 1)
  pair <- rnorm(300) + matrix(rnorm(600, sd = 0.4), 300)
  cluster <- clustvar(cbind(x, a = pair[, 1], b = pair[, 2]))$cluster
  expect_named(cluster[cluster == cluster[["a"]]], c("a", "b"))
})

test_that("variables that belong nowhere stand alone, go, or join", {
  x <- mostly_noise()
  unrelated <- paste0("n", 1:60)
  fit <- clustvar(x)
  expect_identical(fit$unrelated, unrelated)
  expect_equal(unname(fit$cluster), c(planted(40, 4), 5:64))
  expect_same(predict(fit, x), fit$scores)
  expect_output(print(fit), "4 clusters, and 60 variables that stand alone")
  expect_no_match(capture.output(fit, summary(fit)), "cluster5|^ +5 ")
  expect_false("n1" %in% drawn_text(plot(fit)))
  expect_identical(tidy(fit)$unrelated, colnames(x) %in% unrelated)
  expect_identical(clustvar(x, 4, unrelated = "alone")$cluster, fit$cluster)

  dropped <- clustvar(x, unrelated = "drop")
  expect_identical(dropped$dropped, unrelated)
  expect_same(predict(dropped, x[, 1:40]), fit$scores[, 1:4])

  for (joined in list(clustvar(x, unrelated = "join"), clustvar(x, 4))) {
    expect_identical(joined$k, 4L)
    expect_equal(unname(joined$cluster[1:40]), planted(40, 4))
    expect_identical(joined$unrelated, unrelated)
  }
})

test_that("dropping keeps the treatment of the other variables", {
  x <- skipped_section()
  x$age[1:99] <- NA
  x$day <- .Date(sample(1000))
  fit <- clustvar(x, unrelated = "drop", ranks = TRUE)
  expect_same(fit$scores, clustvar(x[11:12], 1, ranks = TRUE)$scores)
  expect_same(predict(fit, x), fit$scores)
})

test_that("unrelated variables are all named, with a warning", {
  x <- noise(100, 10)
  expect_caution(fit <- clustvar(x), "no_structure")
  expect_identical(fit$unrelated, colnames(x))
  expect_identical(c(fit$k, fit$choice$k), c(10L, 1L))
  expect_output(summary(fit), "0 clusters, and 10")
  expect_identical(quiet_fit(x, unrelated = "join")$k, 1L)
  expect_identical(choose_k(hclustvar(x), "gap")$k, 1L)
  expect_identical(expect_silent(clustvar(x, 2, unrelated = "join"))$k, 2L)
  expect_fault(quiet_fit(x, unrelated = "drop"), "size")
})

test_that("each threshold is met, with no cluster to spare", {
  measures <- list(
    explain = function(fit) sum(fit$wss) / fit$rec$p - 0.8,
    max_eigen = function(fit) {
      0.7 - max(partition_tables(fit)$clusters$second_eigenvalue)
    },
    min_loading = function(fit) min(tidy(fit)$own) - 0.6
  )
  limits <- list(explain = 0.8, max_eigen = 0.7, min_loading = 0.6)
  tables <- list(wine, mtcars, survey(200, 12, 3), var_cor(Harman74.cor))
  for (x in tables) {
    for (name in names(limits)) {
      fit <- do.call(clustvar, c(list(x), limits[name]))
      expect_gte(measures[[name]](fit), -1e-9)
      expect_lt(measures[[name]](clustvar(x, fit$k - 1)), 0)
    }
  }
  expect_gte(measures$explain(clustvar(blocks(50, 600), explain = 0.8)), 0)
  expect_identical(clustvar(wine, explain = 0.01)$k, 1L)
  expect_identical(clustvar(crime, explain = 1)$k, 7L)
  expect_fault(clustvar(wine, 3, explain = 0.8), "argument", "only one")
  expect_fault(clustvar(wine, explain = 80), "argument", "share")
})

test_that("on a large table the default is within 0.1 of a longer search", {
  x <- blocks(60, 500, 25)
  for (k in c(10, 50)) {
    cohesion <- function(...) withr::with_seed(1, clustvar(x, k, ...))$E
    expect_gt(cohesion(), cohesion(nstart = 8) - 0.1)
  }
})
