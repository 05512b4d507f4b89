# Times one call in this process. run.R starts it with a job file, and reads the
# result from the same file.

path <- commandArgs(trailingOnly = TRUE)
job <- readRDS(path)
source("bench/calls.R")
source("bench/tables.R")
suppressPackageStartupMessages(library(job$package, character.only = TRUE))
options(clustvar.threads = 2)
x <- readRDS(job$data)
if (isS4(x)) invisible(loadNamespace("Matrix"))
eval(job$before)

megabytes <- function(field) {
  line <- grep(paste0("^", field), readLines("/proc/self/status"), value = TRUE)
  as.double(gsub("\\D", "", line)) * 1024 / 1e6
}

timed <- function() {
  set.seed(1)
  invisible(gc())
  started <- Sys.time()
  value <- suppressWarnings(eval(job$call, globalenv()))
  list(value = value, seconds = as.double(Sys.time() - started, units = "secs"))
}

# Only Linux can reset and report the peak.
has_peak <- file.exists("/proc/self/clear_refs")
invisible(gc())
if (has_peak) cat("5", file = "/proc/self/clear_refs")
resting <- if (has_peak) megabytes("VmRSS") else NA
first <- timed()
added <- if (has_peak) megabytes("VmHWM") - resting else NA
answer <- eval(job$answer, list(value = first$value))

seconds <- first$seconds
rm(first)
while (!job$once && length(seconds) < 15 && sum(seconds) < 2) {
  seconds <- c(seconds, timed()$seconds)
}
input <- as.double(utils::object.size(x)) / 1e6
saveRDS(list(
  seconds = stats::median(seconds), memory = input + added,
  answer = answer, of_limit = 1e6 * added / getOption("clustvar.max_memory")
), path)
