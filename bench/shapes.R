# Shapes of real data, beside the generators that the tests share.
source("tests/testthat/helper-workloads.R")

name_variables <- function(x) `colnames<-`(x, paste0("x", seq_len(ncol(x))))

# Test items or returns: everything follows one factor.
one_factor <- function(n, p) blocks(n, p, k = 1)

# Unrelated factors of four levels.
factor_noise <- function(n, p) {
  as.data.frame(lapply(as.data.frame(qnorm(noise(n, p))), four_levels))
}

# Absorbance curves: each row mixes 30 overlapping peaks, with slight noise.
spectra <- function(n, p, seed = 1) {
  set.seed(seed)
  peak <- function(at) dnorm(seq(0, 1, length.out = p), at, runif(1, 0.01, 0.1))
  curves <- matrix(rexp(n * 30), n) %*% t(vapply(runif(30), peak, double(p)))
  name_variables(curves + rnorm(n * p, sd = 0.05))
}

# Allele counts, in runs of about 20 linked markers.
genotypes <- function(n, p, seed = 1) {
  set.seed(seed)
  linkage <- ifelse(runif(p) < 0.05, 0, 0.95)
  latent <- matrix(rnorm(2 * n * p), 2 * n)
  for (j in 2:p) {
    own <- sqrt(1 - linkage[j]^2) * latent[, j]
    latent[, j] <- linkage[j] * latent[, j - 1] + own
  }
  alleles <- sweep(latent, 2, qnorm(runif(p, 0.1, 0.5)), "<")
  name_variables(alleles[seq_len(n), ] + alleles[n + seq_len(n), ] + 0)
}

# Engineered features: 40 near copies of each column.
near_duplicates <- function(n, p, seed = 1) {
  set.seed(seed)
  originals <- matrix(rnorm(n * p / 40), n)
  copies <- originals[, planted(p, p / 40)]
  name_variables(copies + rnorm(n * p, sd = 1e-3))
}

tea <- function() {
  loaded <- new.env()
  utils::data("tea", package = "FactoMineR", envir = loaded)
  loaded$tea
}

# Principal components or contrasts: every loss is tied.
orthogonal <- function(p) name_variables(stats::contr.helmert(p + 1))

# The numeric dummies of one factor with unequal counts.
dummies <- function(n, p, seed = 1) {
  set.seed(seed)
  categories <- c(seq_len(p), sample.int(p, n - p, TRUE, 1 / seq_len(p)))
  name_variables(diag(p)[categories, ])
}

# Counts, of which one in a hundred is not zero.
sparse_noise <- function(n, p, seed = 1) {
  set.seed(seed)
  counts <- function(count) 1 + stats::rpois(count, 1)
  name_variables(Matrix::rsparsematrix(n, p, 0.01, rand.x = counts))
}

# Word counts: the use of a word falls with its rank, and half is in one topic.
word_counts <- function(n, p, seed = 1) {
  set.seed(seed)
  topics <- split(seq_len(n), sample.int(20, n, TRUE))
  halves <- ceiling(pmin(n / 8, 1.5 * n / seq_len(p)^0.7))
  texts <- function(half) {
    c(sample(sample(topics, 1)[[1]], half, TRUE), sample.int(n, half))
  }
  name_variables(Matrix::sparseMatrix(
    unlist(lapply(halves, texts)), rep(seq_len(p), 2 * halves),
    x = 1, dims = c(n, p)
  ))
}

with_tenth_missing <- function(x) {
  x[matrix(runif(prod(dim(x))) < 0.1, nrow(x))] <- NA
  x
}

speech <- function() as.matrix(Filter(is.numeric, modeldata::pd_speech))
