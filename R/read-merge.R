# One description of the columns, from those of several summaries of chunks.

merge_descriptions <- function(parts) {
  all_names <- lapply(parts, function(part) names(part$columns))
  names <- as.character(Reduce(union, all_names))
  absent <- setdiff(names, Reduce(intersect, all_names))
  abort_mismatch(absent, "not in every chunk")
  in_any_part <- function(test) names %in% unlist(lapply(parts, test))
  is_factor <- function(part) vapply(part$columns, is.factor, NA)
  numeric <- in_any_part(function(part) {
    names(which(variable_axes(part)["observed", ] > 0 & !is_factor(part)))
  })
  settled <- in_any_part(function(part) {
    has_labels <- vapply(part$columns, function(x) any(nzchar(levels(x))), NA)
    setdiff(names(which(has_labels)), part$provisional)
  })
  ordered <- in_any_part(function(part) {
    setdiff(part$ratings$variable, part$book$variable[has_codes(part$book)])
  })
  abort_mismatch(
    names[numeric & (settled | ordered)],
    "numeric in one chunk, categorical in another"
  )
  provisional <- in_any_part(function(part) part$provisional) &
    !numeric & !settled

  columns <- numeric_templates(names)
  categorical <- in_any_part(function(part) names(which(is_factor(part))))
  for (name in names[categorical & !numeric]) {
    labels <- lapply(parts, function(part) levels(part$columns[[name]]))
    columns[[name]] <- factor(unlist(labels))[0]
  }
  text <- do.call(c, lapply(unname(parts), `[[`, "text"))
  list(
    columns = columns, units = merge_units(parts),
    text = text[!duplicated(names(text))], provisional = names[provisional],
    as_is = names[in_any_part(function(part) part$as_is)],
    book = merge_books(parts, names),
    rated_boxes = unique(unlist(lapply(parts, `[[`, "boxes"))),
    ratings = merge_ratings(parts, names[provisional])
  )
}

# The first part's book, if the others agree with all that the user declared.
merge_books <- function(parts, names) {
  book <- if (length(parts) > 0) parts[[1]]$book else new_book(names)
  for (part in parts[-1]) {
    other <- entries_for(part$book, book$variable)
    is_given <- book$basis == "given" | other$basis %in% "given"
    differs <- is_given & differing_entries(book, other) &
      book$variable %in% names
    abort_mismatch(book$variable[differs], "read by different codebooks")
  }
  book
}

# The merged entries of those of the `names` that every part took for a rating.
# A rating gets no ends if the parts give its labels different codes.
merge_ratings <- function(parts, names) {
  all <- do.call(
    Map, c(c, list(new_book(NULL)), lapply(unname(parts), `[[`, "ratings"))
  )
  ratings <- entries_for(all, intersect(names, all$variable))
  for (j in seq_along(ratings$variable)) {
    levels <- unlist(all$levels[all$variable == ratings$variable[j]])
    levels <- sort(levels[!duplicated(code_texts(levels))])
    ratings <- set_entries(ratings, j, rating_fields(list(levels)))
    if (anyDuplicated(levels) || anyDuplicated(names(levels))) ratings$low[j] <-
      NA
  }
  ratings
}

abort_mismatch <- function(names, problem) {
  if (length(names) > 0) {
    abort_clustvar("chunks", c(
      "The chunks cannot be merged.",
      x = "{name_columns(names)}: {problem}.",
      i = "Read every chunk with the same columns and types, for example with
        {.code colClasses =}."
    ), columns = names)
  }
}

merge_units <- function(parts) {
  units <- unlist(lapply(unname(parts), `[[`, "units"))
  first <- units[!duplicated(names(units))]
  unit_in <- function(part, name) {
    has_values <- variable_axes(part)["observed", name] > 0
    if (has_values) c(part$units[names(part$units) == name], "none")[[1]]
  }
  differs <- function(name) {
    any(unlist(lapply(parts, unit_in, name)) != first[name])
  }
  abort_mismatch(Filter(differs, names(first)), "in different units of time")
  first
}

# The place of each summed column of `part` among those of `merged`. It is 0 for
# a column that is no longer needed: the placeholder of an empty variable, or
# the sums as numbers of a variable that turned out to be categories.
column_places <- function(part, merged) {
  all <- summed_columns(merged)
  starts <- match(seq_along(all), column_owners(all))
  is_numeric <- !vapply(all, is.factor, NA)
  place <- function(x, as_categories, as_numbers) {
    places <- if (is.factor(x)) {
      found <- match(levels(x), levels(all[[as_categories]]))
      starts[as_categories] - 1L + found
    } else {
      starts[as_numbers]
    }
    replace(places, is.na(places), 0L)
  }
  own <- summed_columns(part)
  numbers <- which(is_numeric)[match(names(own), names(all)[is_numeric])]
  places <- Map(place, own, match(names(own), names(all)), numbers)
  unlist(places, use.names = FALSE)
}
