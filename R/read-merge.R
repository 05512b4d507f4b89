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
  scales <- do.call(c, lapply(unname(parts), `[[`, "scales"))
  ordered <- names %in% names(Filter(\(x) isTRUE(attr(x, "ordered")), scales))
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
    scales = merge_scales(scales[names(scales) %in% names[provisional]])
  )
}

# Per column, the scale that its chunks share. One of NA marks an ordered factor
# whose codes mean different things in them.
merge_scales <- function(scales) {
  merge <- function(own) {
    differs <- length(unique(own)) > 1 && isTRUE(attr(own[[1]], "ordered"))
    if (differs) structure(NA_real_, ordered = TRUE) else own[[1]]
  }
  if (length(scales) > 0) {
    lapply(split(scales, factor(names(scales), unique(names(scales)))), merge)
  }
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

# Where each summed column of `part` is among those of `merged`, or 0 if it is
# not needed: the placeholder of an empty column, or the reading that lost.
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
