part <- cutreevar(hclustvar(mtcars), 2, matsim = TRUE)
named <- name_clusters(part, c("size", "speed"))

test_that("names flow into scores, predictions, tables and plots", {
  expect_identical(labels(named), c("size", "speed"))
  expect_identical(predict(named, mtcars)[, 2], predict(part, mtcars)[, 2])
  for (x in list(named$scores, predict(named, mtcars), coef(named))) {
    expect_identical(colnames(x), labels(named))
  }
  expect_named(selvar(named, 1), labels(named))
  expect_identical(tidy(named)$name, labels(named)[named$cluster])
  expect_true(".speed" %in% names(augment(named)))
  expect_output(print(named), "speed: ")
  expect_output(summary(named), "\nspeed [0-9. ]+ qsec\n")
  partly <- name_clusters(clustvar(mtcars, 2), c(wt = "size"))
  expect_output(summary(partly), "\n1 size +1[.]00[^\n]*\n2 +-?0[.]")
  expect_true("speed" %in% drawn_text(plot(named)))
})

test_that("some clusters are named by their name or by a member", {
  some <- c(qsec = "speed", cluster1 = "size")
  expect_identical(name_clusters(part, some), named)
  expect_fault(name_clusters(part, "size"), "argument", "2 clusters")
  expect_fault(name_clusters(part, c(absent = "a")), "argument", "absent")
  expect_fault(name_clusters(part, c("a", "a")), "argument", "Two clusters")
})

test_that("a label stands for its variable, unless several clusters have it", {
  texts <- c(wt = "Weight", disp = "Engine", qsec = "Engine", vs = "Shape")
  cars <- mtcars
  for (name in names(texts)) attr(cars[[name]], "label") <- texts[[name]]
  fit <- cutreevar(hclustvar(cars), 2)
  by_label <- name_clusters(fit, c(Shape = "speed", Weight = "size"))
  expect_identical(labels(by_label), c("size", "speed"))
  expect_identical(flip_clusters(fit, "Shape"), flip_clusters(fit, "vs"))
  expect_fault(name_clusters(fit, c(Engine = "a")), "argument", "disp.*qsec")
})
