#' Results as tidy tables
#'
#' Methods for the verbs of broom and tidymodels. Each returns a tibble.
#'
#' | Object | `tidy()` has a row per | `augment()` adds |
#' | --- | --- | --- |
#' | [tree][hclustvar] | number of clusters | |
#' | [partition][clustvar] | variable | `.cluster1`, ... |
#' | [stability()], [choose_k()] | number of clusters | |
#' | [pcamix()] | variable and component | `.dim1`, ... |
#' | [divclust()] | cluster | `.cluster` |
#' | [factor_analysis()] | variable and factor | `.factor1`, ... |
#' | [sir()] | variable and index | `.index1`, ... |
#' | [pmf()] | species and source | `.source1`, ... |
#'
#' The columns of `tidy()` are those of the object's `summary()`. `glance()` has
#' one row, in which `explained` is always a share from 0 to 1. For a partition,
#' `k` and `explained` are as [print()][summary.clustvar] reports them, and
#' `alone` counts the variables in no cluster. Where a partition offers other
#' levels, `tidy()` also has each variable's `broader` and `finer` cluster.
#'
#' @param x A result.
#' @param data The rows to score. By default the training rows, for a result
#'   that has them, in their own types.
#' @param newdata Other rows to score. As in broom, it wins over `data`.
#' @param ... Must be empty.
#' @return A tibble.
#' @examples
#' part <- cutreevar(hclustvar(iris), 2)
#' tidy(part)
#' glance(part)
#' head(augment(part, iris))
#' @name clustvar-tidiers
NULL

#' @importFrom generics tidy
#' @export
generics::tidy

#' @importFrom generics glance
#' @export
generics::glance

#' @importFrom generics augment
#' @export
generics::augment

# A tibble is a data frame with these classes, so making one needs no package.
tibble_classes <- c("tbl_df", "tbl", "data.frame")

as_tidy <- function(columns) {
  # A copy, since data.table would edit the result's own vectors in place.
  columns <- rlang::duplicate(lapply(columns, unname))
  table <- as_frame(columns, .set_row_names(NROW(columns[[1]])))
  `class<-`(table, tibble_classes)
}

# A matrix with a row per cell.
as_long <- function(x, names) {
  columns <- list(rownames(x)[row(x)], as.vector(col(x)), as.vector(x))
  as_tidy(stats::setNames(columns, names))
}

# The columns of a data frame stay just as they are.
add_columns <- function(data, added) {
  data <- formula_data(data)
  row_names <- .row_names_info(data, 0L)
  names <- if (is.character(row_names)) list(.rownames = row_names)
  columns <- unclass(data)[!names(data) %in% c(names(added), names(names))]
  table <- as_frame(
    c(names, columns, lapply(added, unname)), .set_row_names(nrow(data))
  )
  `class<-`(table, tibble_classes)
}

add_scores <- function(x, data, names) {
  scores <- split_matrix(predict(x, newdata = data))
  data <- with_assay_of(data, x$rec) %||% training_rows(x$rec)
  add_columns(data, stats::setNames(scores, paste0(".", names)))
}

#' @rdname clustvar-tidiers
#' @export
tidy.hclustvar <- function(x, ...) {
  check_no_dots(..., .generic = "tidy")
  as_tidy(tree_levels(check_tree(x, needs_data = FALSE)))
}

#' @rdname clustvar-tidiers
#' @export
glance.hclustvar <- function(x, ...) {
  check_no_dots(...)
  tree <- check_tree(x)
  as_tidy(list(
    nobs = nobs(tree), variables = tree$rec$p, leaves = leaf_count(tree),
    inversions = count_inversions(tree)
  ))
}

#' @rdname clustvar-tidiers
#' @export
tidy.clustvar <- function(x, ...) {
  check_no_dots(..., .generic = "tidy")
  part <- check_clustvar(x)
  variables <- partition_tables(part)$variables
  at <- match(variables$variable, names(part$cluster))
  as_tidy(c(variables, lapply(level_columns(part), `[`, at)))
}

#' @rdname clustvar-tidiers
#' @export
glance.clustvar <- function(x, ...) {
  check_no_dots(...)
  part <- check_clustvar(x)
  as_tidy(list(
    nobs = nobs(part), variables = part$rec$p,
    k = length(proper_clusters(part)), alone = length(standing_alone(part)),
    homogeneity = sum(part$wss), cohesion = part$E,
    explained = explained_share(part)
  ))
}

#' @rdname clustvar-tidiers
#' @export
augment.clustvar <- function(x, data = NULL, ..., newdata = NULL) {
  check_no_dots(...)
  add_scores(check_clustvar(x), newdata %||% data, cluster_labels(x))
}

