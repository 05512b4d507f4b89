# Classes whose names other packages use too. R keeps one method per generic and
# class, so the package that is loaded last would take over the other's objects.
#
# Our results have a class of their `own` in front, which has our methods. The
# shared class gets a method that looks at the object: one that we saved without
# that front class is ours, and any other belongs to the other `package`. Where
# that is not loaded, we stand in for it if our methods `read_theirs`.
shared_classes <- list(
  clustvar = list(
    own = "clustvar_partition", package = "ClustOfVar", read_theirs = TRUE,
    generics = c("print", "summary", "plot", "predict")
  ),
  hclustvar = list(
    own = "clustvar_tree", package = "ClustOfVar", read_theirs = TRUE,
    generics = c("print", "plot")
  ),
  clustab = list(
    own = "clustvar_stability", package = "ClustOfVar", read_theirs = TRUE,
    generics = c("print", "summary", "plot")
  ),
  divclust = list(
    own = "clustvar_rules", package = "divclust", generics = c("print", "plot")
  ),
  cutreediv = list(
    own = "clustvar_rules", package = "divclust", generics = "print"
  ),
  sir = list(own = "clustvar_sir", package = "igraph", generics = c(
    "print", "summary", "plot", "predict", "coef", "fitted", "nobs", "labels",
    "as.data.frame", "biplot", "screeplot", "tidy", "glance", "augment"
  ))
)

# The `classes` of a result, with our own just before the first that is shared.
# A subclass of ours, such as `cluster_sir`, stays ahead of both.
with_own_class <- function(classes) {
  first <- match(TRUE, classes %in% names(shared_classes))
  if (is.na(first)) {
    return(classes)
  }
  unique(append(classes, shared_classes[[classes[first]]]$own, first - 1))
}

shared_method <- function(generic, class) {
  force(generic)
  shared <- shared_classes[[class]]
  function(...) {
    object <- Find(function(argument) inherits(argument, class), list(...))
    is_ours <- !is.null(attr(object, "clustvar_format"))
    theirs <- if (!is_ours && isNamespaceLoaded(shared$package)) {
      asNamespace(shared$package)[[paste0(generic, ".", class)]]
    }
    if (!is.null(theirs)) {
      theirs(...)
    } else if (is_ours || isTRUE(shared$read_theirs)) {
      get(paste0(generic, ".", shared$own))(...)
    } else {
      NextMethod()
    }
  }
}

# `...` takes what a hook is called with.
register_shared_methods <- function(...) {
  for (class in names(shared_classes)) {
    for (generic in shared_classes[[class]]$generics) {
      registerS3method(generic, class, shared_method(generic, class), topenv())
    }
  }
}

#' @rawNamespace S3method(ggplot2::autoplot, sir, autoplot_saved_sir)
autoplot_saved_sir <- shared_method("autoplot", "sir")
