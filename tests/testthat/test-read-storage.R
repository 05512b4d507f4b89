skip_if_not_installed("Matrix")

sparse <- sparse_counts()
dense <- as.matrix(sparse)

stored_cells <- function(columns) sum(lengths(lapply(columns, stored_values)))

quietly <- function(code) suppressWarnings(suppressMessages(code))

test_that("every method gives a sparse matrix the answer of its dense twin", {
  gappy <- sparse
  gappy[cbind(1:40 * 7, 1:40)] <- NA
  # Centring this as the others are would cancel all its digits.
  gappy[, 5] <- 1e9 + dense[, 1] + dense[, 8]
  settings <- list(
    list(missing = "mean"), list(missing = "pairwise"),
    list(missing = "mean", ranks = TRUE),
    list(missing = "pairwise", weights = rep(c(0, 1.5, 2), 200))
  )
  for (setting in settings) {
    for (method in every_method) {
      answer <- function(x) quietly(do.call(method, c(list(x), setting)))
      expect_close(answer(gappy), answer(as.matrix(gappy)), 1e-9)
    }
  }
})

test_that("so do the other functions that take a table", {
  y <- dense[, 1] + seq_len(600) %% 7
  calls <- alist(
    clustvar(x)$scores, predict(clustvar(dense, 3, ranks = TRUE), x),
    predict(clustvar(x, 3), dense), coef(sir(x[, 1:9], y)),
    divclust(x, 4)$height, pmf(x[, 1:9], 2, nstart = 1)$profiles,
    stability(hclustvar(x, ranks = TRUE), 3, FALSE)$matCR,
    hclustvar(c(var_moments(x[1:300, ]), var_moments(x[-(1:300), ])))$height,
    hclustvar(~ x1 + x2 + sqrt(x3), data = x)$height, hclustvar(x)$rec$Z,
    hclustvar(x, list(group = seq_len(600) %% 3))$height,
    hclustvar(rbind(x[1:9, ], 1))$height, pcamix(x)$scores
  )
  for (call in calls) {
    answer <- function(x) withr::with_seed(1, quietly(eval(call)))
    expect_same(answer(sparse), answer(dense), 1e-9)
  }
})

test_that("the methods on rows take a sparse matrix in less than its cells", {
  set.seed(1)
  signed <- Matrix::rsparsematrix(6000, 80, 0.03)
  signed[cbind(1:30 * 7, 1:30)] <- NA
  signed[9, ] <- NA
  signed[, 2] <- signed[, 2] + seq_len(6000) %% 3
  y <- replace(Matrix::rowSums(signed, na.rm = TRUE) + rnorm(6000), 5, NA)
  weights <- rep(c(0, 1, 2), 2000)
  mixed <- function(x) c(matrix_columns(x, "x"), list(gl(3, 1, 6000)))
  cells <- 8 * prod(dim(signed))
  limits <- list(clustvar.max_memory = 0.95 * cells, clustvar.threads = 1)
  parting <- function(tree) unlist(tree[c("height", "which_cluster", "kmax")])
  calls <- alist(
    coef(sir(x, y)), coef(sir(x, y, weights = weights / 3)),
    coef(cluster_sir(x, y, clusters = 2, nstart = 1, iterate = TRUE)),
    coef(bagging_sir(x, y, B = 3)), parting(divclust(x, 6)),
    parting(divclust(mixed(x), 6, weights / 3, scale = FALSE)),
    unlist(pmf(abs(x), 2, nstart = 1, itermax = 9)[c("contributions", "Q")])
  )
  for (call in calls) {
    answer <- function(x) withr::with_seed(1, quietly(eval(call)))
    limited <- function(x) {
      withr::with_options(limits, answer(x))
    }
    expect_same(limited(signed), answer(as.matrix(signed)), 1e-9)
    expect_fault(limited(as.matrix(signed)), "memory")
  }
})

test_that("a wide sparse table has the answers of its dense twin", {
  wide <- sparse_counts(60, 400)
  wide[cbind(1:20, 1:20 * 9)] <- NA
  wide <- wide[, Matrix::colSums(wide, na.rm = TRUE) > 0]
  mixed <- function(x) c(matrix_columns(x, "x"), list(gl(3, 1, 60)))
  weights <- rep(1:3, 20)
  calls <- alist(
    unlist(hclustvar(x)[c("merge", "height")]),
    hclustvar(x, init = 20)$height,
    hclustvar(x, ranks = TRUE, weights = weights)$height,
    clustvar(mixed(x), missing = "mean")$scores,
    kmeansvar(x, init = 4)$wss, pcamix(x)$scores,
    divclustvar(mixed(x), k = 4)$height,
    stability(hclustvar(x), 2, FALSE)$matCR
  )
  for (call in calls) {
    answer <- function(x) withr::with_seed(1, quietly(eval(call)))
    expect_same(answer(wide), answer(as.matrix(wide)), 1e-9)
  }
})

