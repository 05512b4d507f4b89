#' Threads, memory and progress
#'
#' Options that set how much of the machine clustvar uses. No result depends on
#' the threads, and only its last digits on the memory.
#'
#' @section Threads:
#' `options(clustvar.threads = )` sets the most threads. The default is the
#' [parallelly::availableCores()], which heeds containers, job schedulers,
#' `options(mc.cores)` and `R CMD check`. A child of [parallel::mclapply()]
#' takes one. Threads exist only while a call runs, so forking is safe. A small
#' tree takes fewer, and so does a call that would not fit in memory with all.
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
#' A call that lasts over two seconds shows a progress bar in the console, and
#' none in R Markdown. `options(cli.progress_show_after = )` changes the delay.
#' An interrupt or [setTimeLimit()] stops the threads before R goes on.
#'
#' @examples
#' old <- options(clustvar.threads = 1, clustvar.max_memory = 2e9)
#' tree <- hclustvar(wine)
#' options(old)
#' @name clustvar-options
NULL

thread_count <- function() {
  chosen <- getOption("clustvar.threads")
  if (!is.null(chosen)) {
    check_count(chosen, max = 1024, arg = "options(clustvar.threads)")
  } else if (parallelly::isForkedChild()) {
    1L
  } else {
    unname(parallelly::availableCores())
  }
}

# Starting a thread costs about as much time as reading this many cells.
cells_per_thread <- 2^17

# The number of threads that are worth starting for work on so many `cells`.
# Zero means that R's own thread does it, which then takes a few milliseconds at
# most.
threads_for <- function(cells) {
  useful <- cells / cells_per_thread
  if (useful < 1) 0L else as.integer(min(thread_count(), 1 + useful))
}

memory_limit <- function(threads = 1) {
  chosen <- getOption("clustvar.max_memory")
  if (is.null(chosen)) {
    return(if (threads > 0) available_memory(threads) else Inf)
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

check_memory <- function(needed, remedy = NULL) {
  limit <- min(memory_limit(), 2^20 * mem.maxVSize())
  if (needed > limit) {
    abort_memory(needed, limit, remedy)
  }
}

format_bytes <- function(bytes) {
  format(structure(bytes, class = "object_size"), "auto", standard = "SI")
}

abort_memory <- function(needed, limit, remedy = NULL) {
  abort_clustvar("memory", c(
    if (needed > limit) {
      "This needs about {format_bytes(needed)} of memory, and the limit is
       {format_bytes(limit)}."
    } else {
      "This needs {format_bytes(needed)} more memory, which the system refused."
    },
    i = remedy %||% "For many variables, {.fn kmeansvar} needs less than a tree.
      For many rows, {.fn var_moments} reads them in chunks.",
    i = "If the memory is there, raise {.code options(clustvar.max_memory = )}."
  ), needed = needed, limit = limit)
}
