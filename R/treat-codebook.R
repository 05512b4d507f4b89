# The first step: each column becomes numbers or a factor by the codebook, with
# NA for its codes and for answers outside its ends. The trained step has:
#
# * `book`: see codebook-entries.R.
# * `categories`, `units`, `boxes`: as in the description of read-learn.R.
# * `storage`, `spellings`: how the columns that were no numbers came, which
#   code for a database must know. See `with_storage()`.
# * `answers`: per numeric column, the range of its usual answers and whether
#   many gave the highest, for scales whose ends the codebook does not have.

codebook_kind <- function() {
  list(
    learn = learn_codebook, apply = apply_codebook,
    describe = function(step, rec) {
      codebook_lines(step$book, variable_names(rec))
    },
    rule = function(step, names) {
      c(entries_for(step$book, names), list(
        categories = elements_for(step$categories, names),
        is_box = names %in% step$boxes
      ))
    }
  )
}

book_of <- function(rec) step_of(rec, "codebook")$book

codebook_step <- function(book, columns, units = NULL, boxes = NULL, ...) {
  list(
    kind = "codebook", book = book, units = units, boxes = boxes,
    categories = lapply(columns[are_factors(columns)], levels), ...
  )
}

learn_codebook <- function(table, reading) {
  table <- read_by_codebook(table, reading)
  description <- table$description
  description$columns <- table$columns
  if (length(table$columns) == 0) {
    abort_faults(description$faults)
    check_size(list(rows = table$raw$rows), reading$min_variables)
  }
  table <- without_columns(table, judge_columns(
    description, table$profile, table$sizes, reading$drop, reading$min_variables
  ))
  warn_empty_rows(table$empty_rows)
  warn_outside(table$outside, table$book)
  warn_doubts(table$doubts)
  answers <- answer_ranges(table$profile, names(table$columns))
  asked <- intersect(colnames(table$usual), colnames(answers))
  answers[, asked] <- table$usual[, asked]
  step <- codebook_step(
    table$book, table$columns, description$units, table$boxes, answers = answers
  )
  table$steps$codebook <-
    with_storage(step, table$raw$columns[names(table$columns)])
  table
}

# `score_expressions()` must read the cells as the user stores them. So the
# `step` gains the `storage` of each of the `columns` that is no plain number.
# It also gains their `spellings`: per label, the cells that were tidied into
# it, such as "Yes " for "Yes".
with_storage <- function(step, columns) {
  columns <- columns[!is_bare_number(columns)]
  storage_of <- function(x) {
    types <- c(character = "text", logical = "logical")
    if (inherits(x, "haven_labelled")) types[c("double", "integer")] <-
      "labelled"
    if (is.factor(x)) "factor" else unname(types[typeof(x)])
  }
  storage <- vapply(columns, storage_of, "")
  step$storage <- storage[!is.na(storage)]
  spellings_of <- function(x, levels, categories) {
    written <- if (is.factor(x)) levels(x) else unique(x)
    labels <- label_cells(
      if (is.factor(x)) factor(written, written) else written
    )
    labels <- labels$labels[labels$codes]
    written <- as.character(unclass(written))
    is_other <- labels %in% c(names(levels), categories) & labels != written
    stats::setNames(written, labels)[which(is_other)]
  }
  texts <- names(which(storage == "text" | storage == "factor"))
  step$spellings <- Filter(length, Map(
    spellings_of, columns[texts], entries_for(step$book, texts)$levels,
    elements_for(step$categories, texts)
  ))
  step
}

answer_ranges <- function(profile, names) {
  `colnames<-`(rbind(profile$low, profile$high, 0), names)
}

# The `table` with its `book`, the `doubts` about it, and its `columns` as the
# book has them. Nothing is yet refused or said about the columns.
read_by_codebook <- function(table, reading) {
  first <- first_reading(table$raw, reading, table$weights)
  table <- c(table, first[c("book", "boxes", "description")])
  table$changed <- first$changed
  table$doubts <- first$doubts
  if (length(first$description$columns) == 0) {
    return(table)
  }
  table <- with_columns(table, first$description$columns)
  # A row of nothing but "Don't know" is no blank row of the file.
  if (all(lengths(table$book$missing) == 0)) {
    table$empty_rows <- table$profile$empty_rows
  }
  table <- without_values(table, first$declared)
  if (reading$robust || reading$warns[["robust"]]) {
    table <- read_values(table, first$declared, reading)
  }
  table <- without_values(table, setdiff(names(table$columns), first$declared))
  unsure <- unlist(lapply(table$doubts, `[[`, "columns"))
  table$book$basis[table$book$variable %in% unsure] <- "unsure"
  table
}

