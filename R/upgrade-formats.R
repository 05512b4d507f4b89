# Objects that earlier releases saved, in today's format. No other file knows of
# the old ones. docs/architecture.md says how to add a format.

upgrade_rec <- function(rec) {
  if (is.null(steps_of(rec))) {
    rec <- with_upgraded_steps(rec)
  }
  if (!is.null(step_of(rec, "codebook")$storage)) {
    return(rec)
  }
  # Up to format 4, the first assay of an object was taken whatever its name.
  attr(rec, "assay") <- 1L
  types <- c(unpack_columns(attr(rec, "types")), list())
  attr(rec, "steps")$codebook <- upgrade_storage(
    step_of(rec, "codebook"), types
  )
  if (!is.null(adjustment_of(rec))) {
    attr(rec, "steps")$covariates$model <-
      upgrade_storage(adjustment_of(rec)$model, list())
  }
  rec
}

# Format 4 did not note how a column was stored. Where it kept no `types`, a
# column with labels is taken to be text.
upgrade_storage <- function(step, types) {
  book <- step$book
  labels <- Map(
    c, lapply(book$levels, names), elements_for(step$categories, book$variable)
  )
  labels <- Filter(length, stats::setNames(labels, book$variable))
  as_column <- function(labels) {
    if (all(labels %in% c("FALSE", "TRUE"))) logical() else character()
  }
  columns <- lapply(labels, as_column)
  known <- intersect(names(columns), names(types))
  with_storage(step, replace(columns, known, types[known]))
}

# Up to format 3, a `rec` had a `treatment` in place of its steps.
with_upgraded_steps <- function(rec) {
  rec <- upgrade_source(rec)
  old <- attr(rec, "treatment")
  source <- source_of(rec)
  steps <- list(
    codebook = upgrade_codebook(rec, old),
    rows = if (length(old$screen[c("bounds", "rare")] |> unlist()) > 0) {
      rare <- old$screen$rare
      list(
        kind = "rows", bounds = old$screen$bounds,
        rare = rare[!names(rare) %in% names(old$ratings)]
      )
    },
    # Up to format 3, ranks were taken after the covariates.
    covariates = if (!is.null(old$adjustment)) {
      list(
        kind = "covariates", design = old$design,
        model = upgrade_covariates(old$adjustment$model),
        coefficients = old$adjustment$coefficients
      )
    },
    ranks = if (any(c("ranked", "scales") %in% names(source))) {
      list(kind = "ranks", scales = source[["scales"]])
    }
  )
  source$treated <- source[["ranked"]]
  source[c("ranked", "scales")] <- NULL
  is_pairwise <- isTRUE(old$prorates) || skips_gaps(rec)
  settings <- list(
    missing = if (is_pairwise) "pairwise" else "mean",
    ranks = !is.null(steps$ranks), weight_type = "auto",
    ordinal = !is.null(old$ratings) || rec$p2 == 0,
    robust = !is.null(old[["table"]]), signed = is_signed(rec),
    polychoric = FALSE,
    is_weighted = !(old$is_unweighted %||% is.null(source$weights))
  )
  attributes(rec)[c("treatment", "source", "steps", "settings", "treated")] <-
    list(NULL, source, Filter(length, steps), settings, old[["table"]])
  rec
}

# Format 3 kept each rating's codes by their labels, and the categories that it
# had merged into the commonest.
upgrade_codebook <- function(rec, old) {
  columns <- unclass(rec$X)
  names <- names(columns)
  book <- new_book(names, ifelse(are_factors(columns), "category", "number"))
  book$label <- unname(c(character(), old$texts)[names])
  codes <- old$screen$codes
  for (name in intersect(names(codes), names)) {
    book <- set_entries(book, match(name, names), list(
      missing = list(coded(codes[[name]])), basis = "inferred"
    ))
  }
  for (name in intersect(names(old$ratings), names)) {
    levels <- c(old$ratings[[name]])
    rare <- old$screen$rare[[name]]
    levels <- c(levels, coded(levels[rare$commonest], rare$categories))
    is_code <- levels %in% codes[[name]]
    j <- match(name, names)
    book <- set_entries(book, j, rating_fields(list(levels[!is_code])))
    book$missing[j] <- list(c(book$missing[[j]], levels[is_code]))
  }
  step <- codebook_step(book, columns, attr(rec, "units"), old$boxes)
  for (name in intersect(names(old$screen$rare), names(step$categories))) {
    rare <- old$screen$rare[[name]]$categories
    step$categories[[name]] <- c(step$categories[[name]], rare)
  }
  step
}

