#' @keywords internal
#' @aliases NULL clustvar-package
#' @section Where to start:
#' [clustvar()] does it all in one call. [hclustvar()] builds the tree of the
#' variables, [cutreevar()] cuts it into clusters with one score each, and
#' [predict()][predict.clustvar] scores new rows. `vignette("clustvar")` walks
#' through it. There are guides for questionnaires in `vignette("surveys")`, for
#' genes and consumers in `vignette("modules")`, and for predictors in
#' `vignette("recipes")`. [clustvar-input] says how tables are read, and
#' [clustvar-options] how to set threads and memory.
#' @references Chavent, M., Kuentz-Simonet, V., Liquet, B. and Saracco, J.
#'   (2012). ClustOfVar: an R package for the clustering of variables.
#'   *Journal of Statistical Software*, 50(13), 1--16.
#'   \doi{10.18637/jss.v050.i13}
#' @useDynLib clustvar, .registration = TRUE
#' @importFrom stats predict
"_PACKAGE"

# Importing this from rlang would load cli, which starts a thread, with
# clustvar.
`%||%` <- function(x, y) if (is.null(x)) y else x
