# Lists the R packages that a purpose of tools/setup.sh lacks, or gets them from
# CRAN and Bioconductor, or names them for conda-forge. DESCRIPTION is the one
# list of them.
# Usage: Rscript tools/r-packages.R missing|install|conda PURPOSE

arguments <- commandArgs(trailingOnly = TRUE)
fields <- switch(arguments[2],
  oldest = "Imports",
  demo = c("Imports", "Config/Needs/demo"),
  browser = ,
  test = c("Imports", "Suggests"),
  current = c("Imports", "Suggests", "Config/Needs/current"),
  dist = c("Imports", "Suggests", "Config/Needs/check"),
  bench = c("Imports", "Config/Needs/benchmarks"),
  lint = c("Imports", "Suggests", "Config/Needs/development")
)
entries <- trimws(unlist(strsplit(read.dcf("DESCRIPTION", fields), ",")))

is_installed <- function(entry) {
  name <- sub("[ (].*", "", entry)
  least <- if (grepl(">=", entry)) gsub(".*>= *|[)]", "", entry) else "0.0"
  nzchar(system.file(package = name)) && utils::packageVersion(name) >= least
}

missing_packages <- function() {
  sub("[ (].*", "", Filter(Negate(is_installed), entries))
}

if (arguments[1] == "missing") {
  cat(missing_packages())
} else if (arguments[1] == "conda") {
  with_r <- rownames(utils::installed.packages(.Library, priority = "base"))
  not_on_conda <- c(
    "ALL", "Biobase", "DelayedArray", "edgeR", "limma", "multilevel",
    "psychotools", "SeuratObject", "SummarizedExperiment"
  )
  names <- setdiff(sub("[ (].*", "", entries), c(with_r, not_on_conda))
  cat(paste0("r-", tolower(names)))
} else if (length(missing_packages()) > 0) {
  message("Installing from CRAN: ", toString(missing_packages()))
  source("tools/user-library.R")
  repos <- getOption("repos")
  repos[repos == "@CRAN@"] <- "https://cloud.r-project.org"
  utils::setRepositories(ind = 2:3)
  repos <- c(repos, getOption("repos"))
  utils::install.packages(missing_packages(), writable_library(), repos)
  if (length(missing_packages()) > 0) {
    stop("Could not install: ", toString(missing_packages()), call. = FALSE)
  }
}
