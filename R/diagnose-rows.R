# Warnings about rows that may decide an answer.

name_rows <- function(rows) {
  if (length(rows) > 3) {
    count_of(length(rows), "row")
  } else {
    paste(if (length(rows) == 1) "row" else "rows", enumerate(sort(rows), ""))
  }
}

# `table` is after all its steps.
diagnose_rows <- function(table, reading) {
  is_open <- reading$warns[["robust"]]
  if (is_open && is.null(table$has_warned)) {
    warn_untreated(table, reading)
  }
  if (reading$is_of_variables && (is_open || reading$robust)) {
    if (is.null(reading$adjust)) {
      warn_trends(table$stored)
    }
    warn_straight_lines(table)
    warn_unasked_boxes(table)
  }
}

warn_total <- function(row, raw) {
  names <- raw$row_names
  name <- if (is.character(names)) paste0(", ", quote_cells(names[row]), ",")
  warn_clustvar("total", c(
    "Row {paste0(row, name)} seems to hold totals, or a second header.",
    i = "It makes all the columns correlate. Leave it out, as in
      {.code data[-{row}, ]}, and any rows of subtotals."
  ), rows = row, name = name)
}

# If shortening a column's tail would leave less than this share of its
# variance, a few values decide all its correlations.
least_variance_left <- 0.25

# Warns of the codes, long tails and linking rows that `robust = TRUE` would
# have treated. A method that has no such argument warns of codes alone.
warn_untreated <- function(table, reading) {
  codes <- table$suspected
  wild <- rows <- NULL
  if (reading$is_of_variables) {
    tails <- find_tails(table, least_plain_tail)
    is_wild <- function(tail) tail$variance_left < least_variance_left
    wild <- names(Filter(is_wild, tails))
    if (!any(are_factors(table$columns))) {
      links <- as.integer(unlist(find_links(table, reading)))
      rows <- which(tabulate(links) >= least_battery)
    }
  }
  found <- c(
    if (length(codes) > 0) {
      "{name_columns(names(codes), 5)}: {enumerate(unique(unlist(codes)), '')}
       may stand for a missing value. If so, declare it in a {.arg codebook}."
    },
    if (length(wild) > 0) {
      "{name_columns(wild, 5)}: a few cells carry most of the variance."
    },
    if (length(rows) > 0) {
      "Several columns at once are dominated by {name_rows(rows)}."
    }
  )
  if (length(found) > 0) {
    warn_clustvar("wild", c(
      "A few rows may decide this answer.",
      stats::setNames(found, rep("x", length(found))),
      i = if (reading$is_of_variables) {
        "Give {.code robust = TRUE}, or {.code robust = FALSE} to keep this."
      }
    ), columns = union(names(codes), wild), rows = rows)
  }
}

# Chunks have no rows to look at, but their sums show a total too.
warn_total_in_moments <- function(moments, means) {
  numeric <- !are_factors(moments$columns)
  axes <- variable_axes(moments)[, numeric, drop = FALSE]
  sums <- means[numeric] * axes["observed", ] * moments$weight
  votes <- is_total(axes["high", ], sums, moments$n)
  if (sum(votes) >= max(2, length(votes) / 2)) {
    warn_clustvar("total", c(
      "A row of one chunk seems to hold the totals of all the other rows.",
      i = "It makes all the columns correlate. Leave it out."
    ))
  }
}

# People who truly feel the same about every item have many neighbours who
# nearly do. So rows with one answer throughout are suspect if they are this
# many times what the rows with one and two exceptions predict, and this many
# times the rows with one.
uniform_excess <- c(of_expected = 10, of_one_exception = 3)
# Fewer such rows cannot make two traits correlate.
least_uniform <- c(rows = 10, share = 0.02)

# The rows that have no `exceptions` to one answer, if they are suspiciously
# many.
uniform_rows <- function(exceptions, table) {
  cases <- case_counts(table$weights, table$sizes) %||% rep(1, table$raw$rows)
  counts <- vapply(0:2, function(n) sum(cases[exceptions %in% n]), 0)
  expected <- (counts[2] + 1)^2 / (counts[3] + 1)
  limits <- c(uniform_excess * c(expected, counts[2]), least_uniform[["rows"]])
  is_many <- counts[1] >= least_uniform[["share"]] * sum(cases)
  if (counts[1] > max(limits) && is_many) {
    which(exceptions == 0 & cases > 0)
  }
}

