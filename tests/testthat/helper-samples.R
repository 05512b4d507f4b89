# One object of each class. The files fixtures/format-*.rds hold them as each
# format was released, and must never be written again.
sample_objects <- function() {
  withr::local_seed(1)
  tree <- hclustvar(wine[1:8])
  list(
    hclustvar = tree,
    clustvar = cutreevar(tree, 3, matsim = TRUE),
    clustab = stability(tree, B = 4, graph = FALSE, k = 2:3),
    divclustvar = divclustvar(wine[1:8], k = 4),
    clustvar_k = choose_k(tree, "gap"),
    divclust = divclust(wine[1:8], K = 4),
    cutreediv = cutreediv(divclust(wine[1:8]), 3),
    var_moments = var_moments(wine[1:8]),
    factor_analysis = factor_analysis(crime, 2, rotation = "varimax"),
    sir = sir(crime[1:3], crime[[4]]),
    cluster_sir = cluster_sir(mtcars[3:4], mtcars$mpg),
    bagging_sir = bagging_sir(crime[1:3], crime[[4]], B = 10),
    pmf = pmf(crime, 1, nstart = 1),
    pcamix = pcamix(wine[1:8], ndim = 2)
  )
}

# A result from each source of data that `sample_objects()` lacks.
sample_sources <- function() {
  withr::local_seed(1)
  weights <- rep(c(0.5, 2, 1), 7)
  moments <- var_moments(wine[1:8], weights)
  list(
    weighted = hclustvar(wine[1:8], weights = weights),
    stored = hclustvar(iris, weights = rep(1:3, 50)),
    chunks = moments,
    of_chunks = cutreevar(hclustvar(moments), 3),
    matrix = hclustvar2(stats::cov(crime)),
    codes = cutreevar(hclustvar(crime, list(g = rep(1:2 * 1e5, 8))), 2),
    chosen = suppressWarnings(clustvar(cbind(wine[1:8], year = 2024), 3)),
    step = recipes::prep(step_clustvar(
      recipes::recipe(~., wine[1:8]), recipes::all_predictors(),
      num_clusters = 3, id = "step"
    ))
  )
}

# A result of each kind that format 2 added.
sample_kinds <- function() {
  withr::local_seed(1)
  gappy <- airquality[1:5]
  apart <- cbind(blocks(200, 8, 2), lone = stats::rnorm(200))
  list(
    var_cor = var_cor(stats::cor(mtcars), 32),
    of_cor = clustvar(var_cor(stats::cor(mtcars), 32), 2),
    pairwise = clustvar(gappy, 2),
    ranks = clustvar(mtcars, 2, ranks = TRUE),
    unrelated = clustvar(apart),
    named = name_clusters(clustvar(~ . - am, mtcars, 2), c("size", "speed")),
    stability = stability(clustvar(mtcars, 2), B = 4, graph = FALSE),
    rules = divclust(gappy, 4)
  )
}

# Counts of which one in twenty is not zero, in three groups of columns.
sparse_counts <- function(rows = 600, columns = 60) {
  strong <- blocks(rows, columns, 3)
  Matrix::Matrix(ceiling(4 * pmax(strong - 1.65, 0)), sparse = TRUE)
}

sample_sparse <- function() {
  tree <- function(...) hclustvar(sparse_counts(200, 12), robust = FALSE, ...)
  list(plain = tree(), ranks = tree(ranks = TRUE))
}

# A result of each class and kind that format 3 added.
sample_additions <- function() {
  withr::local_seed(1)
  fit <- clustvar(mtcars[1:7], 2)
  rated <- as.data.frame(lapply(survey(100, 6, 2), as.ordered))
  attr(rated$x1, "label") <- "The first item"
  recipe <- recipes::recipe(Sepal.Length ~ ., iris)
  list(
    levels = clustvar(blocks(100, 12, 3), min_size = 3),
    screened = clustvar(rbind(mtcars, total = colSums(mtcars)), 2),
    signed = clustvar(mtcars, 3, signed = TRUE),
    adjusted = clustvar(mtcars, 2, adjust = ~ am + log(wt)),
    keyed = suppressWarnings(as_clustvar(
      rated, list(a = c("x1", "-x3", "x5"), b = c("x2", "x4"))
    )),
    sparse = clustvar(Matrix::cbind2(
      sparse_counts(200, 12), Matrix::rsparsematrix(200, 3, 0.1)
    ), robust = FALSE),
    summary = summary(fit, print = FALSE),
    oblique = factor_analysis(crime, 2, rotation = "promax"),
    relations = relate_clusters(fit, mtcars[8:11]),
    validation = validate_clusters(fit, by = mtcars$am, B = 19),
    redundancy = drop_redundant(mtcars, 0.8, max_vif = 5),
    step_levels = recipes::prep(
      step_clustvar(recipe, -"Sepal.Length", id = "step")
    ),
    step_drop = recipes::prep(
      step_drop_redundant(recipe, -"Sepal.Length", id = "step")
    )
  )
}

# A result of each class and kind that format 4 added, with the rows to score.
sample_treatments <- function() {
  withr::local_seed(1)
  x <- traits(200)
  coded <- each_column(rated(x), with_code, 99, 0.05)
  mixed <- cbind(exp(2 * x), kind = cut(x$a1, 3), age = stats::rnorm(200))
  mixed[c("u", "v")] <- c(1, double(199))
  coarse <- as.data.frame(Map(`>`, x, seq(-1.2, 1.2, length.out = 12)))
  book <- update(var_codebook(coded), "a1", ends = c(1, 6))
  list(
    codebook = book,
    rows = list(declared = coded, treated = mixed, latent = coarse),
    declared = clustvar(coded, codebook = book),
    treated = clustvar(mixed, adjust = ~age), latent = clustvar(coarse)
  )
}

two_assays <- function() {
  values <- t(as.matrix(mtcars))
  SummarizedExperiment::SummarizedExperiment(
    list(counts = round(values), logcounts = log1p(values))
  )
}

# A result of each kind that format 5 added.
sample_wide <- function() {
  withr::local_seed(1)
  wide <- round(as.matrix(blocks(16, 2010, 2)), 1)
  wide[sample(length(wide), 20)] <- NA
  list(
    filled = cutreevar(
      hclustvar(wide, missing = "pairwise", robust = FALSE), 2
    ),
    axed = axe_data.clustvar(clustvar(iris, 2)),
    assay = suppressMessages(clustvar(two_assays(), 2))
  )
}