# The `book` of what is `declared` and stated, the `description` of the columns
# after their labels are read by it, and the names of those that this `changed`.
first_reading <- function(raw, reading, weights, is_chunk = FALSE) {
  stated <- stated_book(raw, reading$ordinal, reading$robust)
  book <- stated$book
  if (!reading$ordinal && reading$warns[["ordinal"]]) {
    warn_unread_ratings(raw, reading$codebook$variable)
  }
  declared <- NULL
  if (!is.null(reading$codebook)) {
    book <- with_declared(book, reading$codebook, raw$known)
    is_declared <- !is.na(match_names(book$variable, reading$codebook$variable))
    declared <- book$variable[is_declared]
    raw$roles[is_declared] <- "any"
    raw$roles[is_declared & book$type == "category"] <- "categorical"
  }
  raw$roles[book$type == "rating"] <- "any"
  raw <- without_raw_columns(raw, book$variable[book$type == "skip"])
  boxes <- rated_boxes(book, raw$columns)
  read <- read_labels(book, raw$columns, boxes)
  abort_codebook(names(read$unseen), paste(
    "answers that are no numbers and not among the levels, such as",
    quote_cells(unique(unlist(read$unseen)))
  ), "Add them to {.arg levels} or to {.arg missing} with {.fn update}.")
  raw$columns <- read$columns
  description <- learn_and_apply(raw, weights, is_chunk)
  given <- book$variable[book$basis == "given"]
  description$as_is <- c(description$as_is, given)
  description$as_categorical <- setdiff(description$as_categorical, declared)
  description$text[given] <- NULL
  open <- function(doubt) {
    doubt$columns <- setdiff(doubt$columns, declared)
    if (length(doubt$columns) > 0) doubt
  }
  list(
    book = book, declared = declared, description = description,
    boxes = c(boxes, description$boxes),
    changed = c(read$changed, description$boxes),
    doubts = Filter(length, lapply(stated$doubts, open))
  )
}

# Two categories have one contrast, so their order changes nothing.
warn_unread_ratings <- function(raw, declared) {
  if (sum(!is_bare_number(raw$columns)) < least_battery) {
    return()
  }
  book <- stated_book(raw, TRUE, FALSE)$book
  names <- book$variable[book$type == "rating" & lengths(book$levels) > 2]
  names <- setdiff(names, declared)
  kinds <- vapply(raw$columns[names], column_kind, "")
  warn_ordinal(names[kinds == "categorical"])
}

warn_ordinal <- function(names) {
  if (length(names) >= least_battery) {
    warn_clustvar("ordinal", c(
      "{name_columns(names, 5)}: ratings, whose order is ignored.",
      i = "A score may then measure how extreme the answers are. Give
        {.code ordinal = TRUE}, or {.code ordinal = FALSE} to keep this."
    ), columns = names)
  }
}

# The `table` with what its values show. Without `robust`, they change nothing.
read_values <- function(table, declared, reading) {
  is_time <- names(table$columns) %in% names(table$description$units)
  profile <- lapply(table$profile[c("low", "high")], replace, is_time, NA)
  cases <- case_counts(table$weights, table$sizes)
  found <- value_meanings(table$columns, cases, profile)
  if (is.null(found)) {
    return(table)
  }
  open <- setdiff(found$asked, declared)
  if (!reading$robust) {
    names <- found$asked[found$codes$column]
    table$suspected <- split(found$codes$value, names)[intersect(open, names)]
    return(table)
  }
  table$usual <- rbind(found$usual, found$has_sharp_top)
  colnames(table$usual) <- found$asked
  inferred <- with_meanings(table$book, found, open, reading$ordinal)
  table$book <- inferred$book
  table$doubts <- c(table$doubts, inferred$doubts)
  table
}

# The `table` without the codes of some of its columns, nor their answers that
# are `outside` their ends.
without_values <- function(table, names) {
  j <- match(names, names(table$columns), nomatch = 0)
  book <- entries_for(table$book, names(table$columns)[j])
  is_inside <- table$profile$low[j] >= book$low &
    table$profile$high[j] <= book$high
  suspects <- j[lengths(book$missing) > 0 | !is.na(book$low) &
      !is_inside %in% TRUE]
  read <- drop_values(table$book, table$columns[suspects])
  if (length(read$lost) == 0) {
    return(table)
  }
  changed <- names(read$lost)
  is_emptied <- vapply(
    read$columns[names(read$outside)], \(x) all(is.na(x)), NA
  )
  abort_codebook(names(which(is_emptied)), "no answer between its ends")
  entries <- function(name, values) {
    distinct <- sort(unique(values))
    cells <- tabulate(match(values, distinct))
    treated_rows("missing", name, number_labels(distinct), cells)
  }
  table <- with_treated(table, Map(entries, changed, read$lost))
  table$outside <- c(table$outside, read$outside)
  table$changed <- c(table$changed, changed)
  with_columns(table, replace(table$columns, changed, read$columns[changed]))
}

apply_codebook <- function(step, columns, context) {
  templates <- numeric_templates(names(columns))
  factors <- intersect(names(step$categories), names(columns))
  templates[factors] <- lapply(step$categories[factors], \(x) factor(NULL, x))
  book <- with_implied_levels(step, columns)
  labelled <- read_labels(book, columns, step$boxes)
  is_rated <- lengths(entries_for(book, names(labelled$unseen))$levels) > 0
  read <- apply_columns(c(list(templates = templates), step), labelled$columns)
  abort_faults(c(
    read$faults, fault("was_numeric", names(labelled$unseen)[!is_rated]),
    fault("infinite", infinite_columns(read$columns))
  ))
  read$unseen <- c(read$unseen, labelled$unseen)
  check_some_seen(read, columns, book)
  warn_unseen(read$unseen)
  numbers <- read$columns[!are_factors(read$columns)]
  dropped <- drop_values(book, numbers)
  check_not_shifted(book, numbers, dropped$outside)
  warn_outside(dropped$outside, book)
  replace(read$columns, names(numbers), dropped$columns)
}

# Per variable its text or NA, and NULL where none has one.
item_texts <- function(rec) {
  texts <- entries_for(book_of(rec), variable_names(rec))$label
  if (!all(is.na(texts))) texts
}
