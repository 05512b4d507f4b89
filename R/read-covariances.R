# Correlation and covariance matrices: recognising them, and checking them.

# For `hclustvar2()`, which uses the matrix as it is given.
read_covariances <- function(x) {
  x <- if (is_correlations(x)) check_correlations(x)$cor else x
  given <- as_covariances(x, strict = FALSE)
  source <- new_source("matrix", products = given$matrix)
  spreads <- sqrt(diag(given$matrix))
  rec_of_matrix(given$names, spreads, source, NA_integer_, plain_reading())
}

read_correlations <- function(x, reading, min_variables = 2, drop = FALSE) {
  check_needs_no_rows(reading, "a correlation matrix")
  names <- colnames(check_correlations(x)$cor)
  book <- with_skipped(
    new_book(names), reading$codebook,
    "A correlation matrix has no values to read. Leave out {.arg codebook}."
  )
  kept <- book$type != "skip"
  size <- if (!is.null(x[["n"]])) as.double(x$n)
  check_size(list(columns = names[kept], rows = 3), min_variables)
  products <- unname(x$cor[kept, kept, drop = FALSE])
  source <- new_source("correlations", products = products, size = size)
  spreads <- rep(1, sum(kept))
  rec_of_matrix(names[kept], spreads, source, size %||% NA_integer_, reading)
}

rec_of_matrix <- function(names, spreads, source, n, reading) {
  X <- as_frame(numeric_templates(names), integer())
  new_rec(
    X, double(length(names)), spreads, source, n = n,
    steps = list(codebook = codebook_step(new_book(names), list())),
    settings = stored_settings(reading)
  )
}

is_covariance_list <- function(x) {
  is.list(x) && !is.data.frame(x) && is.matrix(x[["cov"]])
}

# `x` as from `var_cor()`, if that is plainly what it is.
recognise_correlations <- function(x, arg) {
  if (!is_covariance_list(x)) {
    square <- if (!is_plainly_rows(x)) as_square(x)
    if (is.null(square) || !is_like_covariances(square)) {
      return(NULL)
    }
    if (any(diag(square) != 1) && !is.null(survey_of(square)$impossible)) {
      warn_clustvar("covariances", c(
        "{.arg {arg}} is symmetric, but cannot be a covariance matrix, so it was
         read as a table of rows.",
        i = "If that is what it is, wrap it in {.fn I}."
      ))
      return(NULL)
    }
  }
  found <- var_cor(x)
  inform_clustvar("correlations", c(
    "{.arg {arg}} was read as the correlations or covariances of
     {ncol(found$cor)} variables.",
    i = "Say so with {.code var_cor({arg}, n)}, where {.arg n} is the number of
      rows behind them.",
    i = if (!is_covariance_list(x)) "If it is a table of rows, wrap it in
      {.fn I}."
  ))
  found
}

# Whether `x` is surely data and no correlation matrix, by checks that do not
# make a sparse table dense.
is_plainly_rows <- function(x) {
  inherits(x, "AsIs") ||
    (is_matrix_object(x) && !Matrix::isSymmetric(x, checkDN = FALSE))
}

# A square numeric matrix, or NULL. A file's first column may hold the names.
as_square <- function(x) {
  if (is_matrix_object(x)) {
    x <- if (nrow(x) == ncol(x)) Matrix::as.matrix(x)
  } else if (is.data.frame(x)) {
    has_names <- length(x) == nrow(x) + 1 && !is.numeric(x[[1]])
    x <- if (has_names) as.data.frame(x)[-1] else x
    is_square <- length(x) == nrow(x) && all(vapply(x, is.numeric, NA))
    x <- if (is_square) as.matrix(x)
  }
  if (is.numeric(x) && identical(dim(x), rep(NROW(x), 2))) x
}

# Printed matrices often have one triangle only.
fill_triangle <- function(x) {
  gaps <- if (anyNA(x)) is.na(x)
  is_half <- function(triangle) all(gaps == triangle(x))
  if (!is.null(gaps) && (is_half(upper.tri) || is_half(lower.tri))) {
    x[gaps] <- t(x)[gaps]
  }
  x
}

