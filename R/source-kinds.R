# Where the numbers of a `rec` come from. Its attribute `source` is a list of
# its `kind` and of what that kind stores. Only this file looks inside, and
# src/rust/src/source.rs mirrors it. Callers ask what a source `can` do:
#
# * rows: give the training rows.
# * products: give the cross-products of the recoded columns.
# * test: give a number of rows for a test.
# * resample: be bootstrapped.
# * coefficients: express a score in its columns.
# * score: score new rows.

table_abilities <- c(
  "rows", "products", "test", "resample", "coefficients", "score"
)

source_kinds <- list(
  # A table, perhaps with `weights`, and with its columns as `treated` by the
  # steps that come after `rec$X`.
  rows = list(can = table_abilities, with_products = "rows_and_products"),
  # The same with its `products`, which spare later calls the costly part.
  rows_and_products = list(can = table_abilities),
  # A table with gaps, and the `products` of each pair on its common rows, if
  # those have `least_share` of the weight. `overlaps` has each pair's share,
  # and `typical_share` their harmonic mean.
  pairwise = list(can = table_abilities, skips_gaps = TRUE),
  # A table with gaps that is too wide for a matrix of all pairs. The engine
  # fills the gaps anew for each call, and the scores skip them.
  filled = list(
    can = table_abilities, skips_gaps = TRUE,
    gaps = "predicted from the other rows, as the table is very wide"
  ),
  # The `products` of chunks of rows.
  moments = list(can = c("products", "test", "coefficients", "score")),
  # The same, of each pair on its common rows.
  pairwise_moments = list(
    can = c("products", "test", "coefficients", "score"), skips_gaps = TRUE
  ),
  # The user's correlations as `products`.
  correlations = list(
    can = c("products", "test", "coefficients"), lacks_units = TRUE,
    origin = function(rec) {
      rows <- if (!is.na(rec$n)) paste(" over", count_of(rec$n, "row"))
      paste0("from correlations", rows)
    }
  ),
  # The user's own covariances as `products`, in their own units.
  matrix = list(
    can = "products",
    origin = function(rec) "from a matrix",
    variances = function(rec) unname(rec$s^2)
  ),
  # What was learned from rows that are gone.
  recoding = list(can = c("coefficients", "score"))
)

# Any kind may be `signed`, and may have the share of its cells that are `gaps`
# and the fields of `size_rows()`.
new_source <- function(kind, ..., sizes = NULL) {
  fields <- c(list(kind = kind, ...), sizes)
  fields[lengths(fields) > 0]
}

source_of <- function(rec) attr(rec, "source")

kind_of <- function(rec) source_kinds[[source_of(rec)$kind]]

can <- function(rec, ability) {
  is_known <- ability != "test" || !is.null(source_of(rec)[["size"]])
  is_known && ability %in% kind_of(rec)$can
}

# Correlations do not say how widely each variable varies.
lacks_units <- function(rec) isTRUE(kind_of(rec)$lacks_units)

check_can <- function(rec, ability, purpose) {
  if (!can(rec, ability)) {
    abort_clustvar("no_rows", c(
      "{purpose} needs the rows of the data, which this result does not hold.",
      i = "Compute it from the table itself. A fit from a summary has no rows,
        and nor has one after {.fn butcher::axe_data}."
    ))
  }
}

# The columns that the method saw.
source_rows <- function(rec) {
  treated <- source_of(rec)[["treated"]]
  if (!is.null(treated)) {
    as_frame(unpack_columns(treated), .row_names_info(rec$X, 0L))
  } else if (can(rec, "rows")) {
    rec$X
  }
}

# The same, with what scoring them needs of the covariates.
rows_to_rescore <- function(rec) {
  step <- adjustment_of(rec)
  with_deferred(source_rows(rec), step$deferred, cbind(1, step$design))
}

skips_gaps <- function(rec) isTRUE(kind_of(rec)$skips_gaps)

fills_gaps <- function(rec) source_of(rec)$kind == "filled"

describe_gaps <- function(rec) {
  kind_of(rec)[["gaps"]] %||%
    if (skips_gaps(rec)) "left out pair by pair" else "filled with the mean"
}

is_signed <- function(rec) isTRUE(source_of(rec)[["signed"]])

with_signs <- function(rec, signed) {
  if (signed) {
    abort_faults(fault("unsigned", variable_names(rec)[is_categorical(rec)]))
    attr(rec, "source")$signed <- TRUE
  }
  rec
}

gap_share <- function(rec) source_of(rec)[["gaps"]] %||% 0

source_weights <- function(rec) source_of(rec)[["weights"]]

# Rows of weight zero take no part in a fit, and `nobs()` of R's own models does
# not count them. A source without rows keeps their number as `unused`.
rows_used <- function(rec) {
  rec$n - sum(source_weights(rec) == 0, source_of(rec)[["unused"]])
}

stored_products <- function(rec) source_of(rec)[["products"]]

# The number of rows that a test takes a pair without gaps to have.
whole_rows <- function(rec) {
  source <- source_of(rec)
  size <- if (can(rec, "test")) source[["size"]] else NA_real_
  size / (source$design_effect %||% 1)
}

