#' Divisive clustering of variables
#'
#' Builds a tree from the top. Each cluster is split in two by [kmeansvar()],
#' and the split that gains most homogeneity is made next. That gain is its
#' height.
#'
#' A tree that stops before single variables has its last clusters as leaves,
#' labelled `cluster1`, `cluster2`, ..., and [cutreevar()] takes those when it
#' is given no `k`. As in [hclustvar()], a split can be higher than the one
#' above it.
#'
#' A split in two often cuts through a group when there are several independent
#' ones, and later splits cannot mend that. So cut this tree with
#' `cutreevar(refine = TRUE)`, which does.
#'
#' @inheritParams hclustvar
#' @param k The most clusters. By default every variable ends alone.
#' @param split Where each split starts: from the cluster's first two
#'   [rotated][pcarot] components, or from random pairs of its variables.
#' @param nstart The number of random pairs per split.
#' @param max_eigen If given, a cluster is split only when its second eigenvalue
#'   exceeds this, as in SAS VARCLUS, where 1 is usual.
#' @return A tree as from [hclustvar()], with the added class `divclustvar`.
#'   [stability()] rebuilds it divisively.
#' @references Saracco, J., Chavent, M. and Kuentz, V. (2010). Clustering of
#'   categorical variables around latent variables. *Cahiers du GREThA*,
#'   2010-02.
#' @examples
#' plot(divclustvar(wine))
#' cutreevar(divclustvar(decathlon[1:10], max_eigen = 1), refine = TRUE)
#' @export
divclustvar <- function(X.quanti = NULL, ...) UseMethod("divclustvar")

#' @rdname divclustvar
#' @export
divclustvar.default <- function(X.quanti = NULL, X.quali = NULL, k = NULL,
                                split = "rotated", nstart = 30,
                                max_eigen = NULL, weights = NULL,
                                missing = NULL, ranks = FALSE,
                                weight_type = "auto", ordinal = NULL,
                                robust = NULL, adjust = NULL, codebook = NULL,
                                polychoric = FALSE, ...) {
  check_no_data(...)
  call <- generic_call(match.call(), "divclustvar")
  check_not_misplaced(X.quali, "k = %s")
  reading <- check_reading(
    missing, ordinal, robust, ranks, weight_type, codebook, adjust = adjust,
    polychoric = polychoric
  )
  split <- check_choice(split, c("rotated", "random"))
  rule <- list(split = split, nstart = check_count(nstart))
  limit <- if (!is.null(max_eigen)) check_positive(max_eigen)
  rec <- read_table(X.quanti, X.quali, weights, reading)
  k <- check_count(as_k(k) %||% rec$p, max = rec$p, arg = "k")
  if (rule$split == "random") {
    rule$seed <- draw_seed()
  }
  grown <- run_engine(
    engine_divide, engine_source(rec), rule, k, limit, wants_products(rec)
  )
  tree <- new_tree(grown, rec, call, "divclustvar")
  attr(tree, "rule") <- rule
  tree
}

#' @rdname divclustvar
#' @export
divclustvar.formula <- function(formula, data, ...) {
  frame <- formula_frame(formula, data)
  fit <- divclustvar(frame$columns, ...)
  with_formula(fit, frame, sys.call(), "divclustvar")
}

is_divisive <- function(tree) inherits(tree, "divclustvar")
