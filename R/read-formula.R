# A formula with `data`, in place of a table. Each function that fits has a
# method for it, which hands the formula's columns to the default method.

# The argument on which to choose a method. In a call such as `f(data = d, ~
# .)`, R binds the table to the first argument, and the formula lands among the
# dots.
formula_among <- function(data, ...) {
  arguments <- rlang::dots_list(..., .ignore_empty = "all")
  arguments[c("adjust", "weights")] <- NULL
  Find(rlang::is_formula, c(if (!missing(data)) list(data), arguments))
}

# The call of a method, as the user wrote it.
generic_call <- function(call, generic) {
  as.call(c(as.name(generic), as.list(call)[-1]))
}

# The `result` of a fit to the columns of `frame`, with what `predict()` needs.
with_formula <- function(result, frame, call, generic) {
  result$call <- generic_call(call, generic)
  at <- if (inherits(result, "divclust")) c("model", "rec") else "rec"
  result[[at]] <- with_attributes(
    .subset2(result, at), computed = frame$computed, unused = frame$unused
  )
  result
}

check_no_data <- function(...) {
  if ("data" %in% ...names()) {
    abort_clustvar("argument", "{.arg data} goes with a formula. Give a table as
      the first argument, or {.code ~ .} before it.", argument = "data")
  }
  check_no_dots(...)
}

# The `columns` of the right side, the `response`, the `unused` columns of the
# data, and for each column that is `computed` the call that gives it anew.
formula_frame <- function(formula, data, response = FALSE) {
  check_given(missing(data), "data", "the table that the formula is of")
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
  env <- environment(formula)
  variables <- as.list(attr(terms, "variables"))[-1]
  used <- variables[rowSums(as.matrix(attr(terms, "factors"))) > 0]
  names(used) <- vapply(used, deparse1, "")
  columns <- lapply(used, evaluate_term, data, env)
  is_call <- vapply(used, is.call, NA)
  calls <- Map(stats::makepredictcall, columns[is_call], used[is_call])
  list(
    # `adjust` may name any column of the data.
    columns = structure(
      I(as_frame(columns, .row_names_info(data, 0L))), whole = data,
      sources = lapply(used[is_call], \(x) intersect(all.vars(x), names(data)))
    ),
    response = if (response) evaluate_term(variables[[1]], data, env),
    unused = setdiff(names(data), names(used)),
    computed = if (any(is_call)) {
      structure(lapply(calls, fix_call, data, env), is_fixed = TRUE)
    }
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

# `call` with all that is not per row replaced by its present value: a constant
# of the caller's, a summary such as `mean(x)`, or a function. It then needs
# only the columns and base R, and gives a new row the same value on any day.
fix_call <- function(call, data, env) {
  if (is.name(call[[1]])) {
    call[[1]] <- fix_function(as.character(call[[1]]), env)
  }
  # What follows `$` is a name, and not a variable.
  last <- if (rlang::is_call(call, c("$", "@"))) 2 else length(call)
  for (i in seq_len(last)[-1]) {
    if (is.language(call[[i]]) && !identical(call[[i]], rlang::missing_arg())) {
      call[i] <- list(fix_argument(call[[i]], data, env))
    }
  }
  call
}

fix_argument <- function(code, data, env) {
  # A function written in the term must not hold on to the rows.
  scope <- if (!rlang::is_call(code, c("function", "~"))) data
  value <- tryCatch(suppressWarnings(eval(code, scope, env)), error = identity)
  if (!inherits(value, "error") && NROW(value) != nrow(data)) {
    if (is.language(value)) call("quote", value) else value
  } else if (is.call(code)) {
    fix_call(code, data, env)
  } else {
    code
  }
}

# A package's function goes by its name, since its code may change.
fix_function <- function(name, env) {
  found <- get0(name, env, mode = "function")
  home <- if (!is.null(found)) environment(found)
  if (identical(found, baseenv()[[name]]) || is.null(found)) {
    as.name(name)
  } else if (isNamespace(home) && name %in% getNamespaceExports(home)) {
    call("::", as.name(getNamespaceName(home)), as.name(name))
  } else {
    found
  }
}

# New rows with the columns that the formula of `rec` computes.
with_computed <- function(rec, data) {
  computed <- attr(rec, "computed")
  if (is.null(computed) || is.null(data)) {
    return(data)
  }
  # Format 2 saved the terms as they were written.
  env <- if (isTRUE(attr(computed, "is_fixed"))) baseenv() else globalenv()
  data <- formula_data(data)
  columns <- unclass(data)[seq_along(data)]
  columns[names(computed)] <- lapply(computed, evaluate_term, data, env)
  if (!is.null(attr(rec, "sources"))) {
    columns <- without_coded_terms(columns, columns, attr(rec, "sources"))
  }
  as_frame(columns, .row_names_info(data, 0L))
}

# A term such as `log(x)` would turn a code of `x`, such as 999, into an
# ordinary number. To prevent that, a fit keeps the columns that each of its
# `terms` is computed from, and their `book`. `table` is from `formula_frame()`.
learn_sources <- function(table, reading) {
  terms <- attr(table, "sources")
  if (length(unlist(terms)) == 0) {
    return(NULL)
  }
  whole <- unclass(attr(table, "whole"))
  raw <- gather_columns(whole[names(whole) %in% c(unlist(terms), names(table))])
  raw$known <- c(names(whole), names(table))
  reading$warns[] <- FALSE
  read <- suppressMessages(
    read_by_codebook(new_table(raw, NULL, "auto"), reading)
  )
  list(
    terms = terms,
    book = take_entries(read$book, read$book$variable %in% unlist(terms))
  )
}

# The `columns` with NA in each term where one of its `sources` in the `data` is
# missing by the codebook.
without_coded_terms <- function(columns, data, sources) {
  book <- sources$book
  names <- book$variable[lengths(book$missing) > 0 | !is.na(book$low)]
  read <- drop_values(
    book, read_labels(book, data[names], NULL)$columns
  )$columns
  is_coded <- Map(
    function(x, given) is.na(x) & !is.na(given), read, data[names]
  )
  for (term in names(sources$terms)) {
    rows <- Reduce(`|`, is_coded[names %in% sources$terms[[term]]])
    # A term such as `poly(x, 2)` has several columns.
    own <- which(
      names(columns) == term | startsWith(names(columns), paste0(term, "."))
    )
    columns[own] <- lapply(
      columns[own], \(x) if (any(rows)) replace(x, rows, NA) else x
    )
  }
  columns
}
