# Builds the source tarball, with the crates that it needs inside.
# Usage: Rscript tools/dist.R FOLDER

run <- function(command, ...) {
  output <- system2(command, shQuote(c(...)), stdout = TRUE)
  if (!is.null(attr(output, "status"))) {
    stop(paste(c(paste(command, "failed:"), output), collapse = "\n"))
  }
  output
}

targets <- c(
  "x86_64-unknown-linux-gnu", "aarch64-unknown-linux-gnu",
  "x86_64-unknown-linux-musl", "x86_64-apple-darwin", "aarch64-apple-darwin",
  "x86_64-pc-windows-gnu", "aarch64-pc-windows-gnullvm"
)

# As "name-version", the crates that a build for some target compiles.
needed_crates <- function() {
  of_target <- function(target) {
    run(
      "cargo", "tree", "--locked", "--edges", "normal,build",
      "--prefix", "none", "--target", target
    )
  }
  lines <- unlist(lapply(targets, of_target))
  unique(sub("^(\\S+) v(\\S+).*", "\\1-\\2", lines))
}

# Cargo reads the manifest of every crate in the lock file, even of one that it
# never builds. It needs no source of those, and no test or example of any.
prune <- function(crate, is_needed) {
  files <- list.files(crate, recursive = TRUE, all.files = TRUE)
  is_notice <- grepl("^(licen[cs]e|copying|copyright|notice|authors)",
    files, ignore.case = TRUE
  )
  unused <- "^(tests|test_data|benches|examples|docs?|ci|[.][^/]*)/"
  is_extra <- grepl(unused, files) |
    (!grepl("/", files) & !grepl("[.]rs$|^readme", files, ignore.case = TRUE))
  is_manifest <- files %in% c("Cargo.toml", ".cargo-checksum.json")
  is_kept <- is_manifest | (is_needed & (is_notice | !is_extra))
  unlink(file.path(crate, files[!is_kept]))
  if (!is_needed) {
    dir.create(file.path(crate, "src"), showWarnings = FALSE)
    file.create(file.path(crate, "src", "lib.rs"))
  }
  checksums <- file.path(crate, ".cargo-checksum.json")
  sums <- readLines(checksums, warn = FALSE)
  writeLines(sub('"files":[{][^}]*[}]', '"files":{}', sums), checksums)
}

credit <- function(crate) {
  manifest <- readLines(file.path(crate, "Cargo.toml"), encoding = "UTF-8")
  manifest <- paste(manifest, collapse = "\n")
  field <- function(name) {
    pattern <- paste0("(?s)\n", name, ' = (\\[.*?\\]|"[^"]*")')
    value <- regmatches(manifest, regexpr(pattern, manifest, perl = TRUE))
    texts <- unlist(regmatches(value, gregexpr('"[^"]*"', value)))
    gsub('"| *<[^>]*>', "", texts)
  }
  authors <- field("authors")
  if (length(authors) == 0) {
    authors <- paste("the", field("name"), "developers")
  }
  c(
    "", paste(field("name"), field("version")),
    paste("  Authors:", toString(authors)),
    paste("  Licence:", field("license"))
  )
}

# Makes vendor.tar.xz in the crate's folder, and returns the credits.
vendor_crates <- function(folder) {
  home <- setwd(folder)
  on.exit(setwd(home))
  needed <- needed_crates()
  run(
    "cargo", "vendor", "--quiet", "--locked", "--versioned-dirs",
    "--respect-source-config"
  )
  crates <- sort(list.dirs("vendor", recursive = FALSE), method = "radix")
  is_needed <- basename(crates) %in% needed
  Map(prune, crates, is_needed)
  credits <- unlist(lapply(crates[is_needed], credit))
  # Cargo takes this path from the folder above the file's own.
  writeLines(c(
    "[source.crates-io]", 'replace-with = "vendored"',
    "[source.vendored]", 'directory = "vendor"'
  ), "vendor/config.toml")
  run("tar", "-cf", "vendor.tar", "vendor")
  run("xz", "-9e", "vendor.tar")
  unlink("vendor", recursive = TRUE)
  credits
}

folder <- commandArgs(trailingOnly = TRUE)[1]
unlink(folder, recursive = TRUE)
stage <- file.path(folder, "clustvar")
files <- run("git", "ls-files", "--cached", "--others", "--exclude-standard")
files <- files[file.exists(files)]
for (path in unique(file.path(stage, dirname(files)))) {
  dir.create(path, recursive = TRUE, showWarnings = FALSE)
}
stopifnot(file.copy(files, file.path(stage, files)))

copyrights <- c(
  "clustvar links these Rust crates, or uses them to build. Their sources and",
  "licence texts are in src/rust/vendor.tar.xz of the source package.",
  vendor_crates(file.path(stage, "src", "rust"))
)
for (root in c(".", stage)) {
  writeLines(copyrights, file.path(root, "inst", "COPYRIGHTS"), useBytes = TRUE)
}

setwd(folder)
# The vignettes are built with the vendored crates, which a checkout's build
# lacks.
Sys.unsetenv("CLUSTVAR_TARGET_DIR")
writeLines(run(file.path(R.home("bin"), "R"), "CMD", "build", "clustvar"))
unlink("clustvar", recursive = TRUE)
tarball <- Sys.glob("clustvar_*.tar.gz")
megabytes <- file.size(tarball) / 1e6
cat(sprintf("%s: %.1f MB\n", file.path(folder, tarball), megabytes))
stopifnot(`The tarball must stay under 10 MB` = megabytes < 10)
