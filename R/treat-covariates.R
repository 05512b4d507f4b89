#' Signs and covariates
#'
#' Two arguments change what counts as related. A result remembers them, so
#' `predict()`, [stability()] and `summary()` follow them.
#'
#' @param signed Whether only variables that rise together may join. By default
#'   those that move in opposite directions join too. See [clustvar-signed].
#' @param adjust Covariates whose linear effect is taken out first: a table with
#'   the same rows, or a formula such as `~ age + batch`. See [clustvar-signed].
#'
#' @section Signed clusters:
#' With `signed = TRUE`, a cluster's score is the mean of its standardised
#' members, scaled to a variance of 1. Its homogeneity is the sum of their
#' correlations with that score. This is the local criterion of Vigneau and
#' Qannari (2003). It suits genes, consumers and stocks, and gives the members
#' equal weights, as the CENTROID option of SAS VARCLUS does.
#'
#' The columns must be numbers or ratings. An unordered factor is an error.
#'
#' @section Covariates:
#' A batch, the respondents' age or the market's return can make everything
#' correlate. With `adjust`, each column is replaced by its residuals from
#' [lm()] on the covariates, which may be numeric or categorical. Tests count
#' one row fewer for each degree of freedom that the covariates take, and fewer
#' still where the covariates change the spread of many columns alike.
#'
#' A formula finds its covariates among the columns of the data, which are then
#' not clustered, or in the sample table of an expression object. `predict()`
#' looks for them in the same places, or takes them as its own `adjust`.
#'
#' A factor is adjusted as its indicators are. Where a factor or its partner has
#' gaps, their correlation is the partial one on the rows that both have, and
#' zero if the covariates leave too few of those free. A sparse table stays
#' sparse, unless it has gaps to take pair by pair. A column that the covariates
#' explain fully counts as constant.
#'
#' The covariates are read by the [codebook][var_codebook] too. One with labels
#' counts as categories, unless it is declared a rating. Whole numbers such as
#' batches 1 to 5 give a straight line, with a warning until you declare their
#' type. A row with a code for a missing covariate takes no part in the fit,
#' with a warning. Plain gaps and collinear covariates are errors.
#'
#' @references Vigneau and Qannari (2003), Clustering of variables around latent
#'   components. \doi{10.1081/SAC-120023882}
#' @seealso `vignette("modules")`
#' @examples
#' clustvar(mtcars, signed = TRUE)
#' clustvar(iris, adjust = ~Species)
#' @name clustvar-signed
NULL

# The step has the covariates' `model`, their `design` on the training rows, and
# a column of `coefficients` per recoded column.
#
# Dense numbers are replaced by their residuals. A sparse column would become
# dense, and a factor has no single residual, so those are `deferred`: they stay
# as they are, and the engine corrects their cross-products. Their residuals
# have the standard deviations `spreads`, or for a factor are standardised by
# its one of the `whiteners`.
covariates_kind <- function() {
  list(
    learn = learn_adjustment, apply = apply_adjustment,
    describe = function(step, rec) {
      terms <- attr(step$model$terms, "term.labels")
      is_line <- gsub("`", "", terms) %in% step$model$numbered
      shown <- ifelse(is_line, paste(terms, "(as a straight line)"), terms)
      paste0(
        "Adjusted for ", list_names(shown, 10),
        if (length(step$left_out) > 0) {
          paste(", without", name_rows(step$left_out))
        }
      )
    },
    resample = function(step, names) step[c("kind", "design")],
    pending = function(step, names) {
      if (any(step$deferred %in% names)) {
        list(kind = "correction", design = step$design)
      }
    }
  )
}

adjustment_of <- function(rec) step_of(rec, "covariates")

is_deferred <- function(rec) {
  any(adjustment_of(rec)$deferred %in% variable_names(rec))
}

learn_adjustment <- function(table, reading) {
  design <- table$covariates$design
  if (is.null(design)) {
    return(table)
  }
  if (reading$missing == "pairwise" && any(table$profile$observed < 1)) {
    # A pair's common rows need each number's own residuals there.
    table$columns <- lapply(table$columns, plain_column)
    table$stored <- lapply(table$stored, plain_column)
  }
  columns <- table$columns
  fits <- regress_columns(columns, design, table)
  is_replaced <- lengths(fits$residuals) > 0
  corrected <- learn_correction(columns[!is_replaced], design, table, reading)
  coefficients <- matrix(
    c(unlist(fits$coefficients), corrected$coefficients), ncol(design) + 1,
    dimnames = list(
      c("const", colnames(design)),
      c(names(columns)[is_replaced], corrected$names)
    )
  )
  table <- with_step(
    table, "covariates", model = table$covariates$model, design = design,
    coefficients = coefficients, deferred = names(columns)[!is_replaced],
    spreads = corrected$spreads, whiteners = corrected$whiteners,
    left_out = table$covariates$coded
  )
  table$sizes <- with_fewer_rows(table$sizes, ncol(design))
  table$sizes$design_effect <- fits$design_effect
  columns[is_replaced] <- fits$residuals[is_replaced]
  table <- with_columns(table, columns)
  table$profile$defects[names(columns) %in% corrected$explained] <- 1L
  without_defects(table, "explained", reading)
}

