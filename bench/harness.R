# Runs each call of a case in its own process, and reports on the case.

# From the call's `value`, `answer` takes what must equal that of the case's
# first call. `slow` calls take over ten seconds, and run on request. `before`
# is not timed. A call whose memory alone matters runs `once`.
contender <- function(package, call, answer = NULL, before = NULL,
                      slow = FALSE, once = FALSE) {
  list(
    package = package, call = substitute(call), answer = substitute(answer),
    before = substitute(before), slow = slow, once = once
  )
}

ours <- function(...) contender("clustvar", ...)

# The first of the contenders in `...` is the one that the others are held
# against.
case <- function(name, data, ...) {
  list(name = name, data = substitute(data), contenders = list(...))
}

measure <- function(job, data) {
  path <- tempfile()
  on.exit(unlink(path))
  saveRDS(c(job, data = data), path)
  status <- system2(
    file.path(R.home("bin"), "Rscript"), c("bench/measure.R", path),
    env = "OPENBLAS_NUM_THREADS=2", stdout = FALSE
  )
  stopifnot(`A benchmark process failed` = status == 0)
  readRDS(path)
}

is_installed <- function(package) nzchar(system.file(package = package))

figure <- function(x) {
  if (length(x) == 0 || is.na(x)) {
    return("")
  }
  format(signif(x, 3), big.mark = ",", scientific = FALSE)
}

agreement <- function(answer, expected) {
  if (is.null(answer)) {
    ""
  } else if (length(answer) == length(expected) &&
    all(abs(answer - expected) < 1e-8 * pmax(1, abs(expected)))) {
    "same"
  } else {
    "DIFFERS"
  }
}

run_case <- function(case, with_slow) {
  label <- sprintf("%s, `%s`", case$name, deparse1(case$data))
  can_run <- function(job) is_installed(job$package) && (with_slow || !job$slow)
  jobs <- Filter(can_run, case$contenders)
  if (length(jobs) == 0) {
    return(NULL)
  }
  message(label)
  data <- tempfile()
  on.exit(unlink(data))
  saveRDS(eval(case$data, globalenv()), data, compress = FALSE)
  results <- lapply(jobs, measure, data)
  row <- function(name, result, is_first) {
    first <- if (!is_first) results[[1]]
    data.frame(
      case = if (is_first) label else "", call = name,
      seconds = figure(result$seconds),
      ratio = figure(result$seconds / first$seconds),
      MB = figure(result$memory), `of the limit` = figure(result$of_limit),
      answer = agreement(if (!is_first) result$answer, first$answer),
      check.names = FALSE
    )
  }
  do.call(rbind, Map(row, names(results), results, seq_along(results) == 1))
}

print_markdown <- function(table) {
  row <- function(cells) paste("|", paste(cells, collapse = " | "), "|")
  rule <- rep("---", length(table))
  writeLines(c("", row(names(table)), row(rule), apply(table, 1, row)))
}

# A numeric matrix with its rows' names, and a last row of means.
print_scores <- function(scores, digits = 2) {
  scores <- rbind(scores, mean = colMeans(scores))
  cells <- array(sprintf("%.*f", digits, scores), dim(scores), dimnames(scores))
  print_markdown(data.frame(set = rownames(cells), cells, check.names = FALSE))
}

quietly <- function(code) {
  utils::capture.output(value <- suppressMessages(suppressWarnings(code)))
  value
}
