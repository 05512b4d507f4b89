# A chunk on its way into `var_moments()`, and a summary on its way to a `rec`.

# The description of a chunk, with its `book`. Its `provisional` columns are
# also summed as `numbers`, and some of those have entries among the `ratings`.
read_chunk <- function(raw, weights, codebook, tally) {
  first <- first_reading(raw, plain_reading("auto", codebook), weights, TRUE)
  description <- first$description
  # Few rows prove nothing: the verdict on them waits for the whole table.
  misread <- misread_faults(description, max(tally$counted, 15))
  abort_faults(c(description$faults, misread))
  columns <- description$columns
  usual <- stated_book(raw, TRUE, TRUE)$book
  rated <- usual$variable[usual$type == "rating"]
  rated <- setdiff(intersect(rated, names(columns)), first$declared)
  factors <- names(columns)[are_factors(columns)]
  twice <- c(setdiff(description$provisional, first$declared), rated)
  twice <- intersect(factors, twice)
  is_number <- usual$variable %in% setdiff(rated, factors)
  book <- set_entries(first$book, is_number, take_entries(usual, is_number))
  dropped <- drop_values(book, columns)
  second <- set_entries(usual, usual$type == "category", list(type = "number"))
  numbers <- read_labels(second, raw$columns[twice], NULL)$columns
  numbers <- drop_values(second, numbers)
  warn_outside(c(dropped$outside, numbers$outside), book)
  if (tally$counted > 0 && length(columns) > 0) {
    warn_of_chunk(
      dropped$columns, weights, book, usual, c(twice, first$declared)
    )
  }
  fields <- list(
    columns = dropped$columns, numbers = numbers$columns, provisional = twice,
    book = book, ratings = entries_for(usual, intersect(rated, twice)),
    rated_boxes = first$boxes
  )
  replace(description, names(fields), fields)
}

# Names the codes and labels that the `usual` reading of a table would take for
# missing, and that a chunk keeps since the other chunks may not show them.
warn_of_chunk <- function(columns, weights, book, usual, settled) {
  profile <- profile_columns(columns, weights)
  warn_empty_rows(profile$empty_rows)
  cases <- if (!is.null(weights)) as.double(weights > 0)
  found <- value_meanings(columns, cases, profile)
  names <- setdiff(c(
    found$asked[found$codes$column],
    book$variable[lengths(usual$missing) > lengths(book$missing)]
  ), settled)
  if (length(names) > 0) {
    warn_clustvar("codes", c(
      "{name_columns(names, 5)}: some values seem to stand for a missing one,
       and were summed as they are.",
      i = "Make one codebook, and give it to every chunk as {.arg codebook}:
        {.code var_codebook({deparse1(table_code())})}."
    ), columns = names)
  }
}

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
  is_rating <- names(moments$columns) %in% ratings$variable
  chosen[is_rating] <- length(chosen) +
    match(names(moments$columns)[is_rating], moments$provisional)
  whole <- settle_blanks(summed[chosen], moments$text, found, from[chosen])
  columns <- whole$columns
  profile <- profile_moments(whole, moments, firsts[chosen], found$defects)
  book <- moments_book(moments, columns, ratings, reading$codebook)
  is_read <- entries_for(book, names(columns))$type != "skip"
  check_size(list(columns = columns[is_read], rows = rows), min_variables)
  categorical <- names(columns)[is_read & are_factors(columns)]
  description <- list(
    columns = columns[is_read], as_is = moments$as_is,
    text = moments$text[intersect(names(moments$text), categorical)]
  )
  dropped <- judge_columns(
    description, lapply(profile, `[`, is_read), sizes, drop, min_variables
  )
  warn_total_in_moments(moments, found$means[firsts[seq_along(chosen)]])

  kept <- is_read & !names(columns) %in% dropped
  observed <- stats::setNames(profile$observed, names(columns))[kept]
  gaps <- missing_share(observed)
  is_old <- !is.null(gaps) && is.null(moments$sums$squares)
  check_needs_no_rows(reading, "a summary of chunks")
  whole <- select_summed(whole, kept)
  kind <- "moments"
  obstacle <- if (is_old) "an earlier version of clustvar made this summary"
  if (uses_pairwise(reading, observed, obstacle)) {
    whole <- pairwise_moments(whole, moments, observed, sizes$cases)
    kind <- "pairwise_moments"
  }
  step <- codebook_step(
    book, whole$columns, moments$units, c(moments$boxes, whole$boxes)
  )
  reading$missing <- if (is_old) "mean" else reading$missing
  new_rec(
    as_frame(whole$columns, integer()), whole$means, whole$spreads,
    new_source(kind,
      products = whole$products, gaps = gaps, overlaps = whole[["overlaps"]],
      typical_share = whole[["typical_share"]], sizes = sizes
    ),
    n = rows, units = moments$units, dropped = dropped,
    steps = list(codebook = step), settings = stored_settings(reading)
  )
}

# The entries of the ratings that count as numbers in this `reading`.
ratings_in_moments <- function(moments, reading) {
  ratings <- moments$ratings
  names <- ratings$variable
  declared <- reading$codebook$variable[reading$codebook$type == "rating"]
  is_number <- reading$ordinal | names %in% declared
  if (reading$warns[["ordinal"]]) {
    warn_ordinal(names[!is_number & lengths(ratings$levels) > 2])
  }
  abort_mismatch(
    names[is_number & is.na(ratings$low)], "ordered by different levels"
  )
  take_entries(ratings, is_number)
}

# The book of the summary's `columns`, in which the `ratings` are numbers.
moments_book <- function(moments, columns, ratings, declared) {
  book <- moments$book
  is_factor <- book$variable %in% names(columns)[are_factors(columns)]
  book$type[is_factor] <- "category"
  book$type[!is_factor & book$type == "category"] <- "number"
  book <- set_entries(book, match(ratings$variable, book$variable), ratings)
  with_skipped(book, declared, "Give the codebook to {.fn var_moments}.")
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
