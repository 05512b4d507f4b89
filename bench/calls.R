# What the cases call that is in no package.

# What people run when the exact method is too slow: average linkage on 1 - r^2.
shortcut <- function(x) {
  means <- if (isS4(x)) Matrix::colMeans(x) else colMeans(x)
  # Centring a tall table would cost more than its products.
  sums <- if (isS4(x)) {
    as.matrix(Matrix::crossprod(x)) - nrow(x) * tcrossprod(means)
  } else if (nrow(x) > ncol(x)) {
    crossprod(x) - nrow(x) * tcrossprod(means)
  } else {
    crossprod(x - rep(means, each = nrow(x)))
  }
  scales <- 1 / diag(sums)
  column <- function(j) {
    later <- seq.int(j + 1L, ncol(x))
    1 - sums[later, j]^2 * scales[later] * scales[j]
  }
  distances <- unlist(lapply(seq_len(ncol(x) - 1), column), use.names = FALSE)
  attributes(distances) <- list(Size = ncol(x), class = "dist")
  fastcluster::hclust(distances, "average")
}

# The least limit under which `call` runs to its end. A child process finds it,
# so that this one has no freed memory to use again.
limit_for <- function(call) {
  attempt <- function(limit) {
    options(clustvar.max_memory = limit)
    raise <- function(error) attempt(error$needed)
    tryCatch(list(limit, eval(call))[[1]], clustvar_error_memory = raise)
  }
  parallel::mccollect(parallel::mcparallel(attempt(1)))[[1]]
}

# A small call, which loads the code that any call needs.
warm_up <- function() clustvar::hclustvar(diag(3)[c(1:3, 1), ])
