# What the step of treat-screen.R did, or would do, as a table and in words.

# `columns` are as they were before the screen.
screen_table <- function(screen, columns) {
  bounded <- function(name, bounds) {
    x <- replace(plain_column(columns[[name]]), screen$rows, NA)
    cells <- c(length(which(x < bounds[1])), length(which(x > bounds[2])))
    treated_rows(
      "bounded", name, signif(bounds, 6)[cells > 0], cells[cells > 0]
    )
  }
  merged <- function(name, rare) {
    x <- replace(columns[[name]], screen$rows, NA)
    cells <- tabulate(match(x, rare$categories), length(rare$categories))
    treated_rows("merged", name, rare$categories[cells > 0], cells[cells > 0])
  }
  c(
    list(treated_rows("set aside", row = screen$rows)),
    Map(bounded, names(screen$bounds), screen$bounds),
    Map(merged, names(screen$rare), screen$rare)
  )
}

# For the heading of a result.
treatment_line <- function(table) {
  variables <- function(action) {
    count_of(length(unique(table$variable[table$action == action])), "variable")
  }
  rows <- table$row[table$action == "set aside"]
  done <- c(
    if (length(rows) > 0) paste(name_rows(rows), "set aside"),
    if ("bounded" %in% table$action) paste(variables("bounded"), "bounded"),
    if ("merged" %in% table$action) {
      paste("rare categories merged in", variables("merged"))
    }
  )
  if (length(done) > 0) {
    paste0(
      "Treated: ", paste(done, collapse = "; "),
      " (see $treated; robust = FALSE undoes this)"
    )
  }
}

name_row <- function(row, names) {
  name <- if (is.character(names)) paste0(", ", quote_cells(names[row]), ",")
  paste0(row, name)
}

name_rows <- function(rows) {
  if (length(rows) > 3) {
    count_of(length(rows), "row")
  } else {
    paste(if (length(rows) == 1) "row" else "rows", enumerate(rows, ""))
  }
}

# Where the screen is not applied. A method without the argument `robust` hears
# only of what is surely a fault in the table.
warn_unscreened <- function(screen, columns, row_names, has_argument) {
  if (length(screen$foreign) > 0) {
    row <- screen$foreign[1]
    return(warn_clustvar("total", c(
      "Row {name_row(row, row_names)} stands apart in most columns, as a row of
       totals or a second header does.",
      i = "It makes them all correlate. Leave it out, as in
        {.code data[-{row}, ]}, and any rows of subtotals."
    ), rows = row))
  }
  wild <- if (has_argument) wild_columns(screen, columns)
  rows <- if (has_argument) wild_rows(screen$rows, columns)
  found <- c(
    if (length(screen$codes) > 0) {
      "{name_columns(names(screen$codes), 5)}:
       {enumerate(unique(unlist(screen$codes)), '')} may stand for a missing
       value. If so, declare it in a {.arg codebook}."
    },
    if (length(wild) > 0) {
      "{name_columns(wild, 5)}: a few cells carry most of the variance."
    },
    if (length(rows) > 0) {
      "Several columns at once are dominated by {name_rows(rows)}."
    }
  )
  if (length(found) > 0) {
    names <- union(names(screen$codes), wild)
    warn_clustvar("wild", c(
      "A few rows may decide this answer.",
      stats::setNames(found, rep("x", length(found))),
      i = if (has_argument) {
        "Give {.code robust = TRUE}, or {.code robust = FALSE} to keep this."
      }
    ), columns = names, rows = rows)
  }
}

# The columns that their bounds would cost over half of their variance.
wild_columns <- function(screen, columns) {
  columns <- columns[names(screen$bounds)]
  if (length(columns) > 0) {
    spreads <- function(x) profile_columns(x, NULL)$recoding$spreads
    kept <- spreads(apply_screen(screen["bounds"], columns)) / spreads(columns)
    names(columns)[kept^2 < 0.5]
  }
}

# Those of the `rows` whose dominant cells add up to the variance of a whole
# column, so that each makes a component on its own.
wild_rows <- function(rows, columns) {
  if (length(rows) > 0) {
    numbers <- columns[!are_factors(columns)]
    recoding <- profile_columns(numbers, NULL)$recoding
    makes_component <- function(row) {
      distances <- vapply(numbers, `[`, 0, row) - recoding$means
      shares <- (distances / recoding$spreads)^2 / length(numbers[[1]])
      sum(shares[which(shares >= 0.2)]) >= 1
    }
    Filter(makes_component, rows)
  }
}

# Chunks have no rows to screen. A row of totals is half of its column's sum, or
# a third beside subtotals, and may have been rounded.
warn_total_in_moments <- function(moments, means) {
  numeric <- !are_factors(moments$columns)
  axes <- variable_axes(moments)[, numeric, drop = FALSE]
  sums <- means[numeric] * axes["observed", ] * moments$weight
  is_part <- function(part) {
    abs(part * axes["high", ] - sums) < 0.005 * abs(sums)
  }
  votes <- (moments$n >= 5 & is_part(2)) | (moments$n >= 10 & is_part(3))
  # In a binary column, two ones would pass for a row and its total.
  votes <- votes & axes["high", ] != 1
  if (sum(votes, na.rm = TRUE) >= max(2, length(votes) / 2)) {
    warn_clustvar("total", c(
      "A row of one chunk seems to hold the totals of all the other rows.",
      i = "It makes all the columns correlate. Leave it out."
    ))
  }
}
