# A summary from `var_moments()` as a `rec` without rows.
read_moments <- function(moments, reading, min_variables = 2, drop = FALSE) {
  rows <- if (moments$weight > 0) moments$n else 0
  check_size(list(columns = moments$columns, rows = rows), min_variables)
  sizes <- size_rows(moments, reading$weight_type)
  found <- run_engine(
    engine_standardise, moments$sums, numeric_columns(summed_columns(moments))
  )
  ratings <- ratings_in_moments(moments, reading)
  summed <- summed_columns(moments)
  from <- split(seq_along(found$means), column_owners(summed))
  firsts <- vapply(from, `[`, 0L, 1)
  # A rating is summed twice, and its numbers come last.
  chosen <- seq_along(moments$columns)
  is_rating <- names(moments$columns) %in% names(ratings)
  chosen[is_rating] <- length(chosen) +
    match(names(moments$columns)[is_rating], moments$provisional)
  whole <- settle_blanks(summed[chosen], moments$text, found, from[chosen])
  columns <- whole$columns
  profile <- profile_moments(whole, moments, firsts[chosen], found$defects)
  description <- list(
    columns = columns, text = moments$text, as_is = moments$as_is
  )
  dropped <- judge_columns(description, profile, sizes, drop, min_variables)
  warn_total_in_moments(moments, found$means[firsts[seq_along(chosen)]])

  kept <- !names(columns) %in% dropped
  observed <- stats::setNames(profile$observed, names(columns))[kept]
  gaps <- missing_share(observed)
  is_old <- !is.null(gaps) && is.null(moments$sums$squares)
  check_needs_no_rows(reading, "a summary of chunks", is_old)
  whole <- select_summed(whole, kept)
  kind <- "moments"
  obstacle <- if (is_old) "an earlier version of clustvar made this summary"
  if (uses_pairwise(reading, observed, obstacle)) {
    whole <- pairwise_moments(whole, moments, observed, sizes$cases)
    sizes <- on_common_rows(sizes, whole)
    kind <- "pairwise_moments"
  }
  treatment <- Filter(length, list(
    ratings = ratings, boxes = whole$boxes,
    prorates = if (reading$missing == "pairwise" && !is_old) TRUE
  ))
  new_rec(
    as_frame(whole$columns, integer()), whole$means, whole$spreads,
    new_source(kind, products = whole$products, gaps = gaps, sizes = sizes),
    n = rows, units = moments$units, dropped = dropped,
    treatment = if (length(treatment) > 0) treatment
  )
}

ratings_in_moments <- function(moments, reading) {
  ratings <- keep_ratings(moments[["scales"]] %||% list())
  if (reading$ordinal) {
    abort_mismatch(names(Filter(anyNA, ratings)), "ordered by different levels")
    return(ratings)
  }
  if (reading$warns[["ordinal"]]) {
    warn_unread_ratings(ratings)
  }
  NULL
}

# `whole` is from `settle_blanks()`.
select_summed <- function(whole, kept) {
  j <- which(kept[column_owners(whole$columns)])
  per_column <- c("means", "spreads", "from", "is_complement")
  whole[per_column] <- lapply(whole[per_column], `[`, j)
  whole$products <- whole$products[j, j, drop = FALSE]
  whole$columns <- whole$columns[kept]
  whole
}

# `whole` with each pair on its common rows, and each variable scaled on its
# `observed` ones.
pairwise_moments <- function(whole, moments, observed, cases) {
  least <- least_overlap(cases)
  owners <- column_owners(whole$columns)
  is_number <- numeric_columns(whole$columns)
  pairs <- run_engine(engine_pairwise_moments, moments$sums, list(
    products = whole$products, widths = tabulate(owners), from = whole$from,
    is_number = is_number, is_complement = as.integer(whole$is_complement)
  ), least$share)
  warn_thin_pairs(pairs, names(whole$columns), least$rows)
  observed <- unname(observed)[owners]
  whole$means <- whole$means / ifelse(is_number == 1, 1, observed)
  whole$spreads <- whole$spreads / sqrt(observed)
  utils::modifyList(whole, pairs)
}

# As from `profile_columns()`. `firsts` has each variable's first summed column,
# whose `defects` are right for numbers.
profile_moments <- function(whole, moments, firsts, defects) {
  categorical <- vapply(whole$columns, is.factor, NA)
  categories <- vapply(whole$columns, nlevels, 0L)
  shares <- rowsum(whole$means, column_owners(whole$columns))[, 1]
  numbers <- moments$sums$axes[5, firsts]
  list(
    defects = ifelse(categorical, pmax(0, 2 - categories), defects[firsts]),
    observed = unname(ifelse(categorical, shares * (categories > 0), numbers))
  )
}

# `c(NULL, moments)` never reaches our method, and gives a bare list.
check_not_unclassed_moments <- function(x) {
  if (is.list(x) && !is.object(x) && "squared_weight" %in% names(x)) {
    abort_clustvar("argument", c(
      "The summaries were joined as a plain list, because the first argument of
       {.fn c} was not one.",
      i = "Start from {.code var_moments(NULL)} in place of {.code NULL}."
    ))
  }
}