test_that("the test for structure reads a sparse table as its dense twin", {
  set.seed(1)
  for (rows in c(60, 600)) {
    counts <- Matrix::rsparsematrix(rows, 300, 0.15)
    gappy <- replace(counts, cbind(1:20, 1:20 * 9), NA)
    group <- list(replace(gl(3, 1, rows), 7, NA))
    p_values <- function(form) {
      recs <- quietly(list(
        read_table(form(counts)),
        read_table(form(gappy), group, runif(rows))
      ))
      vapply(recs, independence_p_value, 0)
    }
    found <- withr::with_seed(2, p_values(identity))
    expect_close(found, withr::with_seed(2, p_values(as.matrix)), 1e-9)
    expect_true(all(found > 0.001 & found < 0.999))
  }
})

test_that("a wide sparse table takes less memory than its cells would", {
  set.seed(1)
  wide <- Matrix::rsparsematrix(1000, 4200, 0.005)
  wide <- wide[, Matrix::colSums(wide != 0) > 0]
  cells <- 8 * prod(dim(wide))
  withr::local_options(clustvar.max_memory = cells, clustvar.threads = 1)
  for (call in alist(kmeansvar(x, init = 3), hclustvar(x, init = 30))) {
    answer <- function(x) withr::with_seed(1, quietly(eval(call)))
    expect_no_error(answer(wide))
    expect_fault(answer(as.matrix(wide)), "memory")
  }
})

test_that("a sparse matrix stays sparse, also when it is saved", {
  for (ranks in c(FALSE, TRUE)) {
    fit <- quietly(clustvar(sparse, ranks = ranks, unrelated = "drop"))
    capture.output(fit, summary(fit), predict(fit, sparse))
    path <- withr::local_tempfile()
    saveRDS(fit, path)
    kept <- sparse[, names(fit$cluster)]
    for (rec in list(fit$rec, readRDS(path)$rec)) {
      expect_equal(stored_cells(rec$X), length(kept@x))
      expect_equal(stored_cells(source_rows(rec)), length(kept@x))
    }
    rows <- training_rows(readRDS(path)$rec)
    expect_identical(as.matrix(rows), as.matrix(kept))
  }
})

test_that("any class of Matrix is read, and a damaged one is refused", {
  heights <- function(x) hclustvar(x, robust = FALSE)$height
  expect_close(heights(methods::as(sparse, "TsparseMatrix")), heights(dense))
  expect_close(heights(Matrix::Matrix(dense, sparse = FALSE)), heights(dense))
  expect_close(heights(sparse > 0), heights((dense > 0) + 0))
  correlations <- Matrix::Matrix(stats::cor(dense))
  expect_message(tree <- hclustvar(correlations), "correlations")
  expect_close(tree$height, heights(dense))
  expect_close(
    heights(suppressWarnings(I(correlations))), heights(I(stats::cor(dense)))
  )
  expect_fault(hclustvar2(sparse[1:60, ] + diag(60)), "argument", "symmetric")
  damaged <- sparse
  damaged@i[1:2] <- damaged@i[2:1]
  expect_fault(hclustvar(damaged), "argument", "damaged")
})

test_that("its faulty columns are named", {
  faulty <- sparse
  faulty[, 2] <- 0
  faulty[3, 4] <- Inf
  error <- expect_fault(hclustvar(faulty), "constant")
  expect_identical(error$columns, c("x2", "x4"))
  fit <- cutreevar(hclustvar(sparse), 3)
  expect_fault(predict(fit, faulty), "infinite", "x4")
})

test_that("a result and the matrix it borrows from stay independent", {
  for (x in list(dense, sparse)) {
    columns <- hclustvar(x)$rec$X
    x[1, 1] <- 99
    expect_identical(columns[[1]], dense[, 1])
    edited <- columns[[2]]
    edited[1] <- 77
    expect_identical(edited, replace(dense[, 2], 1, 77))
    expect_identical(columns[[2]], dense[, 2])
    expect_identical(as.vector(x[, 2]), dense[, 2])
  }
})

