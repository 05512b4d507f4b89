# What a screen from read-screen.R did, or would do, as a table and in words.

# `columns` are as they were before the screen.
screen_table <- function(screen, columns) {
  entries <- function(action, part, describe) {
    found <- Map(describe, columns[names(screen[[part]])], screen[[part]])
    field <- function(name) unlist(lapply(found, `[[`, name), use.names = FALSE)
    counts <- lengths(lapply(found, `[[`, "cells"))
    list(
      action = rep(action, sum(counts)), variable = rep(names(found), counts),
      value = field("value"), cells = field("cells"),
      row = rep(NA, sum(counts))
    )
  }
  count_each <- function(x, values) tabulate(match(x, values), length(values))
  codes <- entries("missing", "codes", function(x, codes) {
    list(value = paste(codes), cells = count_each(stored_values(x), codes))
  })
  columns <- apply_screen(screen["codes"], columns)
  bounds <- entries("bounded", "bounds", function(x, bounds) {
    x <- replace(plain_column(x), screen$rows, NA)
    cells <- c(length(which(x < bounds[1])), length(which(x > bounds[2])))
    list(value = paste(signif(bounds, 6))[cells > 0], cells = cells[cells > 0])
  })
  rare <- entries("merged", "rare", function(x, rare) {
    cells <- count_each(replace(x, screen$rows, NA), rare$categories)
    list(value = rare$categories[cells > 0], cells = cells[cells > 0])
  })
  unknown <- rep(NA, length(screen$rows))
  rows <- list(
    action = rep("set aside", length(unknown)), variable = unknown,
    value = unknown, cells = unknown, row = screen$rows
  )
  types <- list(
    action = character(), variable = character(), value = character(),
    cells = integer(), row = integer()
  )
  table <- Map(c, types, rows, codes, bounds, rare)
  as_frame(table, .set_row_names(length(table$action)))
}

# For the heading of a result.
treatment_lines <- function(rec) {
  treatment <- treatment_of(rec)
  table <- treatment$table
  variables <- function(action) {
    count_of(length(unique(table$variable[table$action == action])), "variable")
  }
  codes <- unique(table$value[table$action == "missing"])
  rows <- table$row[table$action == "set aside"]
  done <- c(
    if (length(rows) > 0) paste(name_rows(rows), "set aside"),
    if (length(codes) > 0) {
      paste(enumerate(codes, ""), "read as missing in", variables("missing"))
    },
    if ("bounded" %in% table$action) paste(variables("bounded"), "bounded"),
    if ("merged" %in% table$action) {
      paste("rare categories merged in", variables("merged"))
    }
  )
  ratings <- intersect(names(treatment$ratings), variable_names(rec))
  c(
    if (length(ratings) > 0) {
      paste0(
        "Read as numbers: ", count_of(length(ratings), "rating"), ", ",
        list_names(ratings, 3), " (ordinal = FALSE undoes this)"
      )
    },
    if (length(done) > 0) {
      paste0(
        "Treated: ", paste(done, collapse = "; "),
        " (see $treated; robust = FALSE undoes this)"
      )
    }
  )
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
       value. If so, make it {.code NA}."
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
  columns <- apply_screen(screen["codes"], columns[names(screen$bounds)])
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
