# Finds cargo, checks that Rust is new enough, and writes src/Makevars.

source("tools/rust-version.R")

windows <- .Platform$OS.type == "windows"
windows_target <- if (R.version$arch == "aarch64") {
  "aarch64-pc-windows-gnullvm"
} else {
  "x86_64-pc-windows-gnu"
}
tools <- find_rust(if (windows) windows_target)
give_up <- function(...) {
  message(paste(c("", ..., ""), collapse = "\n"))
  quit(status = 1)
}
if (!is.null(tools$problem)) {
  give_up(tools$problem, how_to_get_rust)
}
message("Using ", tools$cargo, " and ", tools$version)

# Only `make dist` adds this archive. A checkout gets its crates from the
# network.
vendored <- file.exists("src/rust/vendor.tar.xz")
problem <- if (vendored) archive_problem("src/rust/vendor.tar.xz")
if (!is.null(problem)) {
  give_up(problem)
}
# A folder outside the sources keeps the build for next time.
target_dir <- Sys.getenv("CLUSTVAR_TARGET_DIR", "rust/target")
# On Windows a drive's colon would split the PATH.
cargo_folder <- sub("^([A-Za-z]):", "/\\1", dirname(tools$cargo))

# Rust's Windows target links libgcc_eh, which Rtools lacks and does not need.
prepare <- c(
  if (vendored) "tar -xf rust/vendor.tar.xz -C rust",
  if (windows) {
    'mkdir -p "$(TARGET_DIR)/stub" && touch "$(TARGET_DIR)/stub/libgcc_eh.a"'
  }
)
environment <- c(
  sprintf('PATH="$$PATH:%s" RUSTC="%s"', cargo_folder, tools$rustc),
  if (vendored) 'CARGO_HOME="$$(pwd)/rust/cargo-home"',
  if (windows) 'LIBRARY_PATH="$$LIBRARY_PATH;$$(cd "$(TARGET_DIR)"; pwd)/stub"'
)
flags <- c(
  if (vendored) "--offline --config rust/vendor/config.toml",
  if (vendored || !identical(Sys.getenv("NOT_CRAN"), "true")) "--jobs 2",
  if (windows) paste("--target", windows_target)
)
# Most of the crates' code is never called, and the linker can drop it once it
# need not export it.
linking <- switch(Sys.info()[["sysname"]],
  Windows = "-Wl,--gc-sections -lws2_32 -ladvapi32 -luserenv -lbcrypt -lntdll",
  Darwin = "-Wl,-dead_strip -Wl,-exported_symbol,_R_init_clustvar",
  Linux = "-Wl,--gc-sections -Wl,--exclude-libs,ALL",
  ""
)

settings <- c(
  TARGET_DIR = target_dir,
  TARGET_SUBDIR = paste(c(windows_target[windows], "release"), collapse = "/"),
  LINKING = linking,
  PREPARE = paste(c(prepare, "true"), collapse = " && "),
  ENVIRONMENT = paste(environment, collapse = " "),
  CARGO = tools$cargo,
  CARGO_FLAGS = paste(flags, collapse = " ")
)

makevars <- readLines("src/Makevars.in")
for (name in names(settings)) {
  placeholder <- paste0("@", name, "@")
  makevars <- gsub(placeholder, settings[[name]], makevars, fixed = TRUE)
}
# As binary, because make wants Unix line ends on Windows too.
output <- file(if (windows) "src/Makevars.win" else "src/Makevars", "wb")
writeLines(makevars, output)
close(output)