test_that("computed columns are not expanded in the user's table", {
  is_compact <- function(x) {
    any(grepl("(compact)", capture.output(.Internal(inspect(x))), fixed = TRUE))
  }
  table <- list(up = 1:600, down = as.double(600:1), x1 = dense[, 1])
  expect_true(is_compact(table$up) && is_compact(table$down))
  tree <- hclustvar(table)
  expect_true(is_compact(table$up) && is_compact(table$down))
  expect_same_tree(tree, hclustvar(lapply(table, `+`, 0)))
})

test_that("borrowed columns survive a collection at any moment", {
  skip_unless_linux()
  output <- run_script(quote(local(envir = asNamespace("clustvar"), local({
    read <- function() {
      sparse <- .External(clustvar_split, 4:3, c(7, 8), c(1L, 3L), c(0:2, 2L))
      columns <- c(
        sparse, borrow_columns(diag(2)), borrow_columns(matrix(1:4, 2)),
        own_columns(list(1:9)), list(restock(sparse[[1]], 2, 0.5))
      )
      packed <- pack_columns(as_frame(columns, 1:4))
      saved <- unpack_columns(unserialize(serialize(packed, NULL)))
      list(lapply(saved, plain_column), lapply(columns, `+`, 1))
    }
    expected <- read()
    gctorture(TRUE)
    tortured <- read()
    gctorture(FALSE)
    cat(identical(tortured, expected), tortured[[1]][[9]], fill = TRUE)
  }))), "export R_ENABLE_JIT=0")
  expect_identical(output, "TRUE 0.5 2 0.5 0.5")
})

test_that("a matrix of integers is read as its data frame is", {
  set.seed(1)
  x <- matrix(sample(5L, 120, TRUE), 30, dimnames = list(NULL, letters[1:4]))
  x[3, 2] <- NA
  groups <- data.frame(g = gl(3, 10))
  read <- function(x) read_table(x, groups)
  expect_identical(read(x), read(as.data.frame(x)))
  expect_identical(attr(read(x), "types")$b, integer())
})

test_that("a sparse result is plain data, with or without the package", {
  skip_unless_linux()
  fit <- quietly(clustvar(sparse, 3, ranks = TRUE))
  path <- withr::local_tempfile()
  saveRDS(list(fit = fit, table = augment(fit)), path)
  lengths <- callr::r(args = list(path), function(path) {
    .libPaths(character(), include.site = FALSE)
    saved <- readRDS(path)
    saveRDS(saved, path)
    stopifnot(!isNamespaceLoaded("clustvar"))
    lengths(saved$table)
  })
  expect_all(lengths == 600)
  expect_identical(augment(readRDS(path)$fit), augment(fit))
  expect_identical(tidy(readRDS(path)$fit), tidy(fit))
})

test_that("a damaged sparse column is refused", {
  tree <- hclustvar(sparse)
  rec <- unclass(tree$rec)
  rec$X[[2]][[2]][1] <- 600L
  tree$rec <- `class<-`(rec, "clustvar_rec")
  expect_fault(cutreevar(tree, 2), "object")
})

test_that("no edit in place reaches a result", {
  skip_if_not_installed("data.table")
  table <- data.table::as.data.table(cbind(mtcars, g = gl(2, 16), w = 1:32 / 9))
  fit <- suppressMessages(clustvar(table, 3, weights = table$w))
  tree <- hclustvar(table)
  before <- serialize(list(fit, tree), NULL)
  data.table::setorderv(table, "mpg")
  data.table::setnames(table, "cyl", "cylinders")
  for (part in list(augment(fit), tidy(fit), tidy(tree), tree$X.quanti)) {
    data.table::setorderv(data.table::setDT(part), names(part)[3], -1L)
  }
  expect_identical(serialize(list(fit, tree), NULL), before)
})

test_that("the scores of a sparse table's lone variables are made when read", {
  withr::local_seed(1)
  x <- Matrix::cbind2(
    sparse_counts(2000, 12), Matrix::rsparsematrix(2000, 200, 0.02)
  )
  fit <- clustvar(x, robust = FALSE)
  expect_lt(object.size(fit), 8 * 2000 * 200 / 2)
  expect_same(fit$scores, clustvar(as.matrix(x), robust = FALSE)$scores)
  expect_same(flip_clusters(fit, 1)$scores[, 1], -fit[["scores"]][, 1])
})