#' @rdname clustvar-tidiers
#' @export
tidy.clustab <- function(x, ...) {
  check_no_dots(..., .generic = "tidy")
  as_tidy(stability_table(check_clustab(x)))
}

#' @rdname clustvar-tidiers
#' @export
glance.clustab <- function(x, ...) {
  check_no_dots(...)
  best <- which.max(check_clustab(x)$meanCR)
  as_tidy(list(
    samples = nrow(x$matCR), most_stable = stability_levels(x)[best],
    mean = x$meanCR[best]
  ))
}

#' @rdname clustvar-tidiers
#' @export
tidy.clustvar_k <- function(x, ...) {
  check_no_dots(..., .generic = "tidy")
  check_choice_of_k(x)
  as_tidy(x$evidence)
}

#' @export
glance.clustvar_k <- function(x, ...) {
  check_no_dots(...)
  check_choice_of_k(x)
  as_tidy(list(
    k = x$k, alone = length(x[["unrelated"]]), method = x$method,
    p.value = x$p_value
  ))
}

#' @rdname clustvar-tidiers
#' @export
tidy.pcamix <- function(x, ...) {
  check_no_dots(..., .generic = "tidy")
  as_long(check_pcamix(x)$sqload, c("variable", "component", "squared_loading"))
}

#' @rdname clustvar-tidiers
#' @export
glance.pcamix <- function(x, ...) {
  check_no_dots(...)
  fit <- check_pcamix(x)
  as_tidy(list(
    nobs = nobs(fit), variables = fit$rec$p, ndim = fit$ndim,
    explained = sum(fit$eig[seq_len(fit$ndim), "Proportion"]) / 100,
    rotated = is_rotated(fit)
  ))
}

#' @rdname clustvar-tidiers
#' @export
augment.pcamix <- function(x, data = NULL, ..., newdata = NULL) {
  check_no_dots(...)
  add_scores(check_pcamix(x), newdata %||% data, names(x$coef))
}

#' @rdname clustvar-tidiers
#' @export
tidy.divclust <- function(x, ...) {
  check_no_dots(..., .generic = "tidy")
  as_tidy(rule_table(check_divclust(x)))
}

#' @rdname clustvar-tidiers
#' @export
glance.divclust <- function(x, ...) {
  check_no_dots(...)
  tree <- check_divclust(x)
  as_tidy(list(
    nobs = nobs(tree), k = leaf_count(tree),
    inertia = tree[["T"]], explained = tree$B
  ))
}

#' @rdname clustvar-tidiers
#' @export
augment.divclust <- function(x, data = NULL, ..., newdata = NULL) {
  check_no_dots(...)
  data <- newdata %||% data
  check_given(is.null(data), "data", "the rows to assign")
  cluster <- factor(predict(x, data), seq_len(leaf_count(x)))
  add_columns(data, list(.cluster = cluster))
}

#' @export
glance.factor_analysis <- function(x, ...) {
  check_no_dots(...)
  fit <- check_factor_analysis(x)
  index <- function(name) fit[["indices"]][[name]] %||% NA_real_
  as_tidy(list(
    nobs = nobs(fit), variables = fit$rec$p, q = fit$q, method = fit$method,
    explained = factor_share(fit),
    p.value = fit$tests$likelihood$p_value %||% NA_real_,
    converged = fit$converged, kmo = fit$kmo$overall, rmsea = index("rmsea"),
    tli = index("tli"), cfi = index("cfi")
  ))
}

#' @export
augment.factor_analysis <- function(x, data = NULL, ..., newdata = NULL) {
  check_no_dots(...)
  add_scores(
    check_factor_analysis(x), newdata %||% data, tolower(colnames(x$loadings))
  )
}

#' @export
glance.clustvar_sir <- function(x, ...) {
  check_no_dots(...)
  fit <- check_sir(x)
  as_tidy(list(
    nobs = nobs(fit), variables = fit$rec$p, ndim = fit$ndim,
    slices = max(fit$slices), eigenvalue = fit$eigenvalues[1]
  ))
}

#' @export
augment.clustvar_sir <- function(x, data = NULL, ..., newdata = NULL) {
  check_no_dots(...)
  add_scores(check_sir(x), newdata %||% data, colnames(x$directions))
}

#' @export
glance.pmf <- function(x, ...) {
  check_no_dots(...)
  fit <- check_pmf(x)
  as_tidy(list(
    nobs = nobs(fit), variables = fit$rec$p, q = fit$q, Q = fit$Q,
    converged = fit$converged
  ))
}

#' @export
augment.pmf <- function(x, data = NULL, ..., newdata = NULL) {
  check_no_dots(...)
  add_scores(check_pmf(x), newdata %||% data, colnames(x$profiles))
}
