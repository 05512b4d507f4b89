test_that("the threads are parallelly's cores, unless they are chosen", {
  withr::local_options(clustvar.threads = NULL)
  withr::with_options(
    list(
      parallelly.availableCores.methods = "custom",
      parallelly.availableCores.custom = function() 7L
    ),
    expect_equal(thread_count(), unname(parallelly::availableCores()))
  )
  withr::with_options(list(mc.cores = 1), expect_equal(thread_count(), 1))
  withr::local_options(clustvar.threads = 5)
  expect_equal(thread_count(), 5)
  withr::local_options(clustvar.threads = 0)
  expect_fault(hclustvar(noise(500, 200)), "argument", "threads.*not 0")
})

test_that("small work takes fewer threads, and brief work none", {
  withr::local_options(clustvar.threads = 8)
  threads <- vapply(c(1e3, 2e5, 1e7, Inf), threads_for, 0L)
  expect_identical(threads, c(0L, 2L, 8L, 8L))
  withr::local_options(clustvar.max_memory = 1e3)
  expect_error(hclustvar(wine), class = "clustvar_error_memory")
})

test_that("a forked child takes one thread, unless more are chosen", {
  skip_unless_linux()
  output <- run_script(quote({
    count <- function(i) clustvar:::thread_count()
    cat(unlist(parallel::mclapply(1:2, count, mc.cores = 2)), "")
    options(clustvar.threads = 3)
    cat(unlist(parallel::mclapply(1:2, count, mc.cores = 2)))
  }))
  expect_identical(output, "1 1 3 3")
})

test_that("a container's cached files count as free, active or not", {
  available <- function(...) {
    root <- withr::local_tempdir()
    files <- list("proc/meminfo" = "MemAvailable:  9000 kB", ...)
    for (name in names(files)) {
      path <- file.path(root, name)
      dir.create(dirname(path), showWarnings = FALSE, recursive = TRUE)
      writeLines(files[[name]], path)
    }
    engine_available_memory(1, root)
  }
  cached <- c("inactive_file 30", "active_file 400")
  expect_equal(available(), 9000 * 1024)
  expect_equal(available(
    "proc/self/cgroup" = "0::/job/step",
    "sys/fs/cgroup/job/step/memory.max" = "max",
    "sys/fs/cgroup/job/memory.max" = "1000",
    "sys/fs/cgroup/job/memory.current" = "995",
    "sys/fs/cgroup/job/memory.stat" = c("anon 565", cached)
  ), 435)
  expect_equal(available(
    "proc/self/cgroup" = "7:memory:/job",
    "sys/fs/cgroup/memory/job/memory.limit_in_bytes" = "1000",
    "sys/fs/cgroup/memory/job/memory.usage_in_bytes" = "995",
    "sys/fs/cgroup/memory/job/memory.stat" = paste0("total_", cached)
  ), 435)
})

test_that("a result that R cannot hold is a memory error, and leaks nothing", {
  skip_unless_linux()
  output <- run_script(quote({
    x <- matrix(runif(5 * 4000), 5)
    mem.maxVSize(100)
    attempt <- function() class(tryCatch(similarity(x), error = identity))[1]
    resident <- function() as.double(scan("/proc/self/statm", quiet = TRUE)[2])
    first <- attempt()
    before <- resident()
    replicate(3, attempt())
    cat("\n", first, " ", 4096 * (resident() - before) < 64e6, sep = "")
  }))
  expect_identical(output[length(output)], "clustvar_error_memory TRUE")
})

test_that("a huge count runs interruptibly, or is refused", {
  skip_unless_linux()
  caps <- "ulimit -v 3000000 && ulimit -t 300"
  output <- run_script(before = caps, quote({
    invisible(compiler::enableJIT(0))
    tree <- hclustvar(swiss)
    x <- swiss[-1]
    y <- swiss[[1]]
    calls <- alist(
      clustvar(x, 3, nstart = n), kmeansvar(x, init = 3, nstart = n),
      kmeansvar(x, init = 3, iter.max = n), stability(tree, n, FALSE),
      divclustvar(x, split = "random", nstart = n), choose_k(tree, max_k = n),
      stability(clustvar(x, 2), n, FALSE), choose_k(tree, "stability", B = n),
      pmf(x, 2, nstart = n), pmf(x, 2, itermax = n), bagging_sir(x, y, B = n),
      cluster_sir(x, y, nstart = n), cluster_sir(x, y, min_size = n),
      cluster_sir(x, y, clusters = n), sir(x, y, slices = n), divclust(x, n),
      pcamix(x, ndim = n), pcarot(pcamix(x), 2, itermax = n),
      factor_analysis(x, 2, itermax = n), selvar(cutreevar(tree, 2), n)
    )
    outcome <- function(call, n) {
      on.exit(setTimeLimit())
      setTimeLimit(elapsed = 0.5)
      is.list(suppressWarnings(eval(call)))
    }
    is_orderly <- function(error) {
      inherits(error, "clustvar_error") || grepl("time limit", error$message)
    }
    for (n in c(1e6, 2e9, 1e15)) {
      for (call in calls) {
        cat(tryCatch(outcome(call, n), error = is_orderly), deparse(call), "\n")
      }
    }
  }))
  expect_match(output, "^TRUE")
  expect_length(output, 60)
})

