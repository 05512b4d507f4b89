# The step that sets aside the rows that are no observations: totals, and a
# second header. They are still scored, so the trained step has:
#
# * `bounds`: per column in which only they are far out, the least and the most
#   that a value counts as.
# * `rare`: per column, the `categories` that only they have, which count as the
#   `commonest` one.

rows_kind <- function() {
  list(
    learn = learn_rows, apply = apply_rows,
    describe = function(step, rec) {
      rows <- treated_by(rec, "set aside")$row
      treated_line(c(
        if (length(rows) > 0) paste(name_rows(rows), "set aside"),
        count_treated(rec, "bounded", "%s bounded"),
        count_treated(rec, "merged", "rare categories merged in %s")
      ))
    },
    rule = function(step, names) {
      list(
        bounds = elements_for(step$bounds, names),
        rare = elements_for(step$rare, names)
      )
    }
  )
}

learn_rows <- function(table, reading) {
  if (!reading$robust && !reading$warns[["robust"]]) {
    return(table)
  }
  counted <- table$weights %||% rep(1, table$raw$rows)
  rows <- c(total_rows(table), second_headers(table$columns))
  rows <- sort(unique(rows[counted[rows] > 0]))
  if (length(rows) == 0) {
    return(table)
  }
  if (!reading$robust) {
    warn_total(rows[which.max(row_sizes(table$columns)[rows])], table$raw)
    return(replace(table, "has_warned", TRUE))
  }
  before <- table$profile
  table$weights <- replace(counted, rows, 0)
  tally <- tally_rows(table$weights, length(counted))
  table$sizes <- size_rows(tally, reading$weight_type)
  table <- with_columns(table, table$columns)
  step <- list(
    bounds = bounds_beside(before, table$profile, names(table$columns)),
    rare = Filter(
      length, lapply(table$columns, empty_categories, table$weights)
    )
  )
  table$changed <- c(table$changed, names(step$bounds), names(step$rare))
  table <- with_treated(table, list(treated_rows("set aside", row = rows)))
  table <- with_step(table, "rows", bounds = step$bounds, rare = step$rare)
  table <- with_columns(table, apply_rows(step, table$columns))
  without_defects(table, "nearly_constant", reading)
}

# A total is between these multiples of the sum of the other rows. It may be
# rounded, and it may cover a few rows that the table lacks.
total_ratios <- c(0.97, 1.25)
# Beside subtotals, a total is half the sum of the other rows. A large row can
# be near that by chance, so only rounding is allowed for.
subtotal_tolerance <- 0.005
# Among fewer rows, an ordinary one can be as large as that.
least_summed_rows <- c(total = 5, subtotals = 10)

# Per column, whether its `high`est value is the total of the other rows.
is_total <- function(high, sums, rows) {
  ratios <- high / (sums - high)
  is_sum <- rows >= least_summed_rows[["total"]] &
    ratios > total_ratios[1] & ratios < total_ratios[2]
  is_half <- rows >= least_summed_rows[["subtotals"]] &
    abs(ratios - 0.5) < subtotal_tolerance
  # In a binary column, two ones would pass for a row and its total.
  ((is_sum | is_half) & high != 1) %in% TRUE
}

# A row that is the total of most numeric columns, and the rows of subtotals.
total_rows <- function(table) {
  numbers <- table$columns[!are_factors(table$columns)]
  count <- table$raw$rows
  is_plain <- is.null(table$weights) && length(numbers) == length(table$columns)
  if (length(numbers) < 2) {
    return(NULL)
  }
  profile <- if (is_plain) table$profile else profile_columns(numbers, NULL)
  sums <- profile$recoding$means * profile$observed * count
  votes <- which(is_total(profile$high, sums, count))
  if (length(votes) < max(2, length(numbers) / 2)) {
    return(NULL)
  }
  tops <- vapply(numbers[votes], function(x) which.max(plain_column(x)), 0L)
  total <- which.max(tabulate(tops))
  if (sum(tops == total) < max(2, length(numbers) / 2)) {
    return(NULL)
  }
  sizes <- row_sizes(numbers[votes][tops == total])
  ranked <- order(-sizes)[-1]
  parts <- cumsum(sizes[ranked]) / sizes[total]
  # With subtotals, the other rows add up to twice the total, but for rounding.
  has_subtotals <- sum(sizes[ranked]) > 1.9 * sizes[total]
  c(total, if (has_subtotals) ranked[seq_len(which.min(abs(parts - 1)))])
}

# Per row, the sum of its values as shares of each column's highest.
row_sizes <- function(columns) {
  share <- function(x) {
    x <- plain_column(x)
    replace(x / max(abs(x), na.rm = TRUE), is.na(x), 0)
  }
  none <- double(length(columns[[1]]))
  Reduce(function(sum, x) sum + share(x), columns[!are_factors(columns)], none)
}

# In a column where more of the cells than this are unique, as in free text, a
# unique first cell is no sign of a header.
most_unique_share <- 1 / 16

# The first rows that are further headers. In most columns such a row has a text
# that no other row has, while the rows below it repeat a few answers.
second_headers <- function(columns) {
  rows <- seq_len(min(most_headers, length(columns[[1]])))
  are_unique <- function(x) {
    counts <- tabulate(x, nlevels(x))
    counts[.subset(x, rows)] %in% 1 &
      sum(counts == 1) <= most_unique_share * length(x)
  }
  votes <- Reduce(`+`, lapply(columns[are_factors(columns)], are_unique), 0)
  rows[cumprod(votes > max(2, length(columns) / 2)) == 1]
}

# A row that was set aside is still scored, and its huge values are held within
# bounds for that. They lie a quarter of the range beyond the other rows.
# `before` and `after` are the columns' profiles with and without the rows set
# aside.
bounds_beside <- function(before, after, names) {
  reach <- (after$high - after$low) / 4
  lower <- ifelse(before$low < after$low - reach, after$low - reach, -Inf)
  upper <- ifelse(before$high > after$high + reach, after$high + reach, Inf)
  j <- which(is.finite(lower) | is.finite(upper))
  stats::setNames(Map(c, lower[j], upper[j]), names[j])
}

empty_categories <- function(x, weights) {
  counts <- if (is.factor(x)) tabulate(.subset(x, weights > 0), nlevels(x))
  if (any(counts == 0)) {
    list(
      categories = levels(x)[counts == 0],
      commonest = levels(x)[which.max(counts)]
    )
  }
}

apply_rows <- function(step, columns, context) {
  columns <- change_columns(columns, step$bounds, function(x, bounds) {
    change_values(x, function(values) hold_within(values, bounds))
  })
  change_columns(columns, step$rare, function(x, rare) {
    kept <- setdiff(levels(x), rare$categories)
    codes <- match(levels(x), kept, match(rare$commonest, kept))
    structure(codes[x], levels = kept, class = "factor")
  })
}

hold_within <- function(values, bounds) pmin(pmax(values, bounds[1]), bounds[2])
