fixture <- function(name) readRDS(test_path("fixtures", paste0(name, ".rds")))

# ClustOfVar's own data sets may not be shipped, so they are read from the
# folder that CLUSTVAR_TEST_DATA names.
original_file <- function(name) {
  path <- file.path(Sys.getenv("CLUSTVAR_TEST_DATA", NA), name)
  skip_if_not(file.exists(path), "CLUSTVAR_TEST_DATA has no such file")
  path
}

original_data <- function(file) {
  loaded <- new.env()
  name <- load(original_file(file), loaded)
  loaded[[name]]
}

package_data <- function(name, package) {
  skip_if_not_installed(package)
  loaded <- new.env()
  utils::data(list = name, package = package, envir = loaded)
  loaded[[name]]
}

# Categories are sorted as the locale does, and were recorded with "a" before
# "B".
local_recorded_collation <- function(env = parent.frame()) {
  withr::local_envvar(LC_COLLATE = "C.UTF-8", .local_envir = env)
  suppressWarnings(withr::local_collate("C.UTF-8", .local_envir = env))
  skip_if_not("a" < "B", "No locale sorts as the recorded answers do")
}

ignoring_gaps <- function(code) {
  classes <- paste0("clustvar_warning_", c("gaps", "empty_rows"))
  suppressWarnings(code, classes = classes)
}

ignoring_advice <- function(code) {
  classes <- paste0("clustvar_warning_", c("wild", "ordinal"))
  suppressWarnings(code, classes = classes)
}

ignoring_doubts <- function(code) {
  suppressWarnings(code, classes = "clustvar_warning_unsure")
}

# Defines a test for each recorded case.
test_cases <- function(description, check) {
  cases <- fixture("cases")
  for (name in names(cases)) {
    test_that(paste0(description, ": ", name), {
      if (name == "tea") local_recorded_collation()
      ignoring_gaps(check(cases[[name]]))
    })
  }
  test_that(paste0(description, ": ClustOfVar's data sets"), {
    local_recorded_collation()
    for (case in readRDS(original_file("cases.rds"))) {
      ignoring_advice(ignoring_gaps(check(case)))
    }
  })
}

small_mixed <- function() {
  withr::local_preserve_seed()
  mixed(40, 9, k = 3)
}

local_null_device <- function(env = parent.frame()) {
  withr::local_pdf(NULL, .local_envir = env)
}

# The text that `code` draws on a plot.
drawn_text <- function(code, ...) {
  path <- withr::local_tempfile(fileext = ".pdf")
  withr::with_pdf(path, code, compress = FALSE, useKerning = FALSE, ...)
  lines <- grep(" Tj$", readLines(path, warn = FALSE), value = TRUE,
    useBytes = TRUE
  )
  gsub("\\\\", "", sub("^[^(]*[(](.*)[)] Tj$", "\\1", lines, useBytes = TRUE))
}

quiet_fit <- function(...) suppressWarnings(clustvar(...))