upgrade_covariates <- function(model) {
  old <- model$description
  types <- ifelse(are_factors(old$templates), "category", "number")
  book <- new_book(names(old$templates), types)
  c(
    codebook_step(book, old$templates, old$units, old$boxes),
    model[c("terms", "levels")]
  )
}

# Format 1 left the kind of source to be read off these attributes.
upgrade_source <- function(rec) {
  if (!is.null(source_of(rec))) {
    return(rec)
  }
  old <- attributes(rec)
  stored <- !is.null(old$products)
  source <- if (nrow(rec$X) > 0) {
    new_source(
      if (stored) "rows_and_products" else "rows",
      weights = old$weights, gaps = gaps_in(rec$X),
      sizes = size_rows(tally_rows(old$weights, rec$n))
    )
  } else if (isTRUE(old$given)) {
    new_source("matrix")
  } else if (stored) {
    new_source("moments", size = old$effective_rows)
  } else {
    new_source("recoding")
  }
  source$products <- old$products
  attributes(rec)[c("weights", "products", "given", "effective_rows")] <- NULL
  `attr<-`(rec, "source", source)
}

# ClustOfVar's `rec` holds the same table. Its categories keep their saved
# order, which its coefficients follow, and which may come from another locale.
upgrade_clustofvar_rec <- function(rec) {
  as_column <- function(x) {
    if (is.numeric(x)) as.double(x) else factor(x, ordered = FALSE)
  }
  X <- as_frame(lapply(rec$X, as_column), .row_names_info(rec$X, 0L))
  check_intact(
    all(lengths(list(rec$g, rec$s)) == length(column_owners(X))),
    "`rec` does not match its data"
  )
  sizes <- size_rows(tally_rows(NULL, nrow(X)))
  source <- new_source("rows", gaps = gaps_in(X), sizes = sizes)
  upgrade_rec(new_rec(X, as.double(rec$g), as.double(rec$s), source))
}

# ClustOfVar's squared loading of a number can be wrong, while its correlation
# is right. Without `matsim`, its `sim` is a list of any length with no matrix.
upgrade_clustofvar_fit <- function(part) {
  corrected <- function(table) {
    squares <- cbind(table, NA)[, 2]^2
    table[, 1] <- ifelse(is.na(squares), table[, 1], squares)
    table[order(-round(table[, 1], 10)), , drop = FALSE]
  }
  part$var <- lapply(part$var, corrected)
  if (!any(vapply(part$sim, is.matrix, NA))) part["sim"] <- list(NULL)
  part
}

upgrade_moments <- function(x) {
  if (!is.null(x[["book"]])) {
    return(x)
  }
  # Format 1 did not count the rows of positive weight, nor note what was text.
  if (is.null(x[["effective"]])) {
    effective <- x$weight^2 / x$squared_weight
    x$counted <- if (x$weight > 0) x$n else 0
    x$effective <- if (is.finite(effective)) effective else x$counted
    x[c("text", "provisional", "as_is")] <- list(
      list(), character(), character()
    )
  }
  # Format 3 took ordered factors for ratings, and labels that a battery shared.
  scales <- x[["scales"]] %||% list()
  kinds <- match(lapply(scales, deparse1), lapply(scales, deparse1))
  is_ordered <- vapply(scales, \(scale) isTRUE(attr(scale, "ordered")), NA)
  levels <- lapply(scales[is_ordered | tabulate(kinds)[kinds] >= 3], c)
  x$ratings <- set_entries(
    new_book(names(levels)), seq_along(levels), rating_fields(levels)
  )
  x$book <- new_book(names(x$columns))
  new_moments(x, x$sums, x$n, x)
}

# Up to format 4, a factor analysis had no indices.
upgrade_factor_analysis <- function(fit) {
  if (is.null(fit[["kmo"]])) with_indices(fit) else fit
}
