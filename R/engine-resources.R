#' Threads, memory and progress
#'
#' Options that set how much of the machine clustvar uses. No result depends on
#' the threads, and only its last digits on the memory.
#'
#' @section Threads:
#' `options(clustvar.threads = )` sets the most threads. The default is the
#' number of cores available to R, by the conventions of
#' `parallelly::availableCores()`: within what Slurm, PBS, SGE, LSF or PJM gave
#' the job, and within `options(mc.cores)`, which future sets in its workers. It
#' also heeds `OMP_THREAD_LIMIT`, and is at most two during
#' `R CMD check --as-cran`. A child of [parallel::mclapply()] takes one. Threads
#' exist only while a call runs, so forking is safe. A small tree takes fewer.
#'
#' @section Memory:
#' Before a large allocation the need is estimated and compared with
#' `options(clustvar.max_memory = )`, in bytes. Past it, the call stops at once
#' with an error of class `clustvar_error_memory`. The default is the memory
#' available at the time. On Linux that heeds `ulimit` and the limits of a
#' container or cluster job. Elsewhere it comes from the ps package, and without
#' ps there is no limit. A result too large for [mem.maxVSize()] gives the same
#' error. On small tables a call can pass its estimate by a few megabytes.
#'
#' A tree of \eqn{p} variables takes about \eqn{18 p^2} bytes. With over four
#' columns per row it takes \eqn{2 p^2}, beside up to six copies of the data.
#' Where that is over the limit, or over 3 GB, the same tree is built in rounds
#' that fit.
#'
#' @section Progress and interrupts:
#' Work that lasts over two seconds shows a progress bar in the console, and
#' none in R Markdown. `options(cli.progress_show_after = )` changes the delay.
#' An interrupt or [setTimeLimit()] stops the threads before R goes on.
#'
#' @examples
#' old <- options(clustvar.threads = 1, clustvar.max_memory = 2e9)
#' tree <- hclustvar(wine)
#' options(old)
#' @name clustvar-options
NULL

# Holds what is costly to look up for every small call.
machine <- new.env(parent = emptyenv())

# `look()` again, unless it was asked within the last moment.
recently <- function(name, look) {
  now <- unclass(Sys.time())
  known <- machine[[name]]
  if (is.null(known) || abs(now - known$time) > 0.05) {
    known <- machine[[name]] <- list(time = now, value = look())
  }
  known$value
}

chosen_threads <- function() {
  chosen <- getOption("clustvar.threads")
  if (!is.null(chosen)) {
    check_count(chosen, max = 1024, arg = "options(clustvar.threads)")
  }
}

thread_count <- function(cores = recently("cores", engine_available_cores)) {
  chosen_threads() %||% default_threads(cores)
}

default_threads <- function(cores = recently("cores", engine_available_cores)) {
  checking <- !tolower(Sys.getenv("_R_CHECK_LIMIT_CORES_")) %in% c("", "false")
  min(cores, granted_cores(), if (checking) 2L, if (is_forked()) 1L)
}

# No more than work on so many `cells` repays. With none, R's own thread does
# it, which takes a few milliseconds and megabytes at most.
threads_for <- function(cells) {
  useful <- cells / 2^17
  most <- chosen_threads()
  if (useful < 1) {
    return(0L)
  }
  as.integer(min(most %||% default_threads(), 1 + useful))
}

core_variables <- c(
  "OMP_THREAD_LIMIT", "SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE", "NSLOTS",
  "PBS_NUM_PPN", "NCPUS", "LSB_DJOB_NUMPROC", "PJM_VNODE_CORE",
  "BIOCPARALLEL_WORKER_NUMBER"
)

# parallelly's conventions. Its own function starts a process at every call,
# which takes longer than a small tree.
granted_cores <- function() {
  as_counts <- function(x) {
    counts <- strtoi(x, 10L)
    counts[which(counts >= 1)]
  }
  # future gives a worker of one core `mc.cores = 0` or 1.
  workers <- getOption("mc.cores")
  workers <- if (is.numeric(workers)) pmax(1, workers)
  granted <- as_counts(c(Sys.getenv(core_variables), workers))
  if (length(granted) > 0) {
    return(granted)
  }
  as_counts(
    getOption("parallelly.availableCores.fallback") %||%
      Sys.getenv("R_PARALLELLY_AVAILABLECORES_FALLBACK")
  )
}

is_forked <- function() {
  is_child <- if (isNamespaceLoaded("parallel")) asNamespace("parallel")$isChild
  !is.null(is_child) && is_child()
}

memory_limit <- function(threads = thread_count()) {
  chosen <- getOption("clustvar.max_memory")
  if (is.null(chosen)) {
    look <- function() available_memory(threads)
    return(if (threads > 0) recently("memory", look) else Inf)
  }
  if (!(is.numeric(chosen) && isTRUE(chosen > 0))) {
    must <- "a positive number of bytes"
    abort_argument("options(clustvar.max_memory)", must, chosen)
  }
  as.double(chosen)
}

available_memory <- function(threads) {
  available <- engine_available_memory(threads, "/")
  if (is.infinite(available) && requireNamespace("ps", quietly = TRUE)) {
    available <- tryCatch(ps::ps_system_memory()$avail, error = function(e) Inf)
  }
  as.double(available)
}

check_memory <- function(needed) {
  limit <- min(memory_limit(), 2^20 * mem.maxVSize())
  if (needed > limit) {
    abort_memory(needed, limit)
  }
}

format_bytes <- function(bytes) {
  format(structure(bytes, class = "object_size"), "auto", standard = "SI")
}

abort_memory <- function(needed, limit) {
  abort_clustvar("memory", c(
    if (needed > limit) {
      "This needs about {format_bytes(needed)} of memory, and the limit is
       {format_bytes(limit)}."
    } else {
      "This needs {format_bytes(needed)} more memory, which the system refused."
    },
    i = "For many variables, {.fn kmeansvar} needs less than a tree. For many
      rows, {.fn var_moments} reads them in chunks.",
    i = "If the memory is there, raise {.code options(clustvar.max_memory = )}."
  ), needed = needed, limit = limit)
}
