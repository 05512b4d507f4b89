skip_if_not_installed("htmlwidgets")

test_that("each cut of the page is that of `cutreevar()`", {
  trees <- list(
    hclustvar(wine), hclustvar2(cor(mtcars)), hclustvar(mtcars, init = 4),
    hclustvar(airquality, missing = "pairwise")
  )
  for (tree in trees) {
    page <- explore_clusters(tree)$x
    expect_length(page$cuts, length(tree$order))
    for (k in seq_along(page$cuts)) {
      part <- cutreevar(tree, k)
      cut <- page$cuts[[k]]
      members <- function(group) unclass(page$names[group$members + 1])
      expect_identical(
        lapply(page$groups[cut$groups + 1], members),
        unname(lapply(part$var, rownames))
      )
      expect_identical(
        unclass(page$names[cut$representatives + 1]),
        partition_tables(part)$clusters$representative
      )
    }
  }
})

test_that("an offered level is the partition that R gives for it", {
  x <- big_five()
  page <- explore_clusters(clustvar(x))$x
  expect_length(page$levels, 2)
  for (level in page$levels) {
    members <- function(group) unclass(page$names[group$members + 1])
    fit <- clustvar(x, level$proper, unrelated = "alone")
    expect_identical(
      lapply(level$groups, members), unname(lapply(fit$var, rownames))
    )
  }
})

test_that("the code names only what is at the top level", {
  code <- function(x) explore_clusters(x)$x$code
  fit <- clustvar(mtcars)
  expect_identical(code(fit), list(object = "your_fit", isNamed = FALSE))
  expect_identical(code(hclustvar(mtcars))$object, "your_tree")
  rlang::local_bindings(shown = fit, x = clustvar(iris), .env = globalenv())
  expect_identical(
    explore_clusters(shown)$x$code, list(object = "shown", isNamed = TRUE)
  )
  expect_false(code(fit)$isNamed)
})

test_that("what cannot be explored is named", {
  expect_fault(explore_clusters(wine), "argument", "`x`")
  expect_fault(explore_clusters(hclustvar(wine), 40), "argument", "`k`")
  expect_fault(explore_clusters(hclustvar(wine), 5, 3), "argument", "`max_k`")
})
