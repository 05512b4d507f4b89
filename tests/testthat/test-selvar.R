test_that("`selvar()` takes the best variables of each cluster", {
  part <- cutreevar(hclustvar(decathlon[1:10]), 3)
  expect_identical(selvar(part, 2), list(
    cluster1 = c("Long.jump", "100m"), cluster2 = c("Shot.put", "Discus"),
    cluster3 = c("Pole.vault", "1500m")
  ))
})
