# Lints all R code. The package must be installed, for lintr to know its
# functions.

library(testthat)
library(clustvar)
shared <- file.path("bench", c("harness.R", "tables.R", "keyed-tables.R"))
for (helper in c(Sys.glob("tests/testthat/helper-*.R"), shared)) {
  source(helper)
}
folders <- c("R", "tests", "tools", "data-raw", "bench", "vignettes")
files <- list.files(folders, "[.](R|Rmd)$", recursive = TRUE, full.names = TRUE)
lints <- unlist(lapply(files, lintr::lint), recursive = FALSE)
for (lint in lints) {
  print(lint)
}
cat(sprintf("lintr: %d lints in %d files\n", length(lints), length(files)))

# In a package, the second definition of a name replaces the first in silence.
is_assignment <- function(code) rlang::is_call(code, "<-")
code <- unlist(lapply(Sys.glob("R/*.R"), function(file) as.list(parse(file))))
defined <- vapply(Filter(is_assignment, code), \(x) deparse(x[[2]]), "")
twice <- unique(defined[duplicated(defined)])
writeLines(sprintf("`%s` is defined twice in R/.", twice))
quit(status = as.integer(length(lints) + length(twice) > 0))
