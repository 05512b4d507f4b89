skip_unless_linux <- function() {
  skip_on_cran()
  skip_if_not(Sys.info()[["sysname"]] == "Linux")
  skip_if_not_installed("callr")
}

# Runs `code` in a new R, after the shell commands `before`. Returns its output.
run_script <- function(code, before = "true") {
  path <- withr::local_tempfile(fileext = ".R")
  writeLines(c("library(clustvar)", deparse(code)), path)
  rscript <- file.path(R.home("bin"), "Rscript")
  command <- paste(before, "&&", shQuote(rscript), shQuote(path), "2>&1")
  withr::local_envvar(R_LIBS = paste(.libPaths(), collapse = ":"))
  system(command, intern = TRUE)
}

# Calls that take long, in different parts of the engine. Tests repeat them, so
# that a fast machine is still at work when it is told to stop.
long_calls <- list(
  tree = quote(hclustvar(wide)),
  products = quote(hclustvar(tall)),
  kmeans = quote(kmeansvar(wide, init = 20, nstart = 1e4)),
  search = quote(clustvar(wide[, 1:3000], 10, nstart = 1e3)),
  divide = quote(divclustvar(wide, split = "random", nstart = 1e3)),
  components = quote(pcamix(tall[1:2500, 1:2500], ndim = 1e3)),
  rows = quote(divclust(tall)),
  factors = quote(factor_analysis(tall[, 1:400], 50, "ml")),
  spectrum = quote(factor_analysis(tall[, 1:2200], 5, "ml")),
  bagging = quote(bagging_sir(tall[, 1:200], tall[, 300], B = 1e5)),
  clustered = quote(cluster_sir(tall[, 1:200], tall[, 300], nstart = 1e3)),
  sources = quote(pmf(tall[, 1:200], 10, nstart = 1e3)),
  stability = quote(stability(hclustvar(wide[, 1:500]), 1e4, FALSE))
)

define_threads <- quote({
  # cli has a thread of its own.
  loadNamespace("cli")
  threads <- function() {
    # The system lists a thread for a moment after its end.
    Sys.sleep(0.05)
    length(dir("/proc/self/task"))
  }
})

make_long_data <- bquote({
  library(clustvar)
  wide <- matrix(runif(200 * 20000), 200)
  tall <- matrix(runif(6000 * 3000), 6000)
  .(define_threads)
})
