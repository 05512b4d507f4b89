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

find_links <- function(table) {
  count <- length(table$columns) + 0
  screen_columns(engine_links, table, least_dominant, FALSE, count)
}

learn_links <- function(table, reading) {
  rows <- if (reading$treats_cells) find_links(table)
  if (length(rows) == 0) {
    return(table)
  }
  entries <- treated_rows(
    "unlinked", rep(names(rows), lengths(rows)), cells = 1, row = unlist(rows)
  )
  with_step(with_treated(table, list(entries)), "links", rows = rows)
}