# The least and the most items on which to look for rows with one answer
# throughout. People often answer fewer items alike in earnest, and more items
# only take time.
straight_items <- c(least = 10, most = 40)

warn_straight_lines <- function(table) {
  book <- entries_for(table$book, names(table$columns))
  j <- which(book$type == "rating" & book$high - book$low > 1)
  scales <- split(book$variable[j], paste(book$low[j], book$high[j]))
  items <- unlist(scales[which.max(lengths(scales))], use.names = FALSE)
  if (length(items) < straight_items[["least"]]) {
    return()
  }
  probes <- seq(1, length(items), length.out = straight_items[["most"]])
  answers <- lapply(
    table$stored[sort(items)[unique(round(probes))]], plain_column
  )
  count <- function(test) Reduce(`+`, lapply(answers, \(x) test(x) %in% TRUE))
  answered <- count(Negate(is.na))
  values <- unique(unlist(lapply(answers, unique)))
  commonest <- do.call(pmax, lapply(values, \(value) count(\(x) x == value)))
  is_enough <- answered >= straight_items[["least"]]
  rows <- uniform_rows(replace(answered - commonest, !is_enough, NA), table)
  if (length(rows) > 0) {
    warn_clustvar("uniform", c(
      "{count_of(length(rows), 'row')} give one answer to every item, far more
       than give nearly that: {enumerate(rows, '', 10)}.",
      i = "They make all the items correlate, and can join distinct traits. If
        they did not read the questions, leave them out. The field
        {.code rows} of this warning has them all."
    ), rows = rows, columns = items)
  }
}

# A tick box is blank both for people who said no and for those who were never
# asked. This warns where the second seems to be the case.
warn_unasked_boxes <- function(table) {
  columns <- table$stored[names(table$columns)]
  boxes <- names(Filter(is_tick_box, columns[are_factors(columns)]))
  if (length(boxes) < least_battery) {
    return()
  }
  ticks <- Reduce(`+`, lapply(columns[boxes], function(x) !x %in% ""))
  filter <- find_filter(columns[setdiff(names(columns), boxes)], ticks == 0)
  rows <- filter$rows %||% uniform_rows(ticks, table)
  if (length(rows) == 0) {
    return()
  }
  name <- table_name()
  chosen <- sprintf("%s[%s]", name, deparse1(boxes, ""))
  unasked <- if (is.null(filter)) {
    sprintf('rowSums(%s != "", na.rm = TRUE) == 0', chosen)
  } else {
    given <- table$raw$columns[[filter$name]][rows[1]]
    sprintf(
      "%s[[%s]] %%in%% %s", name, deparse1(filter$name),
      deparse1(as.vector(given))
    )
  }
  line <- sprintf(
    '%s <- lapply(%s, function(.b) replace(!.b %%in%% c("", NA), %s, NA))',
    chosen, chosen, unasked
  )
  rlang::warn(c(
    paste0(
      name_columns(boxes, 5), ": all blank in ", count_of(length(rows), "row"),
      if (!is.null(filter)) ", which share an answer to ",
      if (!is.null(filter)) enumerate(filter$name), "."
    ),
    i = "That links them. If those people were not asked, make it missing:",
    " " = line
  ), class = warning_classes("unasked"), columns = boxes, rows = rows,
  code = line)
}

# Looks for a filter question: one of the `columns` with an answer whose rows
# have only blank boxes, and make up most of the rows that do. Gives its `name`
# and those `rows`.
find_filter <- function(columns, is_blank) {
  for (name in names(columns)) {
    x <- as.double(plain_column(columns[[name]]))
    value <- stats::median(x[is_blank], na.rm = TRUE)
    rows <- which(x == value)
    if (length(rows) >= max(10, sum(is_blank) / 2) && all(is_blank[rows])) {
      return(list(name = name, rows = rows))
    }
  }
}
