# What is done about missing values. `observed` has each column's share of
# values, by its name.

missing_share <- function(observed) {
  share <- 1 - mean(observed)
  if (share > 1e-12) share
}

# Whether to take each pair on its common rows. Gaps take the mean instead if
# there is an `obstacle`, which is the reason in words.
uses_pairwise <- function(reading, observed, obstacle = NULL) {
  if (is.null(missing_share(observed))) {
    return(FALSE)
  }
  pairwise <- reading$missing == "pairwise"
  if (pairwise && !is.null(obstacle)) {
    inform_clustvar("mean", c(
      "Missing values take their column's mean, since {obstacle}.",
      i = 'Give {.code missing = "mean"} to say that this is meant.'
    ))
  } else if (reading$warns[["missing"]]) {
    warn_of_gaps(observed, obstacle)
  }
  pairwise && is.null(obstacle)
}

# Filling this share of a column with its mean takes about as much off each of
# its squared correlations.
telling_gap_share <- 0.1

warn_of_gaps <- function(observed, obstacle) {
  gappy <- names(observed)[observed < 1 - telling_gap_share - 1e-12]
  if (length(gappy) > 0) {
    warn_clustvar("gaps", c(
      "{name_columns(gappy, 10)}: over a tenth of the values are missing, and
       take the mean.",
      i = "Variables may then cluster by when they are missing.",
      i = if (is.null(obstacle)) {
        'Give {.code missing = "pairwise"}, or {.code missing = "mean"} to keep
         this.'
      } else {
        'Give {.code missing = "mean"} to keep this.'
      }
    ), columns = gappy)
  }
}

# On fewer common rows, a correlation has a standard error above a third.
least_common_rows <- 10

# The fewest `rows` that a pair must have in common, which in a small table is a
# quarter of its `cases`. The engine compares shares of the weight, so that
# `share` is half a row less, to be safe from rounding.
least_overlap <- function(cases) {
  rows <- ceiling(max(3, min(least_common_rows, cases / 4)))
  list(rows = rows, share = (rows - 0.5) / cases)
}

# The `recoding` of the observed cells of the engine's `rows`, which are so many
# `cases`. With it come the `products` of pairwise deletion, unless the table is
# so wide that the engine fills its gaps instead, and nothing `needs_pairs`.
take_pairwise <- function(rows, cases, needs_pairs = TRUE) {
  least <- least_overlap(cases)
  remedy <- 'Taking gaps pair by pair needs the whole correlation matrix. With
    {.code missing = "mean"}, they take their column\'s mean instead.'
  found <- run_engine(
    engine_pairwise, rows, least$share, needs_pairs,
    memory_remedy = remedy
  )
  warn_thin_pairs(found$pairs, names(rows$columns), least$rows)
  c(found$pairs, list(recoding = found$recoding, least_share = least$share))
}

# With filled gaps a pair counts as having the smaller of its two `observed`
# shares of the rows. This is the harmonic mean of that over all pairs.
typical_filled_share <- function(observed) {
  partners <- rev(seq_along(observed)) - 1
  1 / stats::weighted.mean(1 / sort(observed), partners)
}

warn_thin_columns <- function(observed, cases) {
  least <- least_overlap(cases)
  thin <- names(observed)[observed < least$share]
  if (length(thin) > 0) {
    warn_clustvar("overlap", c(
      "{name_columns(thin, 5)}: fewer than {least$rows} values.",
      i = "Such a column counts as unrelated to all the others."
    ), columns = thin)
  }
}

warn_thin_pairs <- function(pairs, names, least) {
  if (isTRUE(pairs$thin_pairs > 0)) {
    pair <- names[pairs$first_thin]
    warn_clustvar("overlap", c(
      "{pairs$thin_pairs} pair{?s} of columns {?has/have} fewer than {least}
       rows in common, such as {enumerate(pair)}.",
      i = "Such a pair counts as unrelated."
    ), columns = pair, pairs = pairs$thin_pairs)
  }
}
