# Objects that earlier releases saved.

# A saved partition keeps its signs, which the rule of today may not give.
with_signs_of <- function(fresh, saved) {
  signs <- vapply(seq_len(fresh$k), function(j) {
    both <- fresh$var[[j]][, 2] * saved$var[[j]][, 2]
    sign(sum(both, fresh$coef[[j]][-1] * saved$coef[[j]][-1], na.rm = TRUE))
  }, 0)
  turn <- function(table, sign) `[<-`(table, , 2, sign * table[, 2])
  fresh$var <- Map(turn, fresh$var, signs)
  fresh["coef"] <- list(if (!is.null(fresh$coef)) Map(`*`, fresh$coef, signs))
  fresh["scores"] <- list(if (!is.null(fresh$scores)) {
    sweep(fresh$scores, 2, signs, "*")
  })
  fresh
}

# The public fields of `saved` have the values that `fresh` has. These were
# corrected since: the p-value of format 1, the names of the coefficients of
# ranks, the scores of rows with gaps, and the evidence for a choice.
expect_same_fields <- function(saved, fresh) {
  if (inherits(fresh, "clustvar")) {
    fresh <- with_signs_of(fresh, saved)
    verdict <- function(choice) {
      choice[!names(choice) %in% c("evidence", "tied")]
    }
    expect_equal(verdict(saved$choice), verdict(fresh$choice))
    if (has_ranks(fresh$rec)) {
      saved$coef <- lapply(saved$coef, unname)
      fresh$coef <- lapply(fresh$coef, unname)
    }
    if (skips_gaps(fresh$rec)) {
      complete <- stats::complete.cases(fresh$rec$X)
      saved$scores <- saved$scores[complete, ]
      fresh$scores <- fresh$scores[complete, ]
    }
  }
  skipped <- c("call", "model", "rec", "p_value", "sums", "choice", "scales")
  for (field in setdiff(names(saved), skipped)) {
    if (inherits(fresh, "clustvar_summary") && is.data.frame(fresh[[field]])) {
      # A summary's tables have gained columns.
      fresh[[field]] <- fresh[[field]][names(saved[[field]])]
    }
    expect_equal(
      saved[[field]], fresh[[field]],
      label = field, ignore_attr = "clustvar_format"
    )
  }
  if (!is.null(saved[["rec"]])) {
    # Up to format 3, these held the residuals from any covariates.
    as_read <- if (!is.null(adjustment_of(fresh$rec))) c("X", "X.quanti")
    fields <- setdiff(names(fresh$rec), as_read)
    expect_equal(saved$rec[fields], fresh$rec[fields])
  }
  if (inherits(fresh, "clustvar_summary")) {
    # A summary holds its report, in the layout of the release that saved it.
    expect_output(print(saved), saved$clusters$representative[1])
  } else {
    expect_identical(capture.output(saved), capture.output(fresh))
  }
}

test_that("an object of each class opens whole from format 1", {
  saved <- fixture("format-1")
  fresh <- sample_objects()
  expect_named(saved, names(fresh))
  for (class in names(saved)) {
    expect_s3_class(saved[[class]], class)
    expect_identical(attr(saved[[class]], "clustvar_format"), 1L)
    expect_same_fields(saved[[class]], fresh[[class]])
  }
  expect_equal(cutreevar(saved$hclustvar, 3)$scores, saved$clustvar$scores)
  for (class in c("clustvar", "pcamix", "divclust", "cutreediv")) {
    expect_equal(predict(saved[[class]], wine), predict(fresh[[class]], wine))
  }
  for (class in c("factor_analysis", "sir", "bagging_sir", "pmf")) {
    expect_equal(predict(saved[[class]], crime), predict(fresh[[class]], crime))
  }
})

test_that("a result from each kind of source opens whole from format 1", {
  skip_if_not_installed("recipes")
  saved <- fixture("format-1-sources")
  fresh <- sample_sources()
  for (name in c("weighted", "stored", "chunks", "of_chunks", "matrix")) {
    expect_same_fields(saved[[name]], fresh[[name]])
  }
  p_value <- function(tree) suppressWarnings(choose_k(tree, "gap"))$p_value
  for (name in c("weighted", "stored", "matrix")) {
    expect_same_fields(cutreevar(saved[[name]], 2), cutreevar(fresh[[name]], 2))
    expect_equal(p_value(saved[[name]]), p_value(fresh[[name]]))
  }
  doubled <- function(chunks) similarity(c(chunks, fresh$chunks))
  expect_same(doubled(saved$chunks), doubled(fresh$chunks))
  expect_same(
    predict(saved$of_chunks, wine),
    predict(with_signs_of(fresh$of_chunks, saved$of_chunks), wine)
  )
  expect_output(summary(saved$chosen), "Left out: year")
  expect_same(predict(saved$chosen, wine), fresh$chosen$scores)
  expect_equal(recipes::bake(saved$step, wine), recipes::bake(fresh$step, wine))
  coded <- cbind(crime, g = rep(1:2 * 100000L, 8))
  expect_same(predict(saved$codes, coded), saved$codes$scores)
})

