# What the default answer must be like on every table.

property_tables <- function() {
  modelling <- c("ames", "attrition", "credit_data")
  tables <- lapply(stats::setNames(nm = modelling), package_data, "modeldata")
  c(tables, list(
    few_rows = mtcars[1:12, ], mtcars = mtcars, wine = wine,
    decathlon = decathlon[1:10], bfi = package_data("bfi", "psych"),
    tea = package_data("tea", "FactoMineR"), noisy = mostly_noise(),
    speech = package_data("pd_speech", "modeldata")[2:400],
    wide = data.frame(blocks(30, 700, 12), n = noise(30, 300))
  ))
}

test_that("no variable fits another cluster better than its own", {
  for (x in property_tables()) {
    for (unrelated in c("alone", "join")) {
      variables <- tidy(quiet_fit(x, unrelated = unrelated))
      joined <- variables[unrelated == "join" | !variables$unrelated, ]
      expect_all(is.na(joined$nearest) | joined$nearest <= joined$own + 1e-9)
    }
  }
})

test_that("k is the first near the peak, and gives the same partition", {
  for (x in property_tables()) {
    fit <- quiet_fit(x)
    evidence <- fit$choice$evidence
    highest <- max(evidence$contrast)
    is_tied <- evidence$contrast >= highest - 0.02 * abs(highest)
    expect_identical(min(evidence$clusters[is_tied]), fit$choice$k)
    expect_length(proper_clusters(fit), fit$choice$k)
    expect_identical(quiet_fit(x, k = fit$choice)$cluster, fit$cluster)
  }
})

test_that("an offered level is fitted as it was judged", {
  fitted <- 0
  for (x in property_tables()) {
    choice <- quiet_fit(x)$choice
    for (judged in attr(choice, "partitions")[-1]) {
      fit <- quiet_fit(x, k = max(judged), unrelated = "alone")
      related <- !names(fit$cluster) %in% fit$unrelated
      expect_identical(unname(fit$cluster) * related, judged)
      fitted <- fitted + 1
    }
  }
  expect_gt(fitted, 4)
})

test_that("neither the order of rows and columns nor the seed matters", {
  withr::local_seed(1)
  for (x in property_tables()) {
    x <- as.data.frame(x)
    cluster <- quiet_fit(x)$cluster
    shuffled <- quiet_fit(x[sample(nrow(x)), sample(ncol(x))])$cluster
    expect_same_groups(unname(shuffled[names(cluster)]), unname(cluster))
  }
})

test_that("members of small clusters join another, or stand alone", {
  x <- small_group_among_noise()
  fit <- clustvar(x, min_size = 4)
  expect_identical(fit$choice$k, 2L)
  expect_identical(fit$unrelated, names(x)[31:43])
  expect_identical(clustvar(x, k = fit$choice)$cluster, fit$cluster)
  expect_identical(
    choose_k(hclustvar(x), min_size = 4)$unrelated, fit$unrelated
  )
  expect_identical(clustvar(x, 2, min_size = 4)$cluster, fit$cluster)
  expect_identical(clustvar(x, 3, unrelated = "join", min_size = 9)$k, 2L)

  x[31:33] <- x[31:33] + 0.5 * x$a1
  expect_identical(clustvar(x)$choice$k, 3L)
  expect_all(clustvar(x, min_size = 4)$cluster[31:33] == 1)
  expect_fault(clustvar(x, explain = 0.8, min_size = 4), "argument", "not both")
  expect_fault(choose_k(hclustvar(x), "gap", min_size = 4), "argument")
})
