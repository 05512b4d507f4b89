test_that("a matrix column counts as its columns", {
  x <- data.frame(y = crime[[1]], spectrum = I(as.matrix(crime[2:4])))
  fit <- clustvar(x, 2)
  expect_named(fit$cluster, c("y", paste0("spectrum.", names(crime)[2:4])))
  expect_close(fit$wss, clustvar(crime[1:4], 2)$wss)
  expect_same(predict(fit, x[2:3, ]), fit$scores[2:3, ])
  expect_identical(augment(fit, x)$spectrum, x$spectrum)
})

test_that("a time series works", {
  plain <- matrix(EuStockMarkets, ncol = 4)
  expect_caution(tree <- hclustvar(EuStockMarkets), "trend", "diff")
  expect_same_tree(tree, hclustvar(plain, robust = FALSE))
})

test_that("groups are ignored, with a message", {
  skip_if_not_installed("dplyr")
  grouped <- dplyr::group_by(iris, .data$Species)
  expect_message(tree <- hclustvar(grouped), "ungroup")
  expect_same_tree(tree, expect_silent(hclustvar(dplyr::ungroup(grouped))))
  expect_length(dplyr::group_map(grouped, function(x, key) hclustvar(x)), 3)
})

test_that("a geometry gets the call that removes it", {
  skip_if_not_installed("sf")
  places <- sf::st_as_sf(quakes, coords = c("long", "lat"))
  expect_fault(clustvar(places), "type", "st_drop_geometry")
  fit <- clustvar(sf::st_drop_geometry(places), 2)
  expect_same(predict(fit, places), fit$scores)
  expect_s3_class(augment(fit, places)$geometry, "sfc")
})

test_that("a number in second place is asked about", {
  expect_fault(pcamix(wine, 3), "argument", "ndim = 3")
  expect_fault(kmeansvar(wine, 3), "argument", "init = 3")
  expect_fault(divclustvar(wine, 3), "argument", "k = 3")
  expect_fault(hclustvar(wine, 3), "argument", "cutreevar")
})
