# How calls into Rust live in the R session.

test_that("results do not depend on the number of threads", {
  x <- mixed(120, 400)
  fit <- function(threads) {
    withr::local_options(clustvar.threads = threads)
    withr::local_seed(1)
    tree <- hclustvar(x)
    list(
      tree, cutreevar(tree, 7), kmeansvar(x, init = 5, nstart = 4),
      stability(hclustvar(wine), 20, graph = FALSE), clustvar(x, nstart = 3),
      divclustvar(x, k = 12, split = "random"), pcarot(pcamix(x), 4),
      pmf(crime, 2), bagging_sir(x[1:9], x[[11]], B = 70),
      cluster_sir(x[1:4], x[[11]], iterate = TRUE)
    )
  }
  expect_identical(fit(2), fit(1))
})

test_that("an interrupt stops a call within a second, and its threads", {
  skip_unless_linux()
  session <- callr::r_session$new()
  withr::defer(session$kill())
  in_session <- function(code) eval(code, globalenv())
  session$run(in_session, list(make_long_data))
  idle <- session$run(in_session, list(quote(threads())))
  for (call in long_calls) {
    guarded <- bquote(tryCatch(repeat .(call), interrupt = \(i) threads()))
    session$call(in_session, list(guarded))
    Sys.sleep(1.5)
    session$interrupt()
    expect_identical(session$poll_process(1000), "ready")
    expect_identical(session$read()$result, idle)
  }
  usable <- quote(cutreevar(hclustvar(wine), 6)$E)
  expect_identical(session$run(in_session, list(usable)), eval(usable))
})

test_that("a time limit stops a call", {
  skip_unless_linux()
  output <- run_script(bquote({
    .(make_long_data)
    idle <- threads()
    setTimeLimit(elapsed = 1, transient = TRUE)
    message <- tryCatch(repeat .(long_calls$kmeans), error = conditionMessage)
    cat(message, threads() - idle, length(hclustvar(wine)$height))
  }), "export LANGUAGE=en")
  expect_identical(output, "reached elapsed time limit 0 30")
})

test_that("loading starts no thread, and forks work after threads", {
  skip_unless_linux()
  counts <- callr::r(function() {
    before <- length(dir("/proc/self/task"))
    loadNamespace("clustvar")
    c(before, length(dir("/proc/self/task")))
  })
  expect_identical(counts[2], counts[1])

  x <- noise(50, 300)
  heights <- function(i) hclustvar(x)$height
  parent <- heights()
  forked <- parallel::mclapply(1:2, heights, mc.cores = 2)
  expect_identical(forked, list(parent, parent))
})

test_that("no call leaves a thread behind", {
  skip_unless_linux()
  helper <- normalizePath(test_path("helper-samples.R"))
  output <- run_script(bquote({
    source(.(helper))
    .(define_threads)
    idle <- threads()
    objects <- sample_objects()
    capture.output(lapply(objects, summary), file = nullfile())
    for (fit in objects[c("clustvar", "pcamix", "divclust")]) predict(fit, wine)
    for (fit in objects[c("pmf", "factor_analysis")]) predict(fit, crime)
    others <- list(
      predict(objects$sir, crime, "response"), edr_efficiency(1:2, 2:1),
      clustvar(c(objects$var_moments, objects$var_moments)), rand(1:2, 1:2),
      pcarot(objects$pcamix, 2), choose_k(objects$hclustvar, "eigen"),
      similarity(wine), clusterscore(diag(2)), clust_diss2(diag(2), 1, 2)
    )
    cat(threads() - idle, fill = TRUE)
  }))
  expect_identical(output, "0")
})

# After a small call, R's thread is a pool of its own and would hide this.
test_that("nor does a first call on a large summary, or on many directions", {
  skip_unless_linux()
  path <- withr::local_tempfile()
  saveRDS(var_moments(noise(10, 300)), path)
  calls <- list(
    bquote(hclustvar(readRDS(.(path)))),
    quote(edr_efficiency(diag(200), diag(200)))
  )
  for (call in calls) {
    output <- run_script(bquote({
      .(define_threads)
      idle <- threads()
      answer <- .(call)
      cat(threads() - idle, fill = TRUE)
    }))
    expect_identical(output, "0")
  }
})

test_that("the glue survives `gctorture()`", {
  skip_unless_linux()
  calls <- quote({
    tree <- engine_tree(source, NULL, NULL, TRUE, settings)
    list(
      tree, engine_profile(source, settings),
      engine_cut(tree$value$tree, 2:3, settings),
      engine_describe(source, c(1L, 1L, 2L, 2L, 3L), TRUE, settings),
      engine_stability(source, c(tree$value$tree, study), samples, settings),
      engine_relocate(source, plan, settings),
      engine_pcamix(source, 2L, settings),
      engine_describe(source, 1:2, TRUE, settings)
    )
  })
  # In a new R, where a collection is quick and nothing is compiled meanwhile.
  output <- run_script(bquote(local(envir = asNamespace("clustvar"), local({
    source <- engine_source(read_table(wine[1:5]))
    settings <- list(threads = 2L, memory = Inf, report = function(...) NULL)
    samples <- matrix(rep(1:3, 7) + 0)
    study <- list(leaves = 1:5, levels = 2:3, follow = TRUE)
    plan <- list(starts = list(rotated = 2L), passes = 9L, describe = TRUE)
    expected <- .(calls)
    gctorture(TRUE)
    tortured <- .(calls)
    gctorture(FALSE)
    cat(identical(tortured, expected), fill = TRUE)
  }))), "export R_ENABLE_JIT=0")
  expect_identical(output, "TRUE")
})

test_that("the engine's first answer survives a collection at any moment", {
  skip_unless_linux()
  output <- run_script(quote({
    entry <- clustvar:::wrap__engine_available_memory
    first_answer <- compiler::cmpfun(function(allocations) {
      gctorture2(1e9, wait = allocations)
      answer <- .Call(entry, 1, "/")
      # These would take the place of an answer that was freed.
      as.list(runif(1e5))
      typeof(answer)
    })
    types <- parallel::mclapply(1:12, first_answer, mc.preschedule = FALSE)
    cat(unique(unlist(types)), fill = TRUE)
  }))
  expect_identical(output, "double")
})
