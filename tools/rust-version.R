# Looks for a Rust that can build the package, and for xz.

how_to_get_rust <- c(
  "Install or update Rust, then install clustvar again:",
  "  * any system: https://www.rust-lang.org/tools/install",
  "  * with rustup: rustup update stable",
  "  * Debian 12: apt-get install cargo-web",
  "  * macOS with Homebrew: brew install rust"
)

least_rust_version <- function() {
  needs <- read.dcf("DESCRIPTION", "SystemRequirements")[[1]]
  numeric_version(sub(".*rustc *>= *([0-9.]+).*", "\\1", needs))
}

# The folders that may hold cargo, best first. A graphical R often lacks all but
# the first few on its PATH.
rust_folders <- function(windows) {
  home <- Sys.getenv(if (windows) "USERPROFILE" else "HOME")
  brew <- setdiff(Sys.getenv("HOMEBREW_PREFIX"), "")
  brew <- c(brew, "/opt/homebrew", "/usr/local", "/home/linuxbrew/.linuxbrew")
  homes <- c(
    setdiff(Sys.getenv("CARGO_HOME"), ""), file.path(home, ".cargo"), brew,
    file.path(brew, "opt", "rustup")
  )
  path <- strsplit(Sys.getenv("PATH"), .Platform$path.sep)[[1]]
  unique(chartr("\\", "/", c(path, file.path(homes, "bin"))))
}

# The lines that a tool prints, or NA if it fails.
ask_tool <- function(path, ...) {
  answer <- tryCatch(
    suppressWarnings(system2(path, c(...), stdout = TRUE, stderr = FALSE)),
    error = function(error) NA_character_
  )
  if (is.null(attr(answer, "status"))) answer else NA_character_
}

# Why the tools at `paths` cannot build for `target`, or NULL.
toolchain_problem <- function(paths, target) {
  versions <- vapply(paths, \(path) ask_tool(path, "--version")[1], "")
  number <- sub("^\\S+ ([0-9.]*[0-9]).*", "\\1", versions)
  found <- numeric_version(number, strict = FALSE)
  if (anyNA(found)) {
    return(paste(paths[is.na(found)][1], "does not run."))
  }
  is_old <- found < least_rust_version()
  if (any(is_old)) {
    return(sprintf("%s is %s.", paths[is_old][1], versions[is_old][1]))
  }
  if (is.null(target)) {
    return(processor_problem(paths[2]))
  }
  folder <- ask_tool(paths[2], "--print", "target-libdir", "--target", target)
  if (!isTRUE(dir.exists(folder))) {
    paste(paths[2], "lacks a target. Run: rustup target add", target)
  }
}

# A Mac may have an Intel R beside an ARM Rust, or the reverse. The build would
# then fail only at its end, with missing symbols.
processor_problem <- function(rustc, arch = R.version$arch) {
  host <- grep("^host: ", ask_tool(rustc, "-vV"), value = TRUE)
  families <- c(
    x86_64 = "x86_64", amd64 = "x86_64", aarch64 = "aarch64", arm64 = "aarch64",
    i386 = "i686", i686 = "i686"
  )
  both <- families[c(sub("^host: ([^-]+).*", "\\1", host[1]), arch)]
  if (isTRUE(both[1] != both[2])) {
    sprintf(
      "%s builds for %s, but this R runs on %s. The two must match.",
      rustc, both[1], both[2]
    )
  }
}

# Why the crates' `archive` cannot be unpacked, or NULL. Some systems' tar reads
# xz on its own, so it is tried before xz is called missing.
archive_problem <- function(archive) {
  if (!nzchar(Sys.which("xz")) && anyNA(ask_tool("tar", "-tf", archive))) {
    c(
      "clustvar needs xz to unpack its Rust crates, and none was found.",
      "Install it, as with: apt-get install xz-utils"
    )
  }
}

# The first `cargo` and `rustc` that will do, or else a `problem`. On Windows
# they must have the `target` that Rtools can link.
find_rust <- function(target = NULL, windows = .Platform$OS.type == "windows",
                      folders = rust_folders(windows)) {
  files <- paste0(c("cargo", "rustc"), if (windows) ".exe")
  problems <- character()
  for (folder in folders[file.exists(file.path(folders, files[1]))]) {
    # A cargo without its own rustc takes the first there is.
    compilers <- file.path(c(folder, folders), files[2])
    compiler <- c(compilers[file.exists(compilers)], files[2])[1]
    paths <- c(file.path(folder, files[1]), compiler)
    problem <- toolchain_problem(paths, target)
    if (is.null(problem)) {
      version <- ask_tool(compiler, "--version")[1]
      return(list(cargo = paths[1], rustc = compiler, version = version))
    }
    problems <- c(problems, problem)
  }
  list(problem = c(
    sprintf("clustvar needs Rust %s or later to build.", least_rust_version()),
    if (length(problems) > 0) problems else "No cargo was found."
  ))
}
