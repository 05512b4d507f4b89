# A user's key to the scales, in any of its forms.

# A data frame of each `variable` among the `names`, its `cluster`, which is 0
# if it stands alone, and its `sign` or NA. The attribute `scales` names them.
read_key <- function(key, names) {
  if (is.matrix(key) || is.data.frame(key)) {
    key <- key_of_matrix(as.matrix(key), names)
  }
  read <- if (is.list(key)) read_key_list(key, names) else read_key_vector(key)
  if (nrow(read) == 0) {
    abort_clustvar("key", "The key has no item.", argument = "key")
  }
  absent <- setdiff(read$variable, names)
  if (length(absent) > 0) {
    abort_clustvar(c("key", "missing_columns"), "The key has {enumerate(absent,
      most = 10)}, but the data has no such column.", columns = absent)
  }
  repeated <- unique(read$variable[duplicated(read$variable)])
  if (length(repeated) > 0) {
    abort_clustvar("key", c(
      "The key has {enumerate(repeated, most = 10)} more than once.",
      i = "An item can be in only one scale."
    ), columns = repeated)
  }
  read
}

read_key_list <- function(key, names) {
  is_items <- function(x) is.character(x) && length(x) > 0 && !anyNA(x)
  wrong <- Position(Negate(is_items), key)
  if (!is.na(wrong)) {
    must <- "a list with the names of each scale's items"
    abort_argument("key", must, key[[wrong]], sprintf("See scale %d.", wrong))
  }
  items <- as.character(unlist(key, use.names = FALSE))
  # A column's own name may start with a minus.
  is_turned <- startsWith(items, "-") & !items %in% names
  scales <- names(key) %||% character(length(key))
  unnamed <- is.na(scales) | !nzchar(scales)
  structure(
    data.frame(
      variable = ifelse(is_turned, substring(items, 2), items),
      cluster = rep(seq_along(key), lengths(key)), sign = 1 - 2 * is_turned
    ),
    scales = ifelse(unnamed, cluster_names(length(key)), scales)
  )
}

read_key_vector <- function(key) {
  if (!is.atomic(key) || is.null(names(key)) || !is.null(dim(key))) {
    abort_argument(
      "key", "a list of scales, or a vector named by variable", key
    )
  }
  key <- key[!is.na(key)]
  # No cluster has a negative number, so this is one column of psych's matrix.
  if (is.numeric(key) && any(key < 0)) {
    return(read_key_list(key_of_matrix(as.matrix(key), NULL), names(key)))
  }
  scales <- if (is.factor(key)) {
    levels(droplevels(key))
  } else if (!is.numeric(key)) {
    unique(as.character(key))
  }
  cluster <- match(key, scales %||% sort(setdiff(key, 0)), nomatch = 0L)
  sign <- rep(NA, length(key))
  structure(data.frame(variable = names(key), cluster, sign), scales = scales)
}

# psych's matrix has a row per item and a column per scale, with 1 for an item,
# -1 for a reversed one, and 0 elsewhere. Without row names it is of all
# columns.
key_of_matrix <- function(key, names) {
  items <- rownames(key) %||% if (nrow(key) == length(names)) names
  if (!is.numeric(key) || !all(key %in% -1:1) || is.null(items)) {
    abort_argument(
      "key", "a matrix of -1, 0 and 1 with a named row per item", key
    )
  }
  of_scale <- function(signs) {
    paste0(c("-", "", "")[signs + 2], items)[signs != 0]
  }
  stats::setNames(apply(key, 2, of_scale, simplify = FALSE), colnames(key))
}
