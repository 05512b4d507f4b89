# Covariates, from the argument `adjust` to the columns of a regression. Their
# `model` is what makes the same columns of new rows.

# The `raw` table with its `covariates`, and without the columns that they are.
# `data` is what the user gave.
gather_covariates <- function(raw, adjust, data) {
  if (is.null(adjust)) {
    return(raw)
  }
  if (!rlang::is_formula(adjust)) {
    given <- gather_beside(adjust, raw$rows, raw$row_names, "adjust")
    raw$covariates <- list(columns = given$columns, formula = ~.)
    raw$known <- c(raw$known, names(given$columns))
    return(raw)
  }
  names <- all.vars(adjust)
  if (length(adjust) != 2 || length(names) == 0 || "." %in% names) {
    abort_clustvar("argument", "{.arg adjust} must name the covariates on the
      right of a formula, as in {.code ~ age + batch}.", argument = "adjust")
  }
  known <- known_columns(raw, data)
  find <- function(name) {
    known[[name]] %||% evaluate_term(as.name(name), NULL, environment(adjust))
  }
  columns <- lapply(stats::setNames(nm = names), find)
  columns <- columns[vapply(columns, NROW, 0) == raw$rows]
  raw$covariates <- list(columns = columns, formula = adjust)
  raw$covariates$are_inside <- all(names(columns) %in% raw$known)
  raw$known <- c(raw$known, names)
  without_raw_columns(raw, names)
}

without_raw_columns <- function(raw, names) {
  kept <- !names(raw$columns) %in% names
  raw$integers <- which(which(kept) %in% raw$integers)
  raw[c("columns", "roles")] <- list(raw$columns[kept], raw$roles[kept])
  raw
}

# The `model` of some `covariates`, their `design` on the training rows, and the
# `weights` of those. A row in which a covariate has a code gets no weight.
learn_covariates <- function(covariates, weights, reading) {
  if (length(covariates$columns) == 0) {
    abort_clustvar("size", "{.arg adjust} has no covariate with a value for each
      row.", argument = "adjust")
  }
  raw <- gather_columns(covariates$columns, args = c("adjust", ""))
  check_complete(Filter(is.atomic, raw$columns))
  read <- read_covariates(raw, weights, reading)
  numbered <- numbered_covariates(read$columns, covariates$formula)
  warn_doubts(
    c(read$doubts, batch_doubts(setdiff(numbered, reading$codebook$variable))),
    if (!isTRUE(covariates$are_inside)) covariates_code(read$book)
  )
  coded <- which(!do.call(stats::complete.cases, unname(read$columns)))
  if (length(coded) > 0) {
    weights <- weights %||% rep(1, raw$rows)
    warn_coded_covariates(read, coded[weights[coded] > 0])
    weights[coded] <- 0
  }
  table <- as_frame(read$columns, .set_row_names(raw$rows))
  table <- table[setdiff(seq_len(raw$rows), coded), , drop = FALSE]
  abort_collinear(names(table)[lengths(lapply(table, unique)) < 2])
  frame <- covariate_frame(covariates$formula, table)
  terms <- attr(frame, "terms")
  env <- environment(covariates$formula)
  attr(terms, "predvars") <- fix_call(attr(terms, "predvars"), table, env)
  attr(terms, "intercept") <- 1L
  environment(terms) <- baseenv()
  step <- codebook_step(
    read$book, read$columns, read$description$units, read$boxes
  )
  model <- c(
    with_storage(step, raw$columns),
    list(
      terms = terms, levels = stats::.getXlevels(terms, frame),
      numbered = numbered
    )
  )
  design <- design_of(model, read$columns, gap = 0)
  check_independent(design, weights)
  list(model = model, design = design, weights = weights, coded = coded)
}

# The covariates as a table of read-rows.R, after the codebook. Each level of a
# labelled one has its own effect, unless the user declared it a rating.
read_covariates <- function(raw, weights, reading) {
  declared <- reading$codebook
  if (!is.null(declared)) {
    declared <- take_entries(
      declared, declared$variable %in% names(raw$columns)
    )
    is_open <- declared$type == "rating" & declared$basis != "given"
    has_levels <- lengths(declared$levels) > 0
    reading$codebook <- set_entries(declared, is_open, list(
      type = ifelse(has_levels, "category", "number")[is_open], low = NA,
      high = NA
    ))
    abort_codebook(
      declared$variable[declared$type == "skip"], "a covariate, but skipped"
    )
  }
  reading$ordinal <- FALSE
  reading$warns[] <- FALSE
  read <- read_by_codebook(
    new_table(raw, weights, reading$weight_type), reading
  )
  abort_faults(
    c(read$description$faults, misread_faults(read$description, raw$rows))
  )
  read
}

# A line through two values is the same as two groups, and a longer run of whole
# numbers than these is more likely an age or a count.
batch_counts <- 3:20

# Batches and sites are often numbered, and a few small whole numbers in a row
# could as well be those as a dose.
numbered_covariates <- function(columns, formula) {
  is_numbered <- function(x) {
    values <- if (is.double(x)) sort(unique(x))
    length(values) %in% batch_counts && values[1] %in% 0:9 &&
      all(diff(values) == 1)
  }
  terms <- labels(stats::terms(formula, data = as_frame(columns, integer())))
  names(Filter(is_numbered, columns[names(columns) %in% gsub("`", "", terms)]))
}

batch_doubts <- function(numbered) {
  if (length(numbered) > 0) {
    problem <- "a covariate of a few whole numbers, for which a straight line
      was fitted. If they number groups:"
    list(new_doubt(numbered, list(type = "category"), problem))
  }
}

# R code that builds a codebook for covariates which were given apart from the
# user's table.
covariates_code <- function(book) {
  call("data.frame", variable = book$variable, type = book$type)
}

warn_coded_covariates <- function(read, rows) {
  if (length(rows) == 0) {
    return()
  }
  coded <- names(Filter(function(x) anyNA(x[rows]), read$columns))
  labels <- unlist(lapply(entries_for(read$book, coded)$missing, names))
  values <- union(read$treated$value, sprintf('"%s"', setdiff(labels, "")))
  warn_clustvar("covariates", c(
    "{count_of(length(rows), 'row')} cannot be adjusted, and took no part in the
     fit: {enumerate(rows, '', 10)}.",
    x = "There the covariate {enumerate(coded)} has {enumerate(values, '')},
      which was read as missing.",
    i = "If that is wrong, declare it with {.fn update} in a {.arg codebook}."
  ), columns = coded, rows = rows, values = values)
}

covariate_frame <- function(formula, table, levels = NULL) {
  tryCatch(
    stats::model.frame(formula, table, na.action = NULL, xlev = levels),
    error = function(error) {
      abort_clustvar("covariates", "The covariates cannot be computed.",
        parent = error
      )
    }
  )
}

# A numeric matrix, without the constant. It is `gap` in the rows in which one
# of the `columns` is missing.
design_of <- function(model, columns, gap) {
  is_known <- do.call(stats::complete.cases, unname(columns))
  table <- as_frame(
    lapply(columns, `[`, is_known), .set_row_names(sum(is_known))
  )
  frame <- covariate_frame(model$terms, table, model$levels)
  # The user's options must not change the coding between fit and prediction.
  contrasts <- lapply(model$levels, function(levels) "contr.treatment")
  design <- stats::model.matrix(
    model$terms, frame, if (length(contrasts) > 0) contrasts
  )
  # The design of a tall table is large, so it is copied once and then edited in
  # place.
  rownames(design) <- NULL
  design <- design[replace(cumsum(is_known), !is_known, NA), -1, drop = FALSE]
  design[!is_known, ] <- 0
  if (!is.finite(sum(design))) {
    check_complete(split_matrix(design))
  }
  design[!is_known, ] <- gap
  design
}

# The design of new rows, whose covariates are among the `columns`.
new_design <- function(model, columns) {
  needed <- model$book$variable
  absent <- setdiff(needed, names(columns))
  if (length(absent) > 0) {
    abort_clustvar("missing_columns", c(
      "The fit was adjusted for {enumerate(needed)}, so new rows need the same
       covariates.",
      x = "Missing: {enumerate(absent)}.",
      i = "Give them as columns of the new data, or as {.arg adjust}."
    ), columns = absent)
  }
  check_complete(Filter(is.atomic, columns[needed]))
  refuse <- function(condition) {
    abort_clustvar("unseen", "The effect of {quote_cells(condition$labels)} in
      the covariate {enumerate(condition$columns)} is not known: training did
      not have it.", columns = condition$columns)
  }
  read <- withCallingHandlers(
    apply_codebook(model, columns[needed]),
    clustvar_warning_unseen = refuse
  )
  design_of(model, read, gap = NA)
}

check_complete <- function(covariates) {
  gaps <- Filter(any, lapply(covariates, function(x) is.na(x) | is.infinite(x)))
  if (length(gaps) > 0) {
    abort_clustvar("covariates", c(
      "The covariate{cli::qty(length(gaps))}{?s} {enumerate(names(gaps))}
       {cli::qty(length(gaps))}{?has/have} missing or infinite values.",
      x = "{see_rows(which(Reduce(`|`, gaps)))}",
      i = "Such rows cannot be adjusted. Leave them out, or fill the gaps."
    ), columns = names(gaps))
  }
}

check_independent <- function(design, weights) {
  counted <- design[(weights %||% TRUE) > 0, , drop = FALSE]
  if (nrow(counted) < ncol(design) + 4) {
    abort_clustvar("size", "The covariates take {ncol(design)} degree{?s} of
      freedom, which leaves too few of the {nrow(counted)} rows.")
  }
  # `scale()` would copy the whole design several times.
  for (j in seq_len(ncol(counted))) {
    counted[, j] <- counted[, j] - mean(counted[, j])
  }
  decomposed <- qr(`dimnames<-`(counted, NULL))
  is_left <- seq_len(ncol(design)) > decomposed$rank
  abort_collinear(colnames(design)[decomposed$pivot[is_left]])
}

abort_collinear <- function(names) {
  if (length(names) > 0) {
    abort_clustvar("covariates", c(
      "The covariates are collinear.",
      x = "{enumerate(names)}: constant, or a combination of the others.",
      i = "Leave out the covariates that repeat others."
    ), columns = names)
  }
}
