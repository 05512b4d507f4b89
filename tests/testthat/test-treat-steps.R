# Properties that hold for every combination of options, on every kind of data.
# A new option joins `option_grid`.

option_grid <- expand.grid(
  missing = c("pairwise", "mean"), ranks = c(FALSE, TRUE),
  ordinal = c(TRUE, FALSE), robust = c(TRUE, FALSE), signed = c(FALSE, TRUE),
  adjust = c(FALSE, TRUE), weights = c("none", "counts", "sampling"),
  codebook = c(FALSE, TRUE), polychoric = c(FALSE, TRUE),
  stringsAsFactors = FALSE
)
option_grid <- option_grid[!(option_grid$polychoric & option_grid$adjust), ]

grid_rows <- 120

kinds_of_data <- list(
  numbers = function(x) x,
  skewed = function(x) exp(2 * x),
  gaps = function(x) each_column(x, with_code, NA, 0.1),
  coded = function(x) each_column(rated(x), with_code, 99, 0.05),
  ordered = function(x) each_column(rated(x) - 1, ordered),
  labelled = function(x) {
    labels <- setNames(1:6, c(frequencies, "Don't know"))
    each_column(rated(x), \(v) haven::labelled(with_code(v, 6, 0.1), labels))
  },
  flags = function(x) replace(x, 1:4, lapply(x[1:4], `>`, 0)),
  rare_level = function(x) {
    kinds <- replace(ifelse(x$a1 > 0, "u", "v"), 1:2, "w")
    cbind(x, kind = kinds, other = cut(x$b1, 3))
  },
  total = function(x) rbind(x[-1, ] + 9, colSums(x[-1, ] + 9)),
  sparse = function(x) {
    Matrix::Matrix(ceiling(4 * pmax(as.matrix(x) - 1, 0)), sparse = TRUE)
  }
)

# Calls `check(fit, x, covariates)` for each combination that suits the data.
# Every pair of options is still met in a part of the grid, as CRAN runs.
for_each_fit <- function(kind, check,
                         is_whole = identical(Sys.getenv("NOT_CRAN"), "true")) {
  x <- kinds_of_data[[kind]](traits(grid_rows, c(4, 3)))
  covariates <- data.frame(age = rnorm(grid_rows), site = gl(3, 1, grid_rows))
  weights <- list(
    counts = sample(0:3, grid_rows, TRUE), sampling = runif(grid_rows)
  )
  book <- update(var_codebook(x), "b3", type = "skip")[c(1, 7), ]
  every <- if (is_whole) 1 else 17
  fitted <- 0
  for (row in seq(1, nrow(option_grid), by = every)) {
    options <- as.list(option_grid[row, ])
    options$weight_type <- sub("none", "auto", options$weights)
    options["weights"] <- list(weights[[options$weights]])
    options["adjust"] <- list(if (options$adjust) covariates)
    options["codebook"] <- list(if (options$codebook) book)
    fit <- tryCatch(
      suppressWarnings(do.call(clustvar, c(list(x, 2, nstart = 0), options))),
      clustvar_error_type = function(error) {
        expect_match(conditionMessage(error), "no sign")
        NULL
      },
      clustvar_error_argument = function(error) {
        expect_identical(error$argument, "polychoric")
        NULL
      }
    )
    if (!is.null(fit)) {
      check(fit, x, options$adjust)
      fitted <- fitted + 1
    }
  }
  expect_gt(fitted, nrow(option_grid) / every / 5)
}

for (kind in names(kinds_of_data)) {
  test_that(paste("the stored steps give the fit again:", kind), {
    skip_if_not_installed("haven")
    skip_if_not_installed("Matrix")
    for_each_fit(kind, function(fit, x, covariates) {
      scores <- suppressWarnings(predict(fit, x, adjust = covariates))
      expect_close(scores, fit$scores, 1e-9)

      # The bootstrap's tree agrees at every level only if it has the same
      # correlations.
      tree <- grow_tree(fit$rec, NULL, NULL, is_fresh = FALSE)
      unit <- cbind(source_weights(fit$rec) %||% rep(1, grid_rows))
      found <- c(
        run_samples(unit, tree$rec, tree_study(tree, NULL))$agreement,
        run_samples(unit, fit$rec, partition_study(fit, NULL))$agreement
      )
      expect_identical(unique(found), 1)
    })
  })
}

test_that("the expressions give the scores, with any options but ranks", {
  skip_on_cran()
  for (package in c("haven", "Matrix", "dplyr")) skip_if_not_installed(package)
  for (kind in names(kinds_of_data)) {
    for_each_fit(kind, is_whole = FALSE, function(fit, x, covariates) {
      if (!has_ranks(fit$rec)) {
        rows <- if (is.data.frame(x)) x else as.data.frame(as.matrix(x))
        rows[names(covariates)] <- covariates
        scores <- dplyr::transmute(rows, !!!score_expressions(fit))
        expect_close(as.matrix(scores), fit$scores, 1e-8)
      }
    })
  }
})

test_that("spelling out a default changes nothing", {
  skip_if_not_installed("haven")
  x <- kinds_of_data$labelled(traits(grid_rows, c(4, 3)))
  fit <- clustvar(x)
  key <- scale_keys(fit)
  calls <- list(
    list(clustvar.default, x), list(clustvar.default, var_cor(cor(mtcars), 32)),
    list(clustvar.default, var_moments(x)), list(hclustvar.default, x),
    list(hclustvar.default, x, signed = TRUE),
    list(kmeansvar.default, x, init = 2), list(divclustvar.default, x),
    list(pcamix.default, x), list(similarity, x), list(drop_redundant, x),
    list(factor_analysis.default, var_cor(cor(mtcars), 32)),
    list(as_clustvar, x, key), list(as_clustvar, fit, key)
  )
  outcome <- function(method, arguments) {
    found <- withr::with_seed(1, evaluate_promise(do.call(method, arguments)))
    if (is.list(found$result)) found$result$call <- NULL
    found
  }
  for (call in calls) {
    given <- call[-1]
    defaults <- Filter(Negate(is.name), as.list(formals(call[[1]]))[-1])
    defaults <- defaults[!names(defaults) %in% names(given)]
    expect_identical(
      outcome(call[[1]], c(given, defaults)), outcome(call[[1]], given)
    )
  }
})

test_that("a result stores its settings, and its steps in their order", {
  x <- kinds_of_data$coded(traits(grid_rows))
  fit <- clustvar(
    x, 2, ranks = TRUE, missing = "mean", adjust = rnorm(grid_rows)
  )
  expect_named(steps_of(fit$rec), c("codebook", "ranks", "covariates"))
  expect_identical(
    settings_of(fit$rec)[c("missing", "ranks", "robust")],
    list(missing = "mean", ranks = TRUE, robust = TRUE)
  )
})
