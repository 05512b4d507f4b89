# The step that shortens long tails, and keeps the order of the values. See "A
# few rows" in docs/algorithms.md, and the engine's `data/screening/tails.rs`.

# The step has the `tails` of each column that it shortens.
tails_kind <- function() {
  list(
    learn = learn_tails,
    apply = function(step, columns, context) {
      change_columns(columns, step$tails, function(x, tail) {
        change_values(x, function(values) shorten_tails(values, tail))
      })
    },
    describe = function(step, rec) {
      treated_line(
        count_treated(rec, "shortened", "long tails shortened in %s")
      )
    },
    rule = function(step, names) list(tail = elements_for(step$tails, names))
  )
}

shorten_tails <- function(values, tail) {
  values <- hold_within(values, tail$bounds)
  if (is.infinite(tail$scale)) {
    return(values)
  }
  tail$centre + tail$scale * asinh((values - tail$centre) / tail$scale)
}

# A kurtosis is at most the square of the farthest standard score. So the
# engine's limit of 12 needs a value at least this far out.
least_long_tail <- sqrt(12)
# Without `robust`, a long tail gets a warning only if a value is this many
# standard deviations out.
least_plain_tail <- 5

find_tails <- function(table, least) {
  types <- entries_for(table$book, names(table$columns))$type
  found <- screen_columns(engine_tails, table, least, types != "number")
  lapply(found, function(x) {
    list(bounds = x[1:2], centre = x[3], scale = x[4], variance_left = x[5])
  })
}

learn_tails <- function(table, reading) {
  tails <- if (reading$treats_cells && !reading$ranks) {
    find_tails(table, least_long_tail)
  }
  if (length(tails) == 0) {
    return(table)
  }
  entry <- function(name, tail) {
    values <- stored_values(table$columns[[name]])
    is_wild <- values < tail$bounds[1] | values > tail$bounds[2]
    treated_rows(
      "shortened", name, signif(tail$scale, 6), sum(is_wild, na.rm = TRUE)
    )
  }
  table <- with_treated(table, Map(entry, names(tails), tails))
  table <- with_step(table, "tails", tails = lapply(tails, `[`, 1:3))
  table$changed <- c(table$changed, names(tails))
  with_columns(table, tails_kind()$apply(table$steps$tails, table$columns))
}
