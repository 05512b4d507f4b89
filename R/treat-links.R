# The step that keeps one or two rows from linking columns. See "A few rows" in
# docs/algorithms.md, and the engine's `data/screening/links.rs`.

# The step has per column the training `rows` whose cell there is left out of
# the correlations. It changes no value, and no score is without those cells.
links_kind <- function() {
  hide <- function(step, names) {
    rows <- rep(list(integer()), length(names))
    found <- match(names(step$rows), names)
    rows[found[!is.na(found)]] <- step$rows[!is.na(found)]
    list(kind = "links", rows = rows)
  }
  list(
    learn = learn_links, apply = function(step, columns, context) columns,
    describe = function(step, rec) {
      cells <- treated_by(rec, "unlinked")$row
      treated_line(if (length(cells) > 0) {
        paste(
          count_of(length(cells), "cell"), "of", name_rows(unique(cells)),
          "kept from linking variables"
        )
      })
    },
    resample = hide, pending = hide
  )
}

# A case can dominate a column only if it is this many standard deviations from
# the mean, so columns without one need not go to the engine.
least_dominant <- 4

# With less than this share of the rows, a column's pairs are taken on rows that
# may be quite unlike the whole table.
thin_share <- 0.5

find_links <- function(table, reading) {
  count <- length(table$columns) + 0
  is_thin <- table$profile$observed < thin_share & reading$missing == "pairwise"
  # On a thin column's rows, a case can dominate any other column.
  least <- if (any(is_thin)) 0 else least_dominant
  screen_columns(engine_links, table, least, FALSE, count, which(is_thin))
}

learn_links <- function(table, reading) {
  rows <- if (reading$treats_cells) find_links(table, reading)
  if (length(rows) == 0) {
    return(table)
  }
  entries <- treated_rows(
    "unlinked", rep(names(rows), lengths(rows)), cells = 1, row = unlist(rows)
  )
  with_step(with_treated(table, list(entries)), "links", rows = rows)
}
