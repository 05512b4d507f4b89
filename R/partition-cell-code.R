# R code that reads a cell as the codebook does, for `score_expressions()`. It
# calls only what dbplyr can translate. dbplyr copies the brackets of a call and
# adds none of its own, so each piece of code here brings those that it needs.

# A sum in halves, since databases limit how deeply an expression may nest.
sum_code <- function(terms) {
  if (length(terms) == 1) {
    return(call("(", terms[[1]]))
  }
  halves <- split(terms, seq_along(terms) > length(terms) / 2)
  parts <- if (length(terms) > 8) lapply(halves, sum_code) else terms
  call("(", Reduce(function(a, b) call("+", a, b), parts))
}

any_code <- function(conditions) {
  Reduce(function(a, b) call("|", a, b), conditions)
}

# The first of the `values` whose condition holds, or else `otherwise`.
cases_code <- function(conditions, values, otherwise) {
  cases <- infix_codes("~", c(conditions, TRUE), c(values, otherwise))
  as.call(c(quote(dplyr::case_when), cases))
}

# Through `.data`, a column that is absent is an error. A bare name would take
# an object of the workspace in silence.
column_code <- function(name) call("$", quote(.data), as.name(name))

# A description of each of the columns `names` of a codebook `step`: its entry
# in the book, the `code` that reads it, its `storage`, any other `spellings` of
# its labels, its `categories`, and whether it `is_time`.
step_cells <- function(step, names) {
  entries <- entries_for(step$book, names)
  cell <- function(j, storage, spellings, categories) {
    code <- column_code(names[j])
    # haven refuses to compare some labelled columns with a plain number.
    is_labelled <- identical(storage, "labelled")
    c(entry_at(entries, j), list(
      code = if (is_labelled) call("as.numeric", code) else code,
      storage = if (is.null(storage) || is_labelled) "number" else storage,
      spellings = spellings, categories = categories,
      is_time = names[j] %in% names(step$units)
    ))
  }
  fields <- lapply(
    list(step$storage, step$spellings, step$categories), elements_for, names
  )
  stats::setNames(do.call(Map, c(cell, list(seq_along(names)), fields)), names)
}

# The cells of a fit's variables, of which a formula may compute some.
variable_cells <- function(rec) {
  cells <- step_cells(step_of(rec, "codebook"), variable_names(rec))
  computed <- attr(rec, "computed")
  book <- attr(rec, "sources")$book %||% new_book(character())
  sources <- step_cells(list(book = book), book$variable)
  for (term in names(computed)) {
    if (term %in% names(cells)) {
      labels <- c(cells[[term]]$categories, names(cells[[term]]$levels))
      cell <- computed_cell(computed[[term]], labels, sources)
      cells[[term]][names(cell)] <- cell
    } else if (any(startsWith(names(cells), paste0(term, ".")))) {
      abort_no_expression(term)
    }
  }
  cells
}

number_code <- function(cell) {
  if (cell$storage == "number" && !cell$is_time) {
    return(cell$code)
  }
  bquote(as.numeric(.(cell$code)))
}

# Whether a number is missing, a code or outside its ends.
gap_code <- function(cell) {
  x <- number_code(cell)
  missing <- cell$missing
  codes <- unname(missing[!is.na(missing)])
  any_code(c(
    bquote(is.na(.(x))),
    if (cell$storage != "number") among_code(cell, union(names(missing), "")),
    if (length(codes) > 0) in_code(x, codes),
    if (!is.na(cell$low)) bquote(.(x) < .(cell$low)),
    if (!is.na(cell$high)) bquote(.(x) > .(cell$high))
  ))
}

# The number that a cell counts as, or NA.
value_code <- function(cell) {
  levels <- cell$levels
  if (cell$storage == "number" || length(levels) == 0) {
    # A database drops the remainder when it divides integers. Multiplying by
    # 1.0 makes the value a double.
    number <- bquote(.(number_code(cell)) * 1)
    return(cases_code(list(gap_code(cell)), NA_real_, number))
  }
  conditions <- Map(among_code, list(cell), names(levels))
  cases_code(conditions, as.list(unname(levels)), NA_real_)
}

in_code <- function(x, values) {
  if (length(values) == 0) {
    return(FALSE)
  }
  call("%in%", x, as.call(c(quote(c), as.list(unique(values)))))
}

# Whether a cell has one of the `labels`, which may have `codes`.
among_code <- function(cell, labels, codes = NA) {
  x <- cell$code
  spellings <- unname(cell$spellings[names(cell$spellings) %in% labels])
  has_own_codes <- !is_renumbered(cell$levels)
  numbers <- as_numerals(labels)
  is_coded <- rep_len(has_own_codes & !is.na(codes), length(labels))
  numbers[is_coded] <- codes[is_coded]
  switch(cell$storage,
    number = in_code(x, numbers[!is.na(numbers)]),
    logical = in_code(x, c(FALSE, TRUE)[c("FALSE", "TRUE") %in% labels]),
    factor = in_code(x, c(labels, spellings)),
    # R trims tabs and line ends too, and a database only spaces.
    text = in_code(bquote(trimws(.(x))), c(
      labels, trimws(spellings), trimws(spellings, whitespace = " ")
    ))
  )
}

# The code of each column of the design in a covariates' `step`, in the order of
# `model.matrix()`.
design_codes <- function(step) {
  model <- step$model
  if (is.null(model)) {
    return(list())
  }
  cells <- step_cells(model, model$book$variable)
  terms <- model$terms
  codings <- attr(terms, "factors")
  variables <- Map(
    covariate_codes, as.list(attr(terms, "predvars"))[-1],
    attr(terms, "dataClasses"), model$levels[names(attr(terms, "dataClasses"))],
    list(cells)
  )
  # The coding 1 leaves out a factor's first level, and 2 keeps them all.
  coded <- function(codes, coding) {
    if (coding == 1 && length(codes) > 1) codes[-1] else codes
  }
  cross <- function(before, codes) {
    infix_codes("*", before, rep(codes, each = length(before)))
  }
  of_term <- function(coding) {
    Reduce(cross, Map(coded, variables[coding > 0], coding[coding > 0]))
  }
  codes <- unlist(lapply(split_matrix(codings), of_term), FALSE)
  check_intact(
    length(codes) == nrow(step$coefficients) - 1, "its covariates do not match"
  )
  unname(codes)
}

# A list with the code of a numeric `term`, or that of each of its `levels`.
covariate_codes <- function(term, class, levels, cells) {
  if (class %in% c("numeric", "nmatrix.1")) {
    return(list(computed_code(term, cells)))
  }
  if (startsWith(class, "nmatrix")) {
    abort_no_expression(deparse1(term[1:2]))
  }
  levels <- levels %||% c("FALSE", "TRUE")
  cell <- if (is.name(term)) cells[[as.character(term)]]
  cell <- cell %||% computed_cell(term, levels, cells)
  among <- function(labels) {
    among_code(cell, labels, unname(c(double(), cell$levels)[labels]))
  }
  lapply(levels, function(level) {
    cases_code(list(among(level), among(levels)), list(1, 0), NA_real_)
  })
}

infix_codes <- function(operator, left, right) {
  unname(Map(function(a, b) call(operator, a, b), left, right))
}
