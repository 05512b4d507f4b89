# The search for Rust, with scripts that stand in for cargo and rustc.

skip_on_os("windows")
checkout <- normalizePath(test_path("..", ".."))
skip_if_not(file.exists(file.path(checkout, "tools", "rust-version.R")))
configure <- new.env()
sys.source(file.path(checkout, "tools", "rust-version.R"), configure)

stand_in <- function(version, suffix = "", targets = "/absent",
                     host = R.version$arch) {
  folder <- file.path(tempfile(), "bin")
  dir.create(folder, recursive = TRUE)
  for (tool in c("cargo", "rustc")) {
    path <- file.path(folder, paste0(tool, suffix))
    writeLines(con = path, c(
      "#!/bin/sh", paste('[ "$1" = --print ] && echo', targets, "&& exit"),
      sprintf('[ "$1" = -vV ] && echo "host: %s-apple-darwin" && exit', host),
      if (is.na(version)) "exit 1" else paste("echo", tool, version, "'(abc)'")
    ))
    Sys.chmod(path, "755")
  }
  folder
}

find_rust <- function(...) withr::with_dir(checkout, configure$find_rust(...))

test_that("an old or broken Rust is passed over, and named if none will do", {
  folders <- c(stand_in("1.63.0"), stand_in(NA), stand_in("1.85.0-beta"))
  found <- find_rust(folders = folders)
  expect_identical(dirname(c(found$cargo, found$rustc)), folders[c(3, 3)])
  problem <- toString(find_rust(folders = folders[1:2])$problem)
  expect_match(problem, "Rust 1.85 or later.*cargo 1.63.0.*does not run")
  expect_match(find_rust(folders = tempfile())$problem[2], "No cargo")
})

test_that("Rust is found off the PATH", {
  withr::local_envvar(
    PATH = stand_in("1.63.0"), HOME = tempfile(), CARGO_HOME = NA
  )
  for (variable in c("CARGO_HOME", "HOMEBREW_PREFIX")) {
    folder <- stand_in("1.90.0")
    found <- withr::with_envvar(
      stats::setNames(dirname(folder), variable), find_rust()
    )
    expect_identical(found$cargo, file.path(folder, "cargo"))
  }
})

test_that("on Windows a missing target comes with its command", {
  target <- "x86_64-pc-windows-gnu"
  lacking <- find_rust(target, TRUE, stand_in("1.90.0", ".exe"))
  expect_match(lacking$problem[2], paste("rustup target add", target))
  whole <- find_rust(target, TRUE, stand_in("1.90.0", ".exe", tempdir()))
  expect_identical(basename(whole$cargo), "cargo.exe")
})

test_that("a Rust for another processor is passed over, and named", {
  other <- if (R.version$arch == "x86_64") "aarch64" else "x86_64"
  folders <- c(stand_in("1.90.0", host = other), stand_in("1.90.0"))
  expect_identical(dirname(find_rust(folders = folders)$cargo), folders[2])
  expect_match(
    find_rust(folders = folders[1])$problem[2], paste("builds for", other)
  )
})

test_that("a missing xz is named, unless tar can do without it", {
  folder <- stand_in("1.90.0")
  tar <- file.path(folder, "tar")
  withr::local_envvar(PATH = folder)
  with_tar <- function(command) {
    writeLines(c("#!/bin/sh", command), tar)
    Sys.chmod(tar, "755")
    configure$archive_problem("vendor.tar.xz")
  }
  expect_match(with_tar("exit 2")[1], "needs xz")
  expect_null(with_tar("echo vendor/"))
})
