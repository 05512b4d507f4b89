test_that("the features of an expression object are the variables", {
  skip_if_not_installed("Biobase")
  skip_if_not_installed("SummarizedExperiment")
  x <- `rownames<-`(blocks(40, 30, 3), paste0("patient", 1:40))
  samples <- data.frame(age = rnorm(40), row.names = rownames(x))
  objects <- list(
    Biobase::ExpressionSet(t(x), Biobase::AnnotatedDataFrame(samples)),
    SummarizedExperiment::SummarizedExperiment(list(t(x)), colData = samples)
  )
  expected <- clustvar(x, adjust = samples)
  for (object in objects) {
    fit <- clustvar(object, adjust = ~age)
    expect_same(fit$scores, expected$scores)
    expect_same(predict(fit, object[30:1, 1:5]), fit$scores[1:5, ])
  }
})

test_that("a cohort that lacks members is scored when that is asked for", {
  x <- blocks(100, 12, 2)
  fit <- clustvar(x, missing = "mean")
  expect_fault(predict(fit, x[, -(1:3)]), "missing_columns", 'absent = "skip"')
  expect_message(
    scores <- predict(fit, x[, -(1:3)], absent = "skip"), "3 of the 12"
  )
  gappy <- `[<-`(x, , 1:3, NA)
  expect_same(scores, predict(clustvar(x), gappy))
  kept <- x[, fit$cluster == 1]
  expect_message(scores <- predict(fit, kept, absent = "skip"), "1 score has")
  expect_identical(unname(colSums(is.na(scores))), c(0, 100))
  expect_fault(predict(fit, mtcars, absent = "skip"), "missing_columns")
})

# Genes in rows, with a depth of sequencing that differs by sample.
read_counts <- function() {
  means <- exp(5 + t(blocks(40, 30, 3))) * rep(runif(40, 0.5, 2), each = 30)
  `colnames<-`(round(means), paste0("sample", 1:40))
}

test_that("an EList goes in as it is, with its samples and symbols", {
  skip_if_not_installed("limma")
  genes <- data.frame(GeneName = "a long text", SYMBOL = paste0("G", 1:30))
  x <- methods::new(methods::getClass(
    "EList", where = asNamespace("limma")
  ), list(
    E = log(read_counts()), genes = genes, targets = data.frame(age = rnorm(40))
  ))
  fit <- clustvar(x, adjust = ~age)
  expect_same(fit$scores, clustvar(t(x$E), adjust = x$targets)$scores)
  expect_identical(tidy(fit)$label, genes$SYMBOL)
  expect_output(print(fit), "x1( \\(-\\))?: G1\\b")
})

test_that("the advice for an object that is not read gives its genes", {
  for (package in c("limma", "edgeR", "SeuratObject", "Biobase")) {
    skip_if_not_installed(package)
  }
  counts <- read_counts()
  of_limma <- function(class, ...) {
    methods::new(
      methods::getClass(class, where = asNamespace("limma")), list(...)
    )
  }
  objects <- list(
    edgeR::DGEList(counts), of_limma("EListRaw", E = counts),
    of_limma("MAList", M = log(counts), A = log(counts)),
    of_limma("RGList", R = counts, G = counts[30:1, ] + 1),
    SeuratObject::CreateSeuratObject(log(counts)),
    Biobase::ExpressionSet(counts),
    SummarizedExperiment::SummarizedExperiment(list(counts = counts))
  )
  for (object in objects) {
    error <- expect_error(clustvar(object), class = "clustvar_error")
    fit <- quiet_fit(eval(str2lang(error$code)))
    expect_named(fit$cluster, rownames(counts))
  }
  expect_fault(clustvar(new.env()), "argument", "t[(]as.matrix[(]x")
})

test_that("the assay on a log scale is taken, and asked of new data", {
  skip_if_not_installed("SummarizedExperiment")
  experiment <- function(...) {
    SummarizedExperiment::SummarizedExperiment(list(...))
  }
  counts <- read_counts()
  both <- experiment(counts = counts, tpm = counts / 7, logcounts = log(counts))
  expect_message(fit <- clustvar(both), '"logcounts" was used')
  expect_same(fit$scores, clustvar(t(log(counts)))$scores)
  other <- experiment(logtpm = log(counts / 7), logcounts = log(counts))
  expect_same(expect_silent(predict(fit, other)), fit$scores)
  vst <- suppressMessages(
    clustvar(experiment(counts = counts, vst = log(counts)))
  )
  expect_fault(predict(vst, both), "assay", '"vst"')
  genotypes <- experiment(GT = counts %% 3)
  expect_identical(nobs(quiet_fit(genotypes)), 40L)
})

test_that("a sparse or delayed assay is not made dense", {
  skip_if_not_installed("SummarizedExperiment")
  skip_if_not_installed("DelayedArray")
  sparse <- Matrix::t(sparse_counts())
  delayed <- log2(DelayedArray::DelayedArray(sparse) + 1)
  for (assay in list(log1p(sparse) / log(2), delayed)) {
    fit <- clustvar(
      SummarizedExperiment::SummarizedExperiment(list(logcounts = assay))
    )
    expect_true(is_sparse(fit$rec$X[[1]]))
    expect_same(fit$wss, clustvar(log1p(sparse_counts()) / log(2))$wss)
  }
})

test_that("the error for raw counts names an assay beside them", {
  skip_if_not_installed("SummarizedExperiment")
  counts <- read_counts()
  both <- SummarizedExperiment::SummarizedExperiment(
    list(counts = counts, tpm = counts / 7)
  )
  expect_fault(clustvar(both), "counts", '"tpm"')
})
