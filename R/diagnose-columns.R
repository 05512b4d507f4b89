# The verdict on a table's columns. It needs all the rows, so a summary of
# chunks gets it only when it is used, and by the same rules.

# `description` has the `columns`, and `profile` their `defects` and `observed`
# shares. With `drop`, returns the names of the useless columns to leave out.
judge_columns <- function(description, profile, sizes, drop, min_variables) {
  columns <- description$columns
  names <- names(columns)
  categories <- category_counts(columns)
  if (length(description$faults) + sum(categories, profile$defects) == 0) {
    return(settle_faults(NULL, NULL, names, drop, min_variables))
  }
  misread <- misread_faults(description, sizes$cases)
  misplaced <- intersect(names[categories > 0], description$as_numeric)
  faults <- c(
    description$faults,
    fault("not_numeric", setdiff(misplaced, faulty_columns(misread))),
    misread
  )
  sound <- !names %in% faulty_columns(faults)
  defects <- defect_faults(names, sound * profile$defects, profile$observed)

  open <- sound & categories > 0 & !names %in% description$as_is
  crowded <- function(cases) {
    names[open & is_crowded(categories, cases * profile$observed)]
  }
  codes <- crowded(sizes$cases)
  text <- setdiff(names(description$text), description$as_categorical)
  has_many <- open & categories > most_numbered_categories
  many <- intersect(names[has_many], text)
  dates <- date_faults(columns, union(codes, many))
  identifiers <- fault("identifier", setdiff(codes, faulty_columns(dates)))
  suspects <- c(identifiers, dates)
  faults <- c(faults, defects)
  dropped <- settle_faults(
    faults, only_columns(suspects, codes), names, drop, min_variables
  )
  warn_suspects(only_columns(suspects, setdiff(names, dropped)))
  check_codes_in_doubt(setdiff(crowded(sizes$other$cases %||% Inf), codes))
  warn_alike_categories(columns[categories > 0 & !names %in% dropped])
  report_ticks(columns, description$text)
  dropped
}

# By chance alone, a factor and a number have the correlation ratio (categories
# - 1) / (rows - 1). With half as many categories as rows, the factor therefore
# relates to everything.
crowded_share <- 0.5
# A smaller table has that many categories without any identifier.
least_crowded <- c(categories = 9, rows = 10)

# Whether a factor has too many `categories` for its `observed` rows.
is_crowded <- function(categories, observed) {
  categories >= least_crowded[["categories"]] &
    observed > least_crowded[["rows"]] - 0.5 &
    categories >= crowded_share * observed - 1e-6
}

# Stops at any fault. With `drop`, it warns of the constant and empty columns
# and of the `codes` instead, and returns their names. `names` are those of all
# the columns.
settle_faults <- function(faults, codes, names, drop, min_variables) {
  if (!drop) {
    return(abort_faults(faults))
  }
  kinds <- vapply(faults, `[[`, "", "kind")
  abort_faults(faults[!kinds %in% c("constant", "all_missing")])
  faults <- c(faults, codes)
  dropped <- intersect(names, faulty_columns(faults))
  if (length(names) - length(dropped) < min_variables) {
    abort_faults(faults)
  }
  if (length(dropped) > 0) {
    done <- function(x) `[[<-`(x, "remedy", setdiff(x$remedy, removal_remedies))
    headline <- "{length(dropped)} column{?s} {?was/were} left out."
    rlang::warn(
      c(format_bullets(headline), fault_bullets(lapply(faults, done))),
      class = warning_classes("dropped"), columns = dropped
    )
  }
  dropped
}

warn_suspects <- function(suspects) {
  for (suspect in suspects) {
    bullets <- fault_bullets(list(suspect))
    rlang::warn(
      c(unname(bullets[1]), bullets[-1]),
      class = warning_classes(suspect$kind), columns = suspect$columns
    )
  }
}

check_codes_in_doubt <- function(columns) {
  if (length(columns) > 0) {
    otherwise <- paste(enumerate(columns), "would have too many categories")
    abort_weight_type(otherwise, columns = columns)
  }
}

warn_alike_categories <- function(factors) {
  if (length(factors) == 0) {
    return()
  }
  levels <- lapply(factors, attr, "levels")
  owners <- rep(seq_along(levels), lengths(levels))
  labels <- as.character(unlist(levels, use.names = FALSE))
  folded <- utf8::utf8_normalize(labels, map_case = TRUE, map_compat = TRUE)
  folded <- paste(owners, sub("(?<=\\pL)[.]$", "", folded, perl = TRUE))
  repeated <- which(duplicated(folded))
  if (length(repeated) > 0) {
    names <- names(levels)[unique(owners[repeated])]
    warn_clustvar("case", c(
      "{name_columns(names)}: some categories differ only by case, letter width
       or a full stop, such as
       {quote_cells(labels[folded == folded[repeated[1]]])}.",
      i = "They are kept apart. To join them, spell them alike, for example with
       {.fn tolower}."
    ), columns = names)
  }
}

warn_empty_rows <- function(rows) {
  if (length(rows) > 0) {
    warn_clustvar("empty_rows", c(
      "{length(rows)} row{?s} {?is/are} missing in every column:
       {enumerate(rows, '', 10)}.",
      i = "Such rows are kept, as missing values. Remove blank rows first."
    ), rows = rows)
  }
}
