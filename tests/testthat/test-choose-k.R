test_that("the default recovers the planted number in 90 of 100 seeds", {
  skip_on_cran()
  for (generate in list(blocks, survey, mixed)) {
    for (k in c(3, 5, 8)) {
      chosen <- function(seed) choose_k(hclustvar(generate(300, 40, k, seed)))$k
      expect_gte(sum(vapply(1:100, chosen, 0) == k), 90)
    }
  }
})

test_that("every method finds clear blocks, prints and plots", {
  tree <- hclustvar(blocks(300, 24, k = 4))
  for (method in c("gap", "stability", "eigen")) {
    choice <- choose_k(tree, method, B = 20)
    expect_equal(choice$k, 4)
    expect_output(print(choice), "4 clusters.*\n +4 .*<-")
    expect_true("4 clusters" %in% drawn_text(plot(choice)))
  }
  expect_equal(choose_k(hclustvar2(cor(blocks(300, 24, k = 4))))$k, 4)
})

test_that("the second eigenvalues are those of the cuts", {
  tree <- hclustvar(wine, init = c(9:1, rep_len(1:9, 22)))
  evidence <- choose_k(tree, "eigen", max_k = 5)$evidence
  largest <- function(k) {
    max(partition_tables(cutreevar(tree, k))$clusters$second_eigenvalue)
  }
  expect_close(evidence$second_eigenvalue, vapply(1:5, largest, 0))
})

test_that("noise is said to have no structure", {
  factors <- as.data.frame(noise(200, 30) > 0.7)
  for (x in list(noise(300, 40), noise(30, 500), factors)) {
    choice <- choose_k(hclustvar(x))
    expect_false(choice$structure)
    expect_equal(choice$k, 1)
    expect_output(print(choice), "No structure")
  }
})
