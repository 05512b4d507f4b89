# Work on the user's own plan of the future package. Every random draw is made
# before the work is split, so no result depends on the plan.

check_distribute <- function(distribute) {
  if (check_flag(distribute)) {
    rlang::check_installed("future", "to use `distribute = TRUE`.")
  }
  as.logical(distribute)
}

# Sizes that add up to `count`, one per worker.
worker_shares <- function(count) {
  workers <- min(count, future::nbrOfWorkers())
  diff(round(seq(0, count, length.out = workers + 1)))
}

# `work(task, ...)` for each task. `work` must be a function of this package.
distribute_tasks <- function(tasks, work, ...) {
  settings <- options()[c("clustvar.threads", "clustvar.max_memory")]
  launched <- list()
  on.exit(lapply(launched, end_future))
  launch <- function(task) {
    job <- list(work = work, arguments = list(task, ...), settings = settings)
    launched[[length(launched) + 1]] <<- future::future(
      quote(run(job)),
      substitute = FALSE, globals = list(run = run_on_worker, job = job)
    )
  }
  tryCatch(
    # Some back ends draw numbers to name their jobs.
    keeping_seed(unname(future::value(lapply(tasks, launch)))),
    FutureError = function(error) {
      abort_clustvar("worker", "A worker failed, so there is no result.",
        parent = error
      )
    }
  )
}

# After an error or an interrupt, no worker stays taken. A future frees its
# worker only once it is collected, even if it was cancelled. A version of
# future that cannot cancel is waited for.
end_future <- function(future) {
  cancel <- asNamespace("future")$cancel %||% identity
  try(if (!future::resolved(future)) cancel(future), silent = TRUE)
  try(future::result(future), silent = TRUE)
}

run_on_worker <- function(job) {
  old <- options(
    clustvar.threads = job$settings[[1]],
    clustvar.max_memory = job$settings[[2]]
  )
  on.exit(options(old))
  do.call(job$work, job$arguments)
}
