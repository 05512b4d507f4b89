shows_progress <- function() {
  !isTRUE(getOption("knitr.in.progress")) &&
    (rlang::is_interactive() || cli::is_dynamic_tty())
}

# When the user's call first came to the engine. One call can make many of the
# engine, none of which is long on its own, so its frame remembers the time.
call_started <- function() {
  frame <- user_call()
  frame$.started <- frame$.started %||% unclass(Sys.time())
  frame$.started
}

# A progress bar that appears once the work has lasted a while. The engine calls
# `report()`. Work done in several calls sets each one's share with `span()`.
new_progress <- function() {
  started <- call_started()
  bar <- NULL
  share <- c(0, 1)
  home <- environment()
  report <- function(stage, fraction) {
    elapsed <- unclass(Sys.time()) - started
    delay <- getOption("cli.progress_show_after", 2)
    if (elapsed < delay || !shows_progress()) {
      return()
    }
    bar <<- bar %||% cli::cli_progress_bar(
      total = 1000, auto_terminate = FALSE, current = FALSE,
      format = "{cli::pb_status} {cli::pb_bar} {cli::pb_percent}",
      .auto_close = FALSE, .envir = home
    )
    cli::cli_progress_update(
      set = round(1000 * (share[1] + fraction * diff(share))),
      status = stage, id = bar, force = TRUE, .envir = home
    )
  }
  list(
    report = report,
    span = function(from, to) share <<- c(from, to),
    close = function() if (!is.null(bar)) cli::cli_progress_done(bar)
  )
}
