objects <- sample_objects()

test_that("`tidy()` and `glance()` give tibbles of the right rows", {
  rows <- c(
    hclustvar = 8, clustvar = 8, clustab = 2, pcamix = 16, divclust = 4
  )
  for (class in names(rows)) {
    expect_s3_class(tidy(objects[[class]]), "tbl_df")
    expect_equal(nrow(tidy(objects[[class]])), rows[[class]])
    expect_equal(nrow(glance(objects[[class]])), 1)
  }
  part <- objects$clustvar
  expect_identical(tidy(part)$cluster, unname(part$cluster))
  expect_identical(glance(part)$cohesion, part$E)
  long <- tidy(objects$pcamix)
  soil <- long$squared_loading[long$variable == "Soil" & long$component == 2]
  expect_identical(soil, objects$pcamix$sqload[["Soil", 2]])
})

test_that("`augment()` adds scores or clusters to the rows", {
  part <- objects$clustvar
  augmented <- augment(part, wine)
  expect_named(augmented, c(".rownames", names(wine), paste0(".cluster", 1:3)))
  expect_close(augmented$.cluster2, unname(part$scores[, 2]))
  expect_identical(augment(part, augmented), augmented)
  expect_close(augment(objects$pcamix)$.dim2, objects$pcamix$scores[, 2])
  clusters <- augment(objects$divclust, newdata = wine)$.cluster
  expect_identical(as.integer(clusters), objects$divclust$which_cluster)
})

test_that("`explained` is a share, and `k` counts as `print()` does", {
  results <- list(
    clustvar(mtcars), pcamix(mtcars), factor_analysis(mtcars),
    divclust(mtcars, 3)
  )
  for (result in results) {
    expect_gt(glance(result)$explained, 0.5)
    expect_lt(glance(result)$explained, 1)
  }
  fit <- clustvar(cbind(blocks(300, 5, 1), a = rnorm(300), b = rnorm(300)))
  expect_identical(unlist(glance(fit)[c("k", "alone")]), c(k = 1L, alone = 2L))
})

test_that("`newdata` wins over `data`, as in broom", {
  results <- list(
    clustvar(crime), pcamix(crime), factor_analysis(crime, 2),
    divclust(crime, 3),
    sir(crime[1:3], crime[[4]]), pmf(crime, 1, nstart = 1)
  )
  for (result in results) {
    expect_identical(
      augment(result, crime, newdata = crime[1:2, ]),
      augment(result, crime[1:2, ])
    )
  }
})
