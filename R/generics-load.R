# Methods that are registered when the package loads.

# R's default would give NULL for these, or fail far from the cause.
meaningless <- list(
  hclustvar = c("coef", "fitted", "biplot", "augment"),
  clustab = c("coef", "fitted", "nobs", "biplot", "screeplot", "augment"),
  clustvar_k = c("coef", "fitted", "nobs", "biplot", "screeplot", "augment"),
  divclust = c("coef", "biplot"),
  pmf = "screeplot"
)

refusal <- function(generic, class) {
  force(generic)
  hint <- switch(class,
    hclustvar = "Cut the tree first, with {.fn cutreevar}.",
    "See {.code ?`clustvar-generics`} for what it has."
  )
  function(...) {
    abort_clustvar("argument", c(
      "{.fn {generic}} means nothing for an object of class {.cls {class}}.",
      i = hint
    ))
  }
}

.onLoad <- function(libname, pkgname) {
  refuse <- function(generic, class) {
    registerS3method(generic, class, refusal(generic, class), topenv())
  }
  classes <- rep(names(meaningless), lengths(meaningless))
  Map(refuse, unlist(meaningless), classes)
  register_shared_methods()
  # A package that is loaded later registers its own methods over ours.
  for (package in unique(vapply(shared_classes, `[[`, "", "package"))) {
    setHook(packageEvent(package, "onLoad"), register_shared_methods)
  }
}
