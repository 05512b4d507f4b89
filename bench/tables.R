# The tables of the benchmarks, beside those that the tests share.
source("tests/testthat/helper-workloads.R")
source("tests/testthat/helper-questionnaires.R")

## Real ones

spi <- function() as.matrix(psychTools::spi[11:145])

speech <- function() as.matrix(Filter(is.numeric, modeldata::pd_speech))

stocks <- function() diff(log(from("stockdata", "huge")$data))

golub <- function() t(from("golub", "multtest"))

# The most variable probes of 128 patients.
leukaemia <- function(p = 5000) {
  x <- t(Biobase::exprs(from("ALL", "ALL")))
  x[, order(-apply(x, 2, stats::var))[seq_len(p)]]
}

from_caret <- function(name) {
  loaded <- new.env()
  utils::data(list = name, package = "caret", envir = loaded)
  loaded
}

mdrr <- function() from_caret("mdrr")$mdrrDescr

## Hard ones

with_large_factors <- function(x, levels) {
  x <- as.data.frame(x)
  x[1:3] <- lapply(x[1:3], function(column) cut(rank(column), levels))
  x
}

with_balanced_dummies <- function(x, count) {
  dummies <- diag(count)[rep_len(seq_len(count), nrow(x)), ]
  cbind(x, `colnames<-`(dummies, paste0("d", seq_len(count))))
}

# The numeric dummies of one factor with unequal counts.
dummies <- function(n, p, seed = 1) {
  set.seed(seed)
  categories <- c(seq_len(p), sample.int(p, n - p, TRUE, 1 / seq_len(p)))
  `colnames<-`(diag(p)[categories, ], paste0("x", seq_len(p)))
}

sparse_noise <- function(n, p, seed = 1) {
  set.seed(seed)
  Matrix::rsparsematrix(n, p, 0.002)
}

## With gaps, and sparse

with_gaps <- function(x, share, seed = 1) {
  set.seed(seed)
  replace(x, stats::runif(length(x)) < share, NA)
}

# Logarithms of counts, of which one in twenty is not zero. Each gene is
# commoner in one of 20 types of cell.
single_cells <- function(n, p, seed = 1) {
  set.seed(seed)
  types <- split(seq_len(n), sample(20, n, TRUE))
  rows <- lapply(rep_len(types, p), function(own) {
    sort(union(sample.int(n, 0.03 * n), own[stats::runif(length(own)) < 0.4]))
  })
  Matrix::sparseMatrix(
    unlist(rows, use.names = FALSE), p = c(0, cumsum(lengths(rows))),
    x = log(2 + stats::rpois(sum(lengths(rows)), 1)), dims = c(n, p),
    dimnames = list(NULL, paste0("gene", seq_len(p)))
  )
}