is_like_covariances <- function(x) {
  differs <- function(a, b) any(abs(a - b) > 1e-8 * abs(a), na.rm = TRUE)
  if (nrow(x) < 2 || !isTRUE(all(diag(x) > 0)) || differs(x[1, ], x[, 1])) {
    return(FALSE)
  }
  survey <- survey_of(fill_triangle(x))
  # An identity without names is more often a table of dummies.
  is_named <- !is.null(rownames(x)) && identical(rownames(x), colnames(x))
  is.null(survey$uneven) && (is_named || !survey$is_diagonal)
}

# What is wrong with a matrix as covariances, as found by the engine in its file
# `linalg/covariance_check.rs`.
survey_of <- function(x) {
  run_engine(engine_survey, if (is.double(x)) x else x + 0)
}

# A symmetric `matrix` of doubles with a positive diagonal, and its `names`.
# With `strict`, a correlation beyond -1 or 1 is an error.
as_covariances <- function(x, strict) {
  square <- as_square(x)
  if (is.null(square) && (length(dim(x)) != 2 || is.character(x))) {
    abort_argument("x", "a numeric correlation or covariance matrix", x)
  }
  if (is.null(square) || nrow(x) < 2) {
    abort_clustvar("argument", c(
      "{.arg x} must be a square matrix of numbers for 2 or more variables, not
       {nrow(x)} by {ncol(x)}.",
      i = "For a table of rows, use {.fn hclustvar}."
    ), argument = "x")
  }
  count <- ncol(square)
  names <- repair_names(colnames(square) %||% rownames(square), count)
  x <- fill_triangle(`dim<-`(as.double(square), c(count, count)))
  survey <- survey_of(x)
  check_covariances(x, names, survey)
  check_possible(x, names, survey$impossible, strict)
  list(matrix = x, names = names)
}

check_possible <- function(x, names, pair, strict) {
  if (length(pair) > 0) {
    names <- names[pair]
    bullets <- c(
      "{.arg x} cannot be a correlation or covariance matrix.",
      x = "It gives {enumerate(names)} a correlation of
        {format(stats::cov2cor(x[pair, pair])[1, 2], digits = 3)}."
    )
    if (strict) {
      abort_clustvar("argument", bullets, argument = "x", columns = names)
    }
    return(warn_clustvar("covariances", bullets, columns = names))
  }
  # Rounding to two digits moves an eigenvalue by about 0.006 times this root.
  limit <- 0.01 * sqrt(ncol(x))
  lowest <- run_engine(engine_lowest_eigenvalue, x, limit / 10)$value
  if (lowest < -limit) {
    warn_clustvar("covariances", c(
      "No complete table has these correlations: they have an eigenvalue near
       {format(lowest, digits = 2)}.",
      i = "Pairwise or polychoric correlations can, and are used as they are.
        Otherwise look for a mistyped entry."
    ))
  }
}

check_covariances <- function(x, names, survey) {
  complain <- function(must, columns, detail = NULL) {
    abort_clustvar("argument", c(
      "{.arg x} must {must}.",
      x = if (is.null(detail)) "See {enumerate(columns)}." else "{detail}"
    ), argument = "x", columns = columns)
  }
  if (survey$has_unknown) {
    unknown <- colSums(!is.finite(x))
    # One constant column leaves an NA in every other, so name the worst.
    worst <- names[unknown == max(unknown)]
    complain("have no missing or infinite entry", worst)
  }
  if (any(diag(x) <= 0)) {
    complain("have a positive diagonal", names[diag(x) <= 0])
  }
  at <- rev(survey$uneven)
  if (length(at) > 0) {
    complain("be symmetric", names[at], sprintf(
      "The two entries for %s are %s and %s.", enumerate(names[at]),
      format(x[at[1], at[2]]), format(x[at[2], at[1]])
    ))
  }
}
