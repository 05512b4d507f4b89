tree <- hclustvar(decathlon[1:10])

test_that("`k` limits the levels and changes no value", {
  all <- withr::with_seed(1, stability(tree, 10, graph = FALSE))
  some <- withr::with_seed(1, stability(tree, 10, graph = FALSE, k = c(5, 3)))
  expect_identical(some$matCR, all$matCR[, c("P3", "P5")])
  expect_null(all$retention)
  expect_fault(stability(tree, k = 10), "argument", "`k`.*2 to 9")
})

test_that("retention is how often a variable stays with its cluster", {
  before <- cutree(tree, 3)
  stays <- function() {
    after <- cutree(hclustvar(decathlon[sample(41, 41, TRUE), 1:10]), 3)
    heir <- function(cluster) {
      own <- before == cluster
      jaccard <- function(j) sum(own & after == j) / sum(own | after == j)
      after[own][which.max(vapply(after[own], jaccard, 0))]
    }
    after == vapply(1:3, heir, 0)[before]
  }
  expected <- withr::with_seed(1, rowMeans(replicate(20, stays())))
  stab <- withr::with_seed(1, stability(tree, 20, graph = FALSE, k = 3))
  expect_same(stab$retention[, "P3"], expected)
  expect_output(print(stab), "stays with its cluster.*Javeline")
})
