# Results outlive the session that made them, and can be edited. Every method
# takes them through the checks here. docs/architecture.md describes the format.

current_format <- 5L

# Any result of screened rows lists what was `treated`.
new_result <- function(fields, class, ...) {
  fields$treated <- fields[["treated"]] %||% attr(fields[["rec"]], "treated")
  with_attributes(
    fields, ..., clustvar_format = current_format, class = with_own_class(class)
  )
}

# `structure()` without its repairs of old names, which slow a small call.
with_attributes <- function(x, ...) {
  `attributes<-`(x, c(attributes(x), list(...)))
}

abort_damaged <- function(cause) {
  abort_clustvar("object", c(
    "The object is damaged or was edited: {cause}.",
    i = "Compute it again from the data."
  ))
}

check_intact <- function(condition, cause) {
  if (!isTRUE(tryCatch(condition, error = function(e) FALSE))) {
    abort_damaged(cause)
  }
}

# An object without a format number was made by ClustOfVar.
check_format <- function(x) {
  format <- attr(x, "clustvar_format") %||% 0L
  check_intact(is_number(format), "its format number is not a number")
  if (format > current_format) {
    abort_clustvar("object", c(
      "The object has format {format}, and this version of clustvar reads
       formats up to {current_format}.",
      i = "Update clustvar."
    ))
  }
}

check_rec <- function(rec) {
  check_intact(
    is.list(rec) && is.data.frame(rec$X) && length(rec$X) > 0,
    "it has no data in `rec$X`"
  )
  if (!inherits(rec, "clustvar_rec")) {
    return(upgrade_clustofvar_rec(rec))
  }
  check_intact(
    is_consistent_rec(rec) && is_consistent_source(upgrade_source(rec)),
    "`rec` does not match its data"
  )
  upgrade_rec(rec)
}

is_consistent_rec <- function(rec) {
  columns <- unclass(rec$X)
  categorical <- is_categorical(rec)
  all(
    identical(rec$indexj, column_owners(columns)),
    vapply(columns[!categorical], is.double, NA),
    lengths(columns) == nrow(rec$X),
    is.double(rec$g), is.double(rec$s),
    lengths(list(rec$g, rec$s, names(rec$g))) == length(rec$indexj),
    identical(rec$p, length(columns))
  )
}

# The checks that all results with a `rec` share. Each class then checks its own
# fields.
check_fit <- function(fit, class, maker, arg) {
  check_class(fit, class, maker, arg)
  check_format(fit)
  class(fit) <- with_own_class(class(fit))
  fit$rec <- check_rec(fit$rec)
  fit
}

is_numbering <- function(labels, count, clusters) {
  is.numeric(labels) && length(labels) == count &&
    setequal(labels, seq_len(clusters))
}

# A tree of `hclustvar2()` saved by ClustOfVar has no `rec`.
check_tree <- function(tree, arg = rlang::caller_arg(tree), needs_data = TRUE) {
  check_class(tree, "hclustvar", "hclustvar()", arg)
  check_format(tree)
  class(tree) <- with_own_class(class(tree))
  leaves <- leaf_count(tree)
  check_intact(
    is_whole(tree$merge) && identical(dim(tree$merge), c(leaves - 1L, 2L)) &&
      is.numeric(tree$height) && all(is.finite(tree$height)),
    "`merge` and `height` do not match"
  )
  check_intact(
    is_numbering(tree$order, leaves, leaves), "`order` does not match the tree"
  )
  cut_leaves(tree, integer())
  if (needs_data || !is.null(tree$rec)) {
    tree$rec <- check_rec(tree$rec)
    check_intact(
      is_numbering(tree$init, tree$rec$p, leaves),
      "`init` does not match the leaves"
    )
  }
  tree
}

check_clustvar <- function(part, arg = rlang::caller_arg(part)) {
  part <- check_fit(part, "clustvar", "clustvar() or cutreevar()", arg)
  rec <- part$rec
  k <- part[["k"]]
  check_intact(
    is_numbering(part$cluster, rec$p, k), "`cluster` does not match the data"
  )
  sizes <- tabulate(part$cluster)
  check_intact(
    all(
      is_number(part$E), is.numeric(part$wss), length(part$wss) == k,
      identical(vapply(part$var, nrow, 0L, USE.NAMES = FALSE), sizes),
      vapply(part$var, is.numeric, NA), vapply(part$var, ncol, 0L) > 0
    ),
    "`var`, `wss` or `E` does not match the clusters"
  )
  if (is.null(attr(part, "clustvar_format"))) {
    part <- upgrade_clustofvar_fit(part)
  }
  if (can(rec, "coefficients")) {
    widths <- tabulate(part$cluster[rec$indexj])
    check_intact(
      identical(unname(lengths(part$coef)), widths + 1L) &&
        all(is.finite(unlist(part$coef))),
      "`coef` does not match the clusters"
    )
  }
  part
}

check_clustab <- function(x, arg = rlang::caller_arg(x)) {
  check_class(x, "clustab", "stability()", arg)
  check_format(x)
  check_intact(
    is.numeric(x$matCR) && length(x$meanCR) == ncol(x$matCR) &&
      all(is.finite(x$meanCR)) && !anyNA(stability_levels(x)) &&
      length(stability_levels(x)) == length(x$meanCR),
    "`matCR` and `meanCR` do not match"
  )
  x
}
