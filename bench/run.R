# Times clustvar beside each peer that is installed, and prints a table.
# Usage: Rscript bench/run.R [--slow] [pattern for the cases' names and data]

source("bench/tables.R")
source("bench/harness.R")

arguments <- commandArgs(trailingOnly = TRUE)
pattern <- c(setdiff(arguments, "--slow"), "")[1]
read_cases <- function(path) source(path)$value
cases <- do.call(c, lapply(rev(Sys.glob("bench/cases-*.R")), read_cases))
is_chosen <- function(case) {
  grepl(pattern, paste(case$name, deparse1(case$data)))
}
reports <- lapply(Filter(is_chosen, cases), run_case, "--slow" %in% arguments)

table <- do.call(rbind, reports)
cat(R.version.string, "with", basename(extSoftVersion()[["BLAS"]]), "\n")
print_markdown(table)
quit(status = as.integer("DIFFERS" %in% table$answer))
