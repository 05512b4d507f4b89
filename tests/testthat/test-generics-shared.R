# Small packages stand in for ClustOfVar and divclust, with the same methods.

install_stand_in <- function(package, library) {
  shared <- Filter(\(class) class$package == package, shared_classes)
  generics <- lapply(shared, `[[`, "generics")
  classes <- rep(names(shared), lengths(generics))
  folder <- file.path(withr::local_tempdir(), package)
  dir.create(file.path(folder, "R"), recursive = TRUE)
  write.dcf(
    list(Package = package, Version = "1.0"), file.path(folder, "DESCRIPTION")
  )
  writeLines(
    c("import(stats)", sprintf("S3method(%s, %s)", unlist(generics), classes)),
    file.path(folder, "NAMESPACE")
  )
  writeLines(
    sprintf('%s.%s <- function(...) "theirs"', unlist(generics), classes),
    file.path(folder, "R", "methods.R")
  )
  callr::rcmd("INSTALL", c("-l", library, folder), fail_on_status = TRUE)
}

test_that("each package's objects get its own methods, in either order", {
  skip_on_cran()
  skip_if_not_installed("callr")
  library <- withr::local_tempdir()
  lapply(c("ClustOfVar", "divclust"), install_stand_in, library)
  use_both <- function(packages, saved) {
    lapply(packages, loadNamespace)
    grDevices::pdf(NULL)
    tree <- clustvar::hclustvar(mtcars)
    rules <- clustvar::divclust(mtcars, 4)
    ours <- c(saved, list(
      tree, clustvar::cutreevar(tree, 2), rules, clustvar::cutreediv(rules, 2),
      clustvar::stability(tree, 2, FALSE)
    ))
    theirs <- lapply(
      c("hclustvar", "clustvar", "clustab", "divclust"),
      function(class) structure(list(), class = class)
    )
    is_theirs <- function(x) {
      c(identical(print(x), "theirs"), identical(plot(x), "theirs"))
    }
    list(
      ours = unlist(lapply(ours, is_theirs)),
      theirs = unlist(lapply(theirs, is_theirs)),
      means = predict(clustvar::clustvar(attitude), type = "mean"),
      saved = predict(newdata = clustvar::wine, object = saved$clustvar)
    )
  }
  classes <- c("hclustvar", "clustvar", "clustab", "divclust", "cutreediv")
  saved <- fixture("format-4")[classes]
  packages <- c("clustvar", "ClustOfVar", "divclust")
  for (order in list(packages, rev(packages))) {
    found <- callr::r(use_both, list(order, saved), c(library, .libPaths()))
    expect_false(any(found$ours))
    expect_true(all(found$theirs))
    expect_identical(found$means, predict(clustvar(attitude), type = "mean"))
    expect_same(found$saved, saved$clustvar$scores)
  }
})

test_that("results keep the classes that ClustOfVar and divclust give", {
  tree <- hclustvar(mtcars)
  expect_s3_class(tree, c("clustvar_tree", "hclustvar", "hclust"), exact = TRUE)
  expect_s3_class(
    cutreevar(tree, 2), c("clustvar_partition", "clustvar"), exact = TRUE
  )
  expect_s3_class(divclust(mtcars, 2), c("clustvar_rules", "divclust"), TRUE)
})