# The number of rows that a test takes a typical pair to have, given the gaps.
rows_for_tests <- function(rec) {
  whole_rows(rec) * (source_of(rec)[["typical_share"]] %||% 1)
}

source_cases <- function(rec) source_of(rec)[["cases"]]

counts_copies <- function(rec) isTRUE(source_of(rec)[["counts"]])

# Per training row, the number of cases that it is.
row_cases <- function(rec) {
  case_counts(source_weights(rec), list(counts = counts_copies(rec))) %||%
    rep(1, rec$n)
}

# The same data with its weights read as sampling weights, where that is in
# doubt, and else NULL.
other_reading <- function(rec) {
  other <- source_of(rec)[["other"]]
  if (!is.null(other)) {
    attr(rec, "source")[c(names(other), "counts")] <- c(other, FALSE)
    attr(rec, "source")$other <- NULL
    rec
  }
}

# Per variable, its homogeneity on its own.
source_variances <- function(rec) {
  variances <- kind_of(rec)$variances
  if (is.null(variances)) rep(1, rec$p) else variances(rec)
}

describe_origin <- function(rec) {
  origin <- kind_of(rec)$origin
  if (!is.null(origin)) {
    return(origin(rec))
  }
  weighted <- if (settings_of(rec)$is_weighted) "weighted "
  count_of(rec$n, paste0(weighted, "row"))
}

# Whether to store the cross-products with a result. On tall data they take
# little room beside the rows, and spare later calls a pass over those.
wants_products <- function(rec) {
  !is.null(kind_of(rec)$with_products) && 4 * length(rec$g) <= rec$n
}

with_products <- function(rec, products) {
  if (!is.null(products)) {
    stored <- list(kind = kind_of(rec)$with_products, products = products)
    attr(rec, "source")[names(stored)] <- stored
  }
  rec
}

# The same data with other `pairs` from `take_pairwise()`.
with_pairs <- function(rec, pairs) {
  fields <- c("products", "overlaps")
  attr(rec, "source")[fields] <- pairs[fields]
  rec
}

# The same data with only the variables `kept`.
select_variables <- function(rec, kept) {
  source <- source_of(rec)
  j <- which(rec$indexj %in% kept)
  if (!is.null(source[["treated"]])) {
    source$treated <- pack_columns(unclass(source_rows(rec))[kept])
  }
  source$products <- source[["products"]][j, j, drop = FALSE]
  if (!is.null(source[["overlaps"]])) {
    source$overlaps$slots <- source$overlaps$slots[kept]
  }
  X <- as_frame(unclass(rec$X)[kept], .row_names_info(rec$X, 0L))
  if (can(rec, "rows")) {
    source$gaps <- gaps_in(X)
  }
  units <- attr(rec, "units")
  units <- units[names(units) %in% names(X)]
  new_rec(X, rec$g[j], rec$s[j], source, rec$n,
    units = units, types = attr(rec, "types"), steps = steps_of(rec),
    settings = settings_of(rec), treated = attr(rec, "treated"),
    computed = attr(rec, "computed"), sources = attr(rec, "sources"),
    assay = attr(rec, "assay")
  )
}

# All that scoring new rows needs, and nothing of the training rows.
without_rows <- function(rec) {
  steps <- steps_of(rec)
  if (has_ranks(rec)) {
    steps$ranks$scales <- rank_scales(rec, summary = TRUE)
  }
  steps$covariates$design <- steps$covariates$left_out <- steps$links <- NULL
  book <- steps$codebook$book
  is_unused <- !book$variable %in% variable_names(rec)
  steps$codebook$book <- set_entries(book, is_unused, list(levels = list(NULL)))
  steps$codebook$answers <- NULL
  source <- new_source("recoding", signed = source_of(rec)[["signed"]])
  source$unused <- if (isTRUE(rows_used(rec) < rec$n)) rec$n - rows_used(rec)
  attributes(rec)[c("source", "steps", "types", "treated")] <-
    list(source, Filter(length, steps), NULL, NULL)
  rec$X <- as_frame(lapply(rec$X, `[`, 0), integer())
  rec
}

engine_source <- function(rec, columns = source_rows(rec)) {
  check_can(rec, "products", "This")
  c(source_of(rec), list(
    pending = ask_steps(steps_of(rec), "pending", variable_names(rec)),
    columns = columns, widths = tabulate(rec$indexj),
    shares = if (!is.null(stored_products(rec))) is_indicator(rec) * rec$g
  ))
}

# Columns that belong to no `rec`, such as new rows.
engine_rows <- function(columns, weights = NULL) {
  list(kind = "rows", columns = columns, weights = weights)
}

is_consistent_source <- function(rec) {
  source_of(rec)$kind %in% names(source_kinds) &&
    identical(nrow(rec$X), if (can(rec, "rows")) rec$n else 0L) &&
    (!can(rec, "test") || is_number(rows_for_tests(rec)))
}

gaps_in <- function(X) {
  gaps <- function(x) {
    values <- if (is.double(x)) stored_values(x) else x
    if (anyNA(values)) sum(is.na(values)) else 0
  }
  missing_share(1 - vapply(X, gaps, 0) / nrow(X))
}
