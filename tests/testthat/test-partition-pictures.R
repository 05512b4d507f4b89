test_that("the heat map has the correlations, by cluster and turned", {
  fit <- clustvar(mtcars, 2)
  picture <- correlation_picture(fit, 45)
  sorted <- unlist(lapply(fit$var, rownames))
  signs <- ifelse(is_reversed(fit)[sorted], -1, 1)
  expect_close(
    picture$values, cor(mtcars)[sorted, sorted] * outer(signs, signs)
  )
  expect_identical(picture$labels, unname(marked_names(sorted, fit)))
  expect_identical(
    picture$blocks$to - picture$blocks$from, unname(fit$size) + 0
  )
})

test_that("a factor counts as its values in its score, flipped or not", {
  fit <- clustvar(iris, 1)
  values <- c(0, diff(fit$coef[[1]][6:8]) |> cumsum())[iris$Species]
  for (part in list(fit, flip_clusters(fit, 1))) {
    picture <- correlation_picture(part, 45)
    at <- match(c("Species", "Petal.Length"), sub(" .*", "", picture$labels))
    expect_close(picture$values[at[1], at[2]], cor(values, iris$Petal.Length))
  }
})

test_that("a cell of a large heat map is a mean", {
  x <- blocks(30, 600, 2)
  fit <- clustvar(x, 2)
  sorted <- unlist(lapply(fit$var, rownames))
  turned <- sweep(x, 2, ifelse(is_reversed(fit), -1, 1), "*")[, sorted]
  expected <- mean(cor(turned[, 3:4], turned[, 599:600]))
  expect_close(correlation_picture(fit, 45)$values[2, 300], expected)
})

test_that("the band under the tree has the fit's own clusters", {
  fit <- clustvar(wine, 6)
  picture <- tree_picture(fit, 60)
  bands <- picture$bands[picture$bands$band == 1, ]
  expect_identical(
    rep(bands$cluster, bands$to - bands$from),
    unname(fit$cluster[as.hclust(fit)$order])
  )
  expect_identical(as.hclust(fit)$merge, hclustvar(wine, robust = TRUE)$merge)
})

test_that("both pictures are drawn of every kind of fit", {
  skip_if_not_installed("ggplot2")
  fits <- list(
    clustvar(big_five()), clustvar(wine), quiet_fit(noise(50, 6)),
    clustvar(mtcars[1:2], 1), clustvar(blocks(20, 700, 3), signed = TRUE),
    cutreevar(hclustvar2(cov(mtcars)), 3),
    as_clustvar(mtcars, list(size = c("wt", "-mpg"), speed = "qsec"))
  )
  for (fit in fits) {
    for (type in c("correlations", "tree")) {
      expect_keeps_par(plot(fit, type = type))
      picture <- ggplot2::autoplot(fit, type = type)
      expect_s3_class(
        expect_silent(ggplot2::ggplot_build(picture))$data[[1]], "data.frame"
      )
    }
  }
  expect_fault(plot(fits[[1]], type = "tree", clusters = 1), "argument")
})

test_that("long names are shortened where they agree", {
  items <- c("[I like my work]", "[I like my pay]", "[My boss is fair]")
  names <- c(
    paste("How much do you agree with these statements?", items),
    paste(
      "How much time do you spend on these things?", c("[Mail]", "[Calls]")
    ),
    "Short", "One long name that shares its start with no other"
  )
  expect_identical(without_common_starts(names), c(
    paste("How much do..", items),
    paste("How much ti..", c("[Mail]", "[Calls]")),
    names[6:7]
  ))
  expect_false(anyDuplicated(shorten(names, 30)) > 0)
})

test_that("a network has each variable's strongest links", {
  skip_if_not_installed("igraph")
  fit <- clustvar(mtcars, 2)
  graph <- igraph::as.igraph(fit, neighbours = 2, min_correlation = 0)
  r <- cor(mtcars) - diag(11)
  is_chosen <- apply(-abs(r), 2, rank) <= 2
  found <- igraph::as_adjacency_matrix(
    graph, attr = "correlation", sparse = FALSE
  )
  expect_close(found, r * (is_chosen | t(is_chosen)))
  expect_identical(igraph::V(graph)$cluster, unname(fit$cluster))
  expect_identical(igraph::V(graph)$loading, tidy(fit)$correlation)
  file <- withr::local_tempfile()
  igraph::write_graph(graph, file, "graphml")
  again <- igraph::read_graph(file, "graphml")
  expect_identical(igraph::V(again)$label, names(mtcars))
})

test_that("a network has no links of chance, and none against the sign", {
  skip_if_not_installed("igraph")
  x <- cbind(blocks(300, 8, 2), lone = rnorm(300))
  expect_identical(igraph::degree(igraph::as.igraph(clustvar(x)))[["lone"]], 0)
  signed <- igraph::as.igraph(clustvar(x, signed = TRUE), 8, 0)
  expect_gt(min(igraph::E(signed)$correlation), 0)
  mixed <- igraph::as.igraph(clustvar(iris, 2))
  expect_identical(
    is.na(igraph::E(mixed)$correlation),
    igraph::ends(mixed, igraph::E(mixed))[, 2] == "Species"
  )
})
