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

# The least limit that `hclustvar()` accepts, once R has the table as doubles.
least_limit <- function(x) {
  old <- options(clustvar.max_memory = 1)
  on.exit(options(old))
  x <- if (is.integer(x)) x + 0 else x
  tryCatch(clustvar::hclustvar(x), error = identity)[["needed"]]
}

# The tree under the limit that is set, or under the next that it asks for.
tree_at_limit <- function(x) {
  tryCatch(clustvar::hclustvar(x), clustvar_error_memory = function(error) {
    message("The limit had to be raised on the way.")
    options(clustvar.max_memory = error$needed)
    tree_at_limit(x)
  })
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

# R's own copy of a matrix of integers, in MB. It is made, and checked,
# before the engine starts.
copies_of <- function(x) if (is.integer(x)) 8 * length(x) / 1e6 else 0

# A small call, which loads the code that any call needs.
warm_up <- function() clustvar::hclustvar(diag(3)[c(1:3, 1), ])

# Sliced inverse regression as a user would write it.
plain_sir <- function(x, y, slices = 10) {
  n <- nrow(x)
  centred <- sweep(x, 2, colMeans(x))
  slice <- ceiling(rank(y) * slices / n)
  sums <- rowsum(centred, slice) / sqrt(tabulate(slice))
  Re(eigen(solve(crossprod(centred), crossprod(sums)))$vectors[, 1])
}

with_indices <- function(x, ndim) {
  y <- x[, 1] / (0.2 + x[, 2]) + 0.3 * sin(seq_len(nrow(x)))
  clustvar::sir(x, y, ndim = ndim)
}

# As if `count` files were read: each chunk is a new copy of the rows of `x`.
in_chunks <- function(x, count) {
  total <- clustvar::var_moments(NULL)
  for (chunk in seq_len(count)) {
    rows <- sample.int(nrow(x), replace = TRUE)
    total <- c(total, clustvar::var_moments(lapply(x, `[`, rows)))
  }
  total
}

# A function that makes only the checks which `hclustvar(x)` makes of its table.
checks_of <- function(x) {
  ours <- asNamespace("clustvar")
  raw <- ours$gather_columns(x)
  description <- ours$learn_and_apply(raw, NULL)
  profile <- ours$profile_columns(description$columns, NULL)
  sizes <- ours$size_rows(ours$tally_rows(NULL, raw$rows))
  function() {
    ours$recognise_correlations(x, "x")
    ours$judge_columns(description, profile, sizes, FALSE, 2)
    ours$warn_total_rows(description$columns, raw$row_names, profile)
  }
}
