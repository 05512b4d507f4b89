# Finds cargo, checks that Rust is new enough, and writes src/Makevars.

source("tools/rust-version.R")

tools <- find_rust()
if (!is.null(tools$problem)) {
  message(paste(c("", tools$problem, how_to_get_rust, ""), collapse = "\n"))
  quit(status = 1)
}
message("Using ", tools$cargo_version, " and ", tools$rustc_version)

# A folder outside the sources keeps the build for next time.
target_dir <- Sys.getenv("CLUSTVAR_TARGET_DIR", "rust/target")

settings <- c(
  TARGET_DIR = target_dir,
  TARGET_SUBDIR = "release",
  SYSTEM_LIBS = "",
  PREPARE = "@true",
  ENVIRONMENT = sprintf('PATH="%s:$$PATH"', dirname(tools$cargo)),
  CARGO = tools$cargo,
  CARGO_FLAGS = ""
)

makevars <- readLines("src/Makevars.in")
for (name in names(settings)) {
  placeholder <- paste0("@", name, "@")
  makevars <- gsub(placeholder, settings[[name]], makevars, fixed = TRUE)
}
writeLines(makevars, "src/Makevars")
