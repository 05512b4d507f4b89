# A formula with `data`, in place of a table.

# Whether the calling function got a formula. With `data =` by name, it lands in
# the first argument that is free.
has_formula <- function(env = parent.frame()) {
  for (name in names(formals(sys.function(sys.parent())))) {
    is_given <- !eval(call("missing", as.name(name)), env)
    if (is_given && inherits(env[[name]], "formula")) {
      return(TRUE)
    }
  }
  FALSE
}

# Calls the calling function again, with the formula's columns as its table and,
# with `response`, the left side after them.
fit_formula <- function(response = FALSE) {
  fit <- sys.function(sys.parent())
  call <- match.call(function(...) NULL, sys.call(sys.parent()),
    envir = parent.frame(2)
  )
  arguments <- arguments_as_given(fit, call, parent.frame())
  position <- Position(function(x) inherits(x, "formula"), arguments)
  formula <- arguments[[position]]
  arguments <- arguments[-position]
  names <- names(arguments)
  position <- c(which(names == "data"), which(names == ""))
  check_given(length(position) == 0, "data", "the table that the formula is of")
  frame <- formula_frame(formula, arguments[[position[1]]], response)
  result <- do.call(fit, c(
    list(I(frame$columns)), if (response) list(frame$response),
    arguments[-position[1]]
  ), quote = TRUE)
  result$call <- call
  at <- if (inherits(result, "divclust")) c("model", "rec") else "rec"
  rec <- .subset2(result, at)
  result[[at]] <- `attr<-`(rec, "computed", frame$computed)
  result
}

# The values of the arguments of `call`, in its order and with its names.
arguments_as_given <- function(fit, call, env) {
  numbered <- call
  numbered[-1] <- seq_len(length(call) - 1)
  formal <- names(sort(unlist(as.list(match.call(fit, numbered))[-1])))
  names <- names(call)[-1] %||% character(length(formal))
  stats::setNames(mget(formal, env), names)
}

check_no_data <- function(data) {
  if (!is.null(data)) {
    abort_clustvar("argument", "{.arg data} goes with a formula. Give a table as
      the first argument, or {.code ~ .} before it.", argument = "data")
  }
}

# The `columns` of the right side, the `response`, and for each column that is
# `computed` the call that gives it on new rows.
formula_frame <- function(formula, data, response) {
  if (response && length(formula) < 3) {
    abort_clustvar("argument", "The formula needs a response, as in
      {.code y ~ .}.", argument = "x")
  }
  data <- formula_data(data)
  terms <- stats::terms(formula, data = data)
  if (any(attr(terms, "order") > 1)) {
    abort_clustvar("argument", c(
      "The formula has an interaction, and its terms must be variables.",
      i = "For a product, write {.code I(a * b)}."
    ))
  }
  variables <- as.list(attr(terms, "variables"))[-1]
  used <- variables[rowSums(as.matrix(attr(terms, "factors"))) > 0]
  evaluate <- function(term) evaluate_term(term, data, environment(formula))
  columns <- stats::setNames(lapply(used, evaluate), vapply(used, deparse1, ""))
  calls <- stats::setNames(used, names(columns))
  is_call <- vapply(used, is.call, NA)
  computed <- Map(stats::makepredictcall, columns[is_call], calls[is_call])
  list(
    columns = as_frame(columns, .row_names_info(data, 0L)),
    response = if (response) evaluate(variables[[1]]),
    computed = if (any(is_call)) computed
  )
}

formula_data <- function(data) {
  if (is.data.frame(data)) {
    return(data)
  }
  raw <- gather_columns(data, args = c("data", ""))
  as_frame(raw$columns, raw$row_names)
}

evaluate_term <- function(term, data, env) {
  tryCatch(eval(term, data, env), error = function(error) {
    abort_clustvar("missing_columns", "The term {enumerate(deparse1(term))}
      cannot be computed from the data.", parent = error,
      columns = setdiff(all.vars(term), names(data))
    )
  })
}

# New rows with the columns that the formula of `rec` computes. A result is
# plain data, so functions are looked up from the global environment.
with_computed <- function(rec, data) {
  computed <- attr(rec, "computed")
  if (is.null(computed) || is.null(data)) {
    return(data)
  }
  data <- formula_data(data)
  columns <- unclass(data)[seq_along(data)]
  columns[names(computed)] <- lapply(computed, evaluate_term, data, globalenv())
  as_frame(columns, .row_names_info(data, 0L))
}
