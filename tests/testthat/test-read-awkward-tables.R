# Seeded random tables: each call gives a valid result or a classed condition.

awkward_column <- function(rows) {
  pick <- function(values) values[sample.int(length(values), rows, TRUE)]
  sound <- list(
    function() rnorm(rows),
    function() rnorm(rows) * 10^sample(c(-300, -20, 20, 300), 1),
    function() pick(0:2) + 1e12,
    function() seq_len(rows),
    function() pick(c(TRUE, FALSE)),
    function() pick(c("a", "A", " a", "", "{b}", "\u00e9", "\xe9")),
    function() addNA(factor(pick(c("x", "y", NA)), c("z", "y", "x"))),
    function() ordered(pick(1:4)),
    function() paste0("id", seq_len(rows)),
    function() as.Date("2000-01-01") + pick(1:9),
    function() c(1, double(rows))[seq_len(rows)]
  )
  faulty <- list(
    function() rep(1, rows),
    function() rep(NA, rows),
    function() pick(c(1, 2, Inf, NaN)),
    function() paste0(seq_len(rows), ",5"),
    function() as.list(seq_len(rows)),
    function() complex(rows, 1),
    function() as.raw(seq_len(rows))
  )
  makers <- if (runif(1) < 0.04) faulty else sound
  x <- makers[[sample.int(length(makers), 1)]]()
  if (!is.raw(x) && runif(1) < 0.3) {
    x[runif(rows) < 0.3] <- NA
  }
  x
}

awkward_table <- function() {
  rows <- sample(c(0, 2, 3, 4, 8, 30), 1, prob = c(1, 1, 3, 3, 10, 10))
  columns <- replicate(sample(8, 1), awkward_column(rows), simplify = FALSE)
  names <- c(letters, "", "a", "{x}", "%s", "a=b", "\u4e2d", NA)
  names(columns) <- sample(names, length(columns))
  structure(columns, class = "data.frame", row.names = seq_len(rows))
}

# The value of `code`, or NULL after one of our errors.
outcome <- function(code) {
  tryCatch(
    withCallingHandlers(code,
      clustvar_warning = function(w) invokeRestart("muffleWarning"),
      clustvar_message = function(m) invokeRestart("muffleMessage")
    ),
    clustvar_error = function(e) {
      our_faults <- paste0("clustvar_error_", c("internal", "object"))
      expect_false(inherits(e, our_faults))
      NULL
    }
  )
}

# The stored means are doubles, so a large offset takes digits from R's side.
precision <- function(rec) 1e-11 + 2e-16 * max(abs(rec$g) / rec$s)

expect_valid_partition <- function(part, x) {
  expect_length(part$cluster, ncol(x))
  expect_close(colMeans(part$scores^2), part$wss)
  expect_true(part$E >= -1e-8 && part$E <= 100)
  expect_close(outcome(predict(part, x)), part$scores, precision(part$rec))
  expect_output(summary(part), "cluster")
}

test_that("the numeric methods give finite results or our conditions", {
  skip_on_cran()
  fitted <- 0
  for (seed in 1:300) {
    withr::local_seed(seed)
    x <- awkward_table()
    y <- awkward_column(nrow(x))
    x <- x[vapply(x, is.double, NA)]
    method <- sample(c("pc", "principal", "ml"), 1)
    values <- list(
      outcome(factor_analysis(x, NULL, method, "varimax"))$scores,
      outcome(predict(cluster_sir(x, y), type = "response")),
      outcome(bagging_sir(x, y, version = sample(4, 1), B = 5))$indices,
      outcome(pmf(x, 2, nstart = 2, itermax = 50))$species_shares
    )
    for (found in Filter(Negate(is.null), values)) expect_all(is.finite(found))
    fitted <- fitted + (lengths(values) > 0)
  }
  expect_gt(min(fitted), 20)
})

test_that("awkward tables give valid results or our conditions", {
  skip_on_cran()
  skip_if_not(capabilities("cairo"))
  withr::local_cairo_pdf(withr::local_tempfile(), onefile = TRUE)
  built <- searched <- 0
  for (seed in 1:200) {
    withr::local_seed(seed)
    x <- awkward_table()
    tree <- outcome(hclustvar(x))
    if (is.null(tree)) next
    built <- built + 1
    expect_close(tree$height, naive_heights(tree$rec), precision(tree$rec))
    k <- sample.int(ncol(x), 1)
    expect_valid_partition(cutreevar(tree, k, matsim = TRUE), x)
    expect_valid_partition(outcome(kmeansvar(x, init = k, nstart = 2)), x)
    if (ncol(x) > 2) {
      expect_all(is.finite(stability(tree, 3)$matCR))
    } else {
      expect_fault(stability(tree, 3), "size")
    }
    divided <- outcome(divclustvar(x))
    expect_valid_partition(cutreevar(divided, k, refine = TRUE), x)
    expect_all(is.finite(outcome(pcamix(x))$sqload))
    # Too few columns may be left once the identifiers are out.
    fit <- outcome(clustvar(x, nstart = 2))
    if (!is.null(fit)) {
      searched <- searched + 1
      answered <- rowsum(t(!is.na(fit$rec$X)) + 0, fit$cluster)
      expect_all(is.finite(fit$scores) == t(answered > 0))
    }
    rules <- outcome(divclust(x))
    expect_length(rules$which_cluster, nrow(x))
    expect_identical(outcome(predict(rules, x)), rules$which_cluster)
    plot(tree)
  }
  expect_gt(built, 80)
  expect_gt(searched, 0.9 * built)
})