# The cells that are kept from linking columns take no part in the regressions,
# where they would give each of those columns the same slopes.
regress_columns <- function(columns, design, table) {
  hidden <- Filter(length, table$steps$links$rows)
  dense <- Filter(\(x) is.double(x) && !is_sparse(x), columns[names(hidden)])
  seen <- change_columns(columns, hidden[names(dense)], function(x, rows) {
    replace(x, rows, NA)
  })
  fits <- run_engine(engine_regress, engine_rows(seen, table$weights), design)
  for (j in match(names(dense), names(columns))) {
    rows <- hidden[[names(columns)[j]]]
    fitted <- cbind(1, design[rows, , drop = FALSE]) %*% fits$coefficients[[j]]
    fits$residuals[[j]][rows] <- columns[[j]][rows] - fitted
  }
  fits
}

# The step's fields for the deferred `columns`, with the `names` of their
# recoded columns, and the variables that the covariates have `explained` fully.
learn_correction <- function(columns, design, table, reading) {
  if (length(columns) == 0) {
    return(NULL)
  }
  found <- run_engine(
    engine_correction, engine_rows(columns, table$weights), design,
    reading$missing == "pairwise"
  )
  recoding <- found$recoding
  is_factor <- are_factors(columns)
  is_number <- !is_factor[column_owners(columns)]
  coefficients <- sweep(found$coefficients, 2, recoding$spreads, "*")
  coefficients[1, ] <- coefficients[1, ] + is_number * recoding$means
  whiteners <- stats::setNames(found$whiteners, names(columns))
  list(
    coefficients = coefficients, names = recoded_names(columns),
    spreads = recoding$spreads[is_number] / unlist(whiteners[!is_factor]),
    whiteners = whiteners[is_factor],
    explained = names(Filter(function(x) all(x == 0), whiteners))
  )
}

# The `recoding` of the `columns`, with that of their residuals for the deferred
# numbers.
with_deferred_spreads <- function(recoding, columns, step) {
  spreads <- step$spreads[names(step$spreads) %in% names(columns)]
  j <- match(match(names(spreads), names(columns)), column_owners(columns))
  recoding$means[j] <- 0
  recoding$spreads[j] <- spreads
  recoding
}

with_fewer_rows <- function(sizes, count) {
  sizes$size <- max(3, sizes$size - count)
  sizes$other <- if (!is.null(sizes$other)) with_fewer_rows(sizes$other, count)
  sizes
}

# The residuals of new `columns`, by the training rows' coefficients. The
# attribute `deferred` has the `names` of those that stay, and the `design`.
apply_adjustment <- function(step, columns, context) {
  if (length(columns[[1]]) == 0) {
    return(columns)
  }
  design <- cbind(1, new_design(step$model, context$covariates))
  stays <- function(x) is.factor(x) || !anyNA(stored_values(x))
  deferred <- names(Filter(stays, columns[names(columns) %in% step$deferred]))
  names <- setdiff(names(columns), deferred)
  residuals <- function(x, own) plain_column(x) - drop(design %*% own)
  coefficients <- split_matrix(step$coefficients[, names, drop = FALSE])
  columns[names] <- Map(residuals, columns[names], coefficients)
  with_deferred(columns, deferred, design)
}

with_deferred <- function(rows, names, design) {
  `attr<-`(
    rows, "deferred",
    if (length(names) > 0) list(names = names, design = design)
  )
}

# Per row, what the covariates account for in the deferred variables of a
# score, which has the recoded columns `j` with these `slopes`. With
# `skips_gaps`, a missing category adds nothing.
covariate_offsets <- function(rows, rec, j, slopes, skips_gaps) {
  deferred <- attr(rows, "deferred")
  owners <- variable_names(rec)[rec$indexj[j]]
  coefficients <- adjustment_of(rec)$coefficients
  offsets <- function(chosen) {
    effects <- coefficients[, names(rec$g)[j[chosen]], drop = FALSE]
    drop(deferred$design %*% (effects %*% slopes[chosen]))
  }
  names <- intersect(owners, deferred$names)
  if (length(names) == 0) {
    return(NULL)
  }
  total <- offsets(owners %in% names)
  for (name in names[skips_gaps & are_factors(unclass(rows)[names])]) {
    total <- total - is.na(rows[[name]]) * offsets(owners == name)
  }
  total
}

# The `values` of a direction over the recoded columns `j`. Those of an adjusted
# factor are turned from its standardised residuals to its own columns.
unwhitened <- function(values, j, rec) {
  whiteners <- adjustment_of(rec)$whiteners
  owners <- if (length(whiteners) > 0) variable_names(rec)[rec$indexj[j]]
  for (name in intersect(owners, names(whiteners))) {
    values[owners == name] <- whiteners[[name]] %*% values[owners == name]
  }
  values
}

# The `formula` of some scores in the residuals, as one in the columns and the
# covariates. Its first row is the constant.
with_covariate_terms <- function(formula, rec) {
  coefficients <- adjustment_of(rec)$coefficients
  if (is.null(coefficients)) {
    return(formula)
  }
  effects <- coefficients[, names(rec$g), drop = FALSE] %*%
    formula[-1, , drop = FALSE]
  formula[1, ] <- formula[1, ] - effects[1, ]
  rbind(formula, -effects[-1, , drop = FALSE])
}
