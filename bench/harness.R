# Runs each call of a case in its own process, and reports on the case.

# From the call's `value`, `answer` takes what must equal ours within
# `tolerance`, and `loss` what a target may compare. `slow` calls take over ten
# seconds, and run on request. `before` is not timed. A call whose memory alone
# matters runs `once`. Calls with several `turns` take them alternately, so that
# a drift in the machine's speed meets them alike.
contender <- function(package, call, answer = NULL, before = NULL, loss = NULL,
                      tolerance = 1e-8, slow = FALSE, threads = 2,
                      once = FALSE, turns = 1) {
  list(
    package = package, call = substitute(call), answer = substitute(answer),
    before = substitute(before), loss = substitute(loss), tolerance = tolerance,
    slow = slow, threads = threads, once = once, turns = turns
  )
}

ours <- function(...) contender("clustvar", ...)

# A target holds when `measured`, an expression in the contenders' results, is
# within the limit.
at_most <- function(limit, what, measured) {
  list(what = what, limit = limit, measured = substitute(measured), sign = 1)
}

at_least <- function(limit, what, measured) {
  list(what = what, limit = limit, measured = substitute(measured), sign = -1)
}

honest_memory <- at_most(
  1, "peak over the least limit",
  (bounded$memory - bounded$input) / bounded$loss
)

# The first of the contenders in `...` is the one that the others are held
# against.
case <- function(name, data, ..., targets = list()) {
  list(
    name = name, data = substitute(data), contenders = list(...),
    targets = targets
  )
}

measure <- function(job, data) {
  path <- tempfile()
  on.exit(unlink(path))
  saveRDS(c(job, data = data), path)
  status <- system2(
    file.path(R.home("bin"), "Rscript"), c("bench/measure.R", path),
    env = paste0("OPENBLAS_NUM_THREADS=", job$threads), stdout = FALSE
  )
  stopifnot(`A benchmark process failed` = status == 0)
  c(readRDS(path), tolerance = job$tolerance)
}

# A call of over two seconds has one turn. A result has the seconds of each of
# its `turns`, and their median.
measure_in_turns <- function(jobs, data) {
  results <- lapply(jobs, measure, data)
  seconds <- lapply(results, `[[`, "seconds")
  turns <- ifelse(seconds < 2, vapply(jobs, `[[`, 0, "turns"), 1)
  for (turn in seq_len(max(turns, 1))[-1]) {
    for (j in which(turns >= turn)) {
      seconds[[j]][turn] <- measure(jobs[[j]], data)$seconds
    }
  }
  with_turns <- function(result, turns) {
    result$seconds <- stats::median(turns)
    c(result, list(turns = turns))
  }
  Map(with_turns, results, seconds)
}

figure <- function(x) {
  if (length(x) == 0 || is.na(x)) {
    return("")
  }
  format(signif(x, 3), big.mark = ",", scientific = FALSE)
}

agreement <- function(answer, expected, tolerance) {
  if (is.null(answer)) {
    ""
  } else if (length(answer) == length(expected) &&
    all(abs(answer - expected) < tolerance * pmax(1, abs(expected)))) {
    "same"
  } else {
    "DIFFERS"
  }
}

time_rows <- function(label, results) {
  row <- function(name) {
    first <- results[[1]]
    result <- results[[name]]
    is_first <- name == names(results)[1]
    data.frame(
      case = if (is_first) label else "", contender = name,
      seconds = figure(result$seconds),
      ratio = figure(if (!is_first) result$seconds / first$seconds),
      MB = figure(result$memory),
      answer = agreement(
        if (!is_first) result$answer, first$answer, result$tolerance
      )
    )
  }
  do.call(rbind, lapply(names(results), row))
}

target_rows <- function(label, targets, results) {
  row <- function(target) {
    known <- all(all.vars(target$measured) %in% c(
      names(results), "seconds", "turns", "memory", "input", "loss"
    ))
    value <- if (known) eval(target$measured, results) else NA
    bound <- if (target$sign > 0) "at most" else "at least"
    is_met <- target$sign * (value - target$limit) <= 0
    data.frame(
      case = label, measure = target$what,
      target = paste(bound, figure(target$limit)), measured = figure(value),
      verdict = ifelse(is.na(is_met), "not run", c("MISSED", "met")[is_met + 1])
    )
  }
  do.call(rbind, lapply(targets, row))
}

run_case <- function(case, with_slow) {
  label <- sprintf("%s, `%s`", case$name, deparse1(case$data))
  message(label)
  data <- tempfile()
  on.exit(unlink(data))
  saveRDS(eval(case$data, globalenv()), data, compress = FALSE)
  can_run <- function(job) {
    nzchar(system.file(package = job$package)) && (with_slow || !job$slow)
  }
  results <- measure_in_turns(Filter(can_run, case$contenders), data)
  list(
    times = time_rows(label, results),
    targets = target_rows(label, case$targets, results)
  )
}

print_markdown <- function(table) {
  if (is.null(table)) {
    return(invisible())
  }
  row <- function(cells) paste("|", paste(cells, collapse = " | "), "|")
  rule <- rep("---", length(table))
  writeLines(c("", row(names(table)), row(rule), apply(table, 1, row)))
}