test_that("each class, source and kind of result opens whole from format 2", {
  skip_if_not_installed("recipes")
  saved <- fixture("format-2")
  fresh <- c(sample_objects(), sample_sources(), sample_kinds())
  expect_named(saved, names(fresh))
  for (name in setdiff(names(saved), "step")) {
    expect_identical(attr(saved[[name]], "clustvar_format"), 2L)
    expect_same_fields(saved[[name]], fresh[[name]])
  }
  expect_equal(recipes::bake(saved$step, wine), recipes::bake(fresh$step, wine))
  tables <- list(
    pairwise = airquality, rules = airquality, ranks = mtcars, named = mtcars
  )
  for (name in names(tables)) {
    rows <- tables[[name]]
    expect_equal(predict(saved[[name]], rows), predict(saved[[name]]))
  }
  expect_close(
    summary(saved$of_chunks, print = FALSE)$correlations,
    stats::cov.wt(
      predict(saved$of_chunks, wine), rep(c(0.5, 2, 1), 7), cor = TRUE
    )$cor
  )
  expect_identical(saved$unrelated$unrelated, "lone")
})

test_that("results with sparse columns open whole from format 2", {
  skip_if_not_installed("Matrix")
  saved <- fixture("format-2-sparse")
  fresh <- sample_sparse()
  expect_lt(length(stored_values(saved$plain$rec$X[[1]])), 40)
  for (name in names(fresh)) {
    expect_same_fields(cutreevar(saved[[name]], 3), cutreevar(fresh[[name]], 3))
    expect_same_fields(saved[[name]], fresh[[name]])
  }
})

test_that("each class, source and kind of result opens whole from format 3", {
  for (package in c("recipes", "Matrix")) skip_if_not_installed(package)
  saved <- fixture("format-3")
  fresh <- c(
    sample_objects(), sample_sources(), sample_kinds(), sample_additions()
  )
  expect_named(saved, names(fresh))
  steps <- list(step = wine, step_levels = iris, step_drop = iris)
  # Its verdicts were by another rule, and stay as they were saved.
  expect_identical(
    tidy(saved$validation)$holds, saved$validation$clusters$holds
  )
  expect_output(print(saved$validation), "hold in each of 2 groups")
  expect_keeps_par(plot(saved$validation))
  for (name in setdiff(names(saved), c(names(steps), "validation"))) {
    expect_identical(attr(saved[[name]], "clustvar_format"), 3L)
    expect_same_fields(saved[[name]], fresh[[name]])
  }
  for (name in names(steps)) {
    baked <- function(all) recipes::bake(all[[name]], steps[[name]])
    expect_equal(baked(saved), baked(fresh))
  }
  for (name in c("signed", "adjusted")) {
    expect_same(predict(saved[[name]], mtcars), saved[[name]]$scores)
  }
  expect_identical(scale_keys(saved$keyed)$a, c("x1", "-x3", "x5"))
  expect_identical(dim(saved$sparse$scores), c(200L, saved$sparse$k))
})

# For the formats from 4 on.
expect_opens_whole <- function(saved, fresh, format) {
  expect_named(saved, names(fresh))
  steps <- list(step = wine, step_levels = iris, step_drop = iris)
  for (name in setdiff(names(saved), c(names(steps), "rows", "codebook"))) {
    expect_identical(attr(saved[[name]], "clustvar_format"), format)
    expect_same_fields(saved[[name]], fresh[[name]])
  }
  for (name in names(steps)) {
    baked <- function(all) recipes::bake(all[[name]], steps[[name]])
    expect_equal(baked(saved), baked(fresh))
  }
  for (name in names(saved$rows)) {
    expect_same(
      predict(saved[[name]], saved$rows[[name]]), saved[[name]]$scores
    )
  }
  declared <- clustvar(saved$rows$declared, codebook = saved$codebook)
  expect_same(declared$scores, saved$declared$scores)
}

samples_up_to_4 <- function() {
  c(
    sample_objects(), sample_sources(), sample_kinds(), sample_additions(),
    sample_treatments()
  )
}

test_that("each class, source and kind of result opens whole from format 4", {
  for (package in c("recipes", "Matrix")) skip_if_not_installed(package)
  expect_opens_whole(fixture("format-4"), samples_up_to_4(), 4L)
})

test_that("each class, source and kind of result opens whole from format 5", {
  for (package in c("recipes", "Matrix")) skip_if_not_installed(package)
  expect_opens_whole(fixture("format-5"), samples_up_to_4(), 5L)
})

test_that("what format 5 added scores new rows as it did", {
  skip_if_not_installed("SummarizedExperiment")
  saved <- fixture("format-5-sources")
  fresh <- sample_wide()
  expect_same_fields(saved$filled, fresh$filled)
  expect_same(predict(saved$filled, saved$filled$rec$X), saved$filled$scores)
  expect_same(predict(saved$axed, iris), clustvar(iris, 2)$scores)
  expect_same(predict(saved$assay, two_assays()), saved$assay$scores)
})
