# Looks for a Rust that can build the package.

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

# rustup's folder is often missing from the PATH of a graphical R.
find_tool <- function(name) {
  windows <- .Platform$OS.type == "windows"
  home <- Sys.getenv(if (windows) "USERPROFILE" else "HOME")
  file <- paste0(name, if (windows) ".exe")
  places <- c(Sys.which(name), file.path(home, ".cargo", "bin", file))
  chartr("\\", "/", unname(places[file.exists(places)][1]))
}

tool_version <- function(path) {
  answer <- suppressWarnings(system2(path, "--version", stdout = TRUE))
  if (is.null(attr(answer, "status"))) answer[1] else NA
}

# The paths and versions of the tools, or else a `problem`.
find_rust <- function() {
  least <- least_rust_version()
  needs <- sprintf("clustvar needs Rust %s or later to build, but", least)
  paths <- vapply(c("cargo", "rustc"), find_tool, "")
  if (anyNA(paths)) {
    absent <- paste(names(paths)[is.na(paths)], collapse = " or ")
    return(list(problem = sprintf("%s found no %s.", needs, absent)))
  }
  versions <- vapply(paths, function(path) as.character(tool_version(path)), "")
  if (anyNA(versions)) {
    broken <- paths[is.na(versions)][1]
    return(list(problem = sprintf("%s %s does not run.", needs, broken)))
  }
  found <- numeric_version(sub("^\\S+ ([0-9.]*[0-9]).*", "\\1", versions))
  if (any(found < least)) {
    old <- versions[found < least][1]
    return(list(problem = sprintf("%s found %s.", needs, old)))
  }
  list(
    cargo = paths[["cargo"]],
    cargo_version = versions[["cargo"]],
    rustc_version = versions[["rustc"]]
  )
}
