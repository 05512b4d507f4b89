# Large fields that few scripts read are stored as NULL and made on access. The
# objects stay plain lists, so they are small in memory and when saved.

lazy_fields <- list(
  clustvar_rec = list(
    Y = function(rec) expand_columns(rec, 0, 1),
    Z = function(rec) recoded_table(rec),
    W = function(rec) {
      expand_columns(rec, rec$g, ifelse(is_indicator(rec), 1, rec$s))
    },
    G = function(rec) expand_columns(rec, 0, 1, is_indicator(rec)),
    Gcod = function(rec) expand_columns(rec, 0, rec$s, is_indicator(rec)),
    X.quanti = function(rec) variables_of_type(rec, categorical = FALSE),
    X.quali = function(rec) variables_of_type(rec, categorical = TRUE)
  ),
  hclustvar = list(
    clusmat = function(tree) lowest_leaves(tree),
    X.quanti = function(tree) tree$rec$X.quanti,
    X.quali = function(tree) tree$rec$X.quali
  ),
  clustvar_lazy = list(
    scores = function(part) score_partition(part, rows_to_rescore(part$rec))
  )
)

make_field <- function(x, name) {
  owner <- intersect(class(x), names(lazy_fields))[1]
  make <- if (rlang::is_string(name)) lazy_fields[[owner]][[name]]
  if (!is.null(make)) {
    make(if (owner == "clustvar_rec") upgrade_rec(x) else x)
  }
}

lazy_dollar <- function(x, name) {
  name <- names(x)[pmatch(name, names(x))]
  unpack_columns(.subset2(x, name)) %||% make_field(x, name)
}

lazy_element <- function(x, i, ...) {
  unpack_columns(.subset2(x, i, ...)) %||%
    make_field(x, if (is.numeric(i)) names(x)[i] else i)
}

lazy_subset <- function(x, i, ...) {
  fields <- lapply(unclass(x)[i], unpack_columns)
  for (position in which(vapply(fields, is.null, NA))) {
    fields[position] <- list(make_field(x, names(fields)[position]))
  }
  fields
}

#' @export
`$.hclustvar` <- lazy_dollar

#' @export
`$.clustvar_rec` <- lazy_dollar

#' @export
`$.clustvar_lazy` <- lazy_dollar

#' @export
`[[.clustvar_lazy` <- lazy_element

#' @export
`[[.hclustvar` <- lazy_element

#' @export
`[[.clustvar_rec` <- lazy_element

#' @export
`[.hclustvar` <- lazy_subset

#' @export
`[.clustvar_rec` <- lazy_subset

#' @export
as.list.hclustvar <- function(x, ...) x[seq_along(x)]

#' @export
as.list.clustvar_rec <- as.list.hclustvar

#' @export
with.hclustvar <- function(data, expr, ...) {
  expr <- substitute(expr)
  eval(expr, data[intersect(names(data), all.names(expr))], parent.frame())
}

#' @export
with.clustvar_rec <- with.hclustvar

# Editors call `str()` on every object they list, so it must make no field.
#' @importFrom utils str
#' @export
str.hclustvar <- function(object, ...) str(unclass(object), ...)

#' @export
str.clustvar_rec <- str.hclustvar
