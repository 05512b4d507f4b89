# Every entry must agree, where `expect_equal()` would take their mean.
expect_close <- function(actual, expected, tolerance = 1e-11) {
  shape <- function(x) list(dim(x), length(x), which(is.na(as.vector(x))))
  if (!identical(shape(actual), shape(expected))) {
    return(expect_identical(shape(actual), shape(expected)))
  }
  if (all(is.na(expected))) {
    return(fail("There is no value to compare."))
  }
  errors <- abs(actual - expected) / pmax(1, abs(expected))
  errors[which(actual == expected)] <- 0
  expect_lt(max(errors[!is.na(expected)]), tolerance)
}

# Unlike `all()`, this fails on a missing field.
expect_all <- function(conditions) {
  expect_true(length(conditions) > 0 && all(conditions))
}

expect_same <- function(actual, expected, tolerance = 1e-11) {
  labels <- function(x) list(names(x), dimnames(x))
  expect_identical(labels(actual), labels(expected))
  expect_close(actual, expected, tolerance)
}

# The sign of each column of `actual` that makes it point as in `expected`.
column_signs <- function(actual, expected) {
  ifelse(colSums(actual * expected) < 0, -1, 1)
}

expect_same_up_to_sign <- function(actual, expected, tolerance = 1e-11) {
  signs <- column_signs(actual, expected)
  expect_same(sweep(actual, 2, signs, "*"), expected, tolerance)
}

expect_same_tree <- function(actual, expected, tolerance = 1e-11) {
  expect_equal(actual$merge, expected$merge)
  expect_close(actual$height, expected$height, tolerance)
}

expect_same_groups <- function(actual, expected) {
  expect_identical(match(actual, actual), match(expected, expected))
}

expect_fault <- function(code, kind, pattern = NULL) {
  class <- paste0("clustvar_error_", kind)
  error <- expect_error(code, class = class)
  if (!is.null(pattern)) {
    expect_match(gsub("\\s+", " ", conditionMessage(error)), pattern)
  }
  invisible(error)
}

expect_caution <- function(code, kind, pattern = NULL) {
  expect_warning(code, pattern, class = paste0("clustvar_warning_", kind))
}

expect_keeps_par <- function(code) {
  local_null_device()
  settings <- c("mar", "mfrow", "cex", "mgp", "tcl", "las", "xpd", "oma")
  before <- graphics::par(settings)
  force(code)
  expect_identical(graphics::par(settings), before)
}

# The tree by its definition: the loss of every pair, at every step.
naive_heights <- function(rec) {
  z <- rec$Z
  top <- function(variables) {
    svd(z[, rec$indexj %in% variables, drop = FALSE], 0, 0)$d[1]^2 / rec$n
  }
  clusters <- as.list(seq_len(rec$p))
  heights <- double()
  while (length(clusters) > 1) {
    pairs <- utils::combn(length(clusters), 2)
    own <- vapply(clusters, top, 0)
    loss <- function(pair) sum(own[pair]) - top(unlist(clusters[pair]))
    losses <- apply(pairs, 2, loss)
    best <- pairs[, which(losses <= min(losses) + 1e-12)[1]]
    heights <- c(heights, min(losses))
    clusters[[best[1]]] <- unlist(clusters[best])
    clusters[[best[2]]] <- NULL
  }
  heights
}

# Every function that takes `missing`, `ranks` and `weight_type`, as a function
# that returns numbers which depend on all the correlations.
every_method <- list(
  hclustvar = function(x, ...) hclustvar(x, ...)$height,
  divclustvar = function(x, ...) divclustvar(x, ...)$height,
  kmeansvar = function(x, ...) kmeansvar(x, init = 2, start = "hier", ...)$wss,
  clustvar = function(x, ...) withr::with_seed(1, clustvar(x, 2, ...))$wss,
  pcamix = function(x, ...) pcamix(x, ndim = 2, ...)$sqload,
  factor_analysis = function(x, ...) factor_analysis(x, 2, ...)$loadings,
  similarity = similarity
)

ignoring_caution <- function(code, kind) {
  suppressWarnings(code, classes = paste0("clustvar_warning_", kind))
}
