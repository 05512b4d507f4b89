# R code for the terms that a formula computes, such as `log(price)`, for
# `score_expressions()`.

# The `code` of a formula's `term`, and its `storage` if it has `categories`. A
# database has no factors, so `factor(x)` is compared as what `x` holds.
computed_cell <- function(term, categories, cells) {
  code <- computed_code(term, cells)
  if (length(categories) == 0) {
    list(code = code)
  } else if (all(categories %in% c("FALSE", "TRUE"))) {
    list(code = code, storage = "logical")
  } else if (anyNA(as_numerals(categories))) {
    list(code = code, storage = "factor")
  } else {
    list(code = bquote(as.numeric(as.character(.(code)))), storage = "number")
  }
}

# A `term` of a formula, in which each of the `cells` is NA for its codes.
computed_code <- function(term, cells) {
  read <- function(name) {
    cell <- cells[[name]]
    is_plain <- is.null(cell) || cell$type == "category"
    if (is_plain) column_code(name) else value_code(cell)
  }
  columns <- lapply(stats::setNames(nm = all.vars(term)), read)
  call("(", do.call(substitute, list(portable_code(term), columns)))
}

# These mean the same in R and in SQL. Others do not: `round()` breaks ties
# another way, for one.
portable_functions <- c(
  "(", "+", "-", "*", "/", "^", "<", "<=", ">", ">=", "==", "!=", "&", "|", "!",
  "%in%", "c", "abs", "sign", "sqrt", "exp", "log", "log10", "floor", "ceiling",
  "pmin", "pmax", "ifelse", "is.na", "cut", "as.numeric"
)

# Functions that SQL lacks or defines otherwise, as code that uses the above.
rewritten_functions <- list(
  I = function(x) call("(", x),
  factor = function(x) call("(", x),
  as.factor = function(x) call("(", x),
  log1p = function(x) bquote(log(1 + (.(x)))),
  log2 = function(x) bquote((log(.(x)) / .(log(2)))),
  `%/%` = function(x, y) bquote(floor(.(x) / .(y))),
  `%%` = function(x, y) bquote((.(x) - .(y) * floor(.(x) / .(y)))),
  scale = function(x, center = 0, scale = 1) {
    bquote((((.(x)) - .(center)) / .(if (isFALSE(scale)) 1 else scale)))
  }
)

portable_code <- function(code, term = code) {
  if (!is.call(code)) {
    return(code)
  }
  name <- deparse1(code[[1]])
  arguments <- lapply(as.list(code)[-1], portable_code, term)
  if (name %in% portable_functions) {
    return(as.call(c(code[[1]], arguments)))
  }
  rewrite <- rewritten_functions[[name]]
  if (is.null(rewrite) || length(arguments) > length(formals(rewrite))) {
    abort_clustvar("terms", c(
      "{enumerate(deparse(term, nlines = 1))} calls a function that a database
       may lack, or compute otherwise.",
      i = "Compute that column first, and fit again."
    ))
  }
  do.call(rewrite, arguments, quote = TRUE)
}

abort_no_expression <- function(terms) {
  abort_clustvar("terms", c(
    "{enumerate(terms)} cannot be written as one column.",
    i = "Compute such columns first, and fit again. For a polynomial, write
      {.code age + I(age^2)}."
  ), columns = terms)
}