test_that("work past the memory limit is refused, with a way out", {
  x <- noise(500, 2000)
  withr::local_options(clustvar.max_memory = 6e7, clustvar.threads = 1)
  error <- expect_fault(hclustvar(x), "memory", "MB.*60 MB")
  expect_gt(error$needed, 18 * 2000^2)
  expect_match(conditionMessage(error), "kmeansvar")
  options(clustvar.max_memory = 0.9 * error$needed)
  expect_s3_class(kmeansvar(x, init = 2, iter.max = 1), "clustvar")
})

test_that("a call is refused where its result or its work would not fit", {
  refuses_below <- function(bytes, code) {
    withr::local_options(clustvar.max_memory = bytes, clustvar.threads = 1)
    expect_fault(code, "memory")
  }
  wide <- noise(60, 2000)
  fit <- pcamix(wide, ndim = 50)
  result <- as.double(object.size(fit) - object.size(fit$rec))
  refuses_below(result, pcamix(wide, ndim = 50))
  refuses_below(result / 2, pcarot(fit, 50))

  # The search for outliers sorts a column.
  tall <- rbind(noise(1e5, 3), 100 * pi)
  refuses_below(48 * 1e5, similarity(tall, robust = TRUE))

  # A decomposition takes five squares beside the cross-products.
  x <- noise(400, 390)
  refuses_below(6 * 8 * 390^2, pcamix(x, ndim = 2))
  refuses_below(12 * 8 * 390^2, factor_analysis(x, 390))
  # Each variable sums all the others.
  refuses_below(8 * 1000^2, divclust(noise(300, 1000), 2))

  tall <- noise(1e5, 3)
  refuses_below(8 * 1e5, similarity(tall))
  refuses_below(8 * 1e5, var_moments(tall))
  tree <- hclustvar(tall)
  refuses_below(8 * 1e5 * 10, stability(tree, 10, FALSE))
})

test_that("a table that does not fit gives the same tree in rounds", {
  withr::local_options(clustvar.threads = 2)
  twins <- noise(20, 1500)[, rep(1:1500, 2)]
  tables <- list(blocks(40, 3000), noise(20, 3000), unname(twins))
  for (x in c(tables, list(mixed(30, 3000)))) {
    whole <- hclustvar(x)
    # The whole table alone would take 18 MB, and its clusters 24.
    in_rounds <- withr::with_options(
      list(clustvar.max_memory = 4e7), hclustvar(x)
    )
    expect_same_tree(in_rounds, whole)
  }
})

test_that("under `ulimit -v` a large tree is an R error, never an abort", {
  skip_unless_linux()
  output <- run_script(quote({
    x <- replicate(20, factor(sample(rep(1:1000, 5))), simplify = FALSE)
    attempt <- function() tryCatch(hclustvar(x), error = function(e) class(e))
    refused <- attempt()
    options(clustvar.max_memory = Inf)
    cat(refused[1], attempt()[1], length(hclustvar(wine)$height))
  }), "export OPENBLAS_NUM_THREADS=1 && ulimit -v 1500000")
  expect_identical(output, "clustvar_error_memory clustvar_error_memory 30")
})

test_that("neither the threads nor the memory change how gaps are taken", {
  x <- blocks(100, 600, 5)
  for (j in seq(1, 600, by = 2)) x[sample(100, 50), j] <- NA
  fit <- function(threads, bytes, ...) {
    withr::local_options(
      clustvar.threads = threads, clustvar.max_memory = bytes
    )
    withr::with_seed(1, clustvar(x, ...))
  }
  expected <- fit(1, Inf)
  expect_true(skips_gaps(expected$rec))
  for (threads in c(2, 64)) {
    expect_identical(fit(threads, 8e7)$scores, expected$scores)
  }
  expect_fault(fit(1, 1e7), "memory", 'missing = "mean"')
})
