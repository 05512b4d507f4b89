# Calls one of the `engine_*()` functions, and turns its failures into
# conditions. `cells` is the size of the work, where that is known.
run_engine <- function(entry, ..., progress = new_progress(), cells = Inf,
                       memory_remedy = NULL) {
  threads <- threads_for(cells)
  # Work on R's own thread is too brief to report on.
  report <- if (threads > 0) progress$report
  if (threads > 0 && missing(progress)) {
    on.exit(progress$close())
  }
  # Each thread takes memory of its own, and none changes the result.
  repeat {
    limit <- memory_limit(threads)
    settings <- list(threads = threads, memory = limit, report = report)
    answer <- entry(..., settings)
    if (answer$status != "memory" || threads <= 1) {
      break
    }
    threads <- threads %/% 2L
  }
  switch(answer$status,
    ok = answer$value,
    # An interrupt or a time limit, held until the threads had stopped.
    jump = .External(clustvar_resume, answer$token),
    memory = abort_memory(answer$needed, limit, memory_remedy),
    invalid = abort_damaged(answer$message),
    singular = abort_singular(),
    unsuitable = abort_clustvar("data", "The data does not suit this method:
      {answer$message}."),
    threads = abort_clustvar("threads", c(
      "Could not start {threads} thread{?s}: {answer$message}.",
      i = "Ask for fewer with {.code options(clustvar.threads = 1)}."
    )),
    abort_clustvar("internal", c(
      "The computation failed: {answer$message}.",
      i = "This is a fault in clustvar. Please report it with your data."
    ))
  )
}

# The part of a tree that the engine reads.
engine_dendrogram <- function(tree) {
  list(
    merge = as.integer(tree$merge), height = as.double(tree$height),
    leaves = as.integer(tree$init)
  )
}

# Seeds the engine's own random streams from R's generator.
draw_seed <- function() sample.int(.Machine$integer.max, 2)

# The value of `code`, with R's generator put back as it was.
keeping_seed <- function(code) {
  seed <- globalenv()$.Random.seed
  on.exit(if (!is.null(seed)) assign(".Random.seed", seed, globalenv()))
  code
}

warn_unconverged <- function(converged, what, arg) {
  if (!converged) {
    warn_clustvar("convergence", c(
      "{what} did not converge.",
      i = "Raise {.arg {arg}}."
    ))
  }
}

abort_singular <- function() {
  abort_clustvar("singular", c(
    "The covariances of {.arg x} are singular: some columns are combinations of
     others, or there are too few rows.",
    i = "Replace the columns by their scores from {.code clustvar(x)$scores}."
  ))
}
