# The first step of reading: learn a description of each column. The second is
# in read-apply.R. A description is a list of:
#
# * `templates`: per column, an empty double, or an empty factor of its
#   categories.
# * `units`: per column of times, what its numbers count.
# * `text`: per column that was text, what its labels alone do not show.
# * `boxes`: the tick boxes in which NA is an empty box too.
# * `orders`: per column that was a factor, its categories in the user's order.
# * `provisional`: the columns that more rows could show to be numeric.
# * `as_numeric`, `as_categorical`: those whose type the user chose.
# * `as_is`: those in `I()`, which are never taken for identifiers.

# `raw` is from `gather_columns()`. Rows of weight zero teach nothing. A column
# with one of the `faults` has no template.
learn_columns <- function(raw, weights = NULL, is_chunk = FALSE) {
  columns <- raw$columns
  # Wide tables are mostly bare numbers, which need no look.
  todo <- which(!is_bare_number(columns) | raw$roles == "categorical")
  plain <- list(
    templates = numeric_templates(names(columns)),
    as_numeric = names(columns)[raw$roles == "numeric"],
    as_categorical = names(columns)[raw$roles == "categorical"]
  )
  if (length(todo) == 0) {
    return(plain)
  }
  names <- names(columns)[todo]
  kinds <- vapply(columns[todo], column_kind, "", USE.NAMES = FALSE)
  coded <- kinds == "numeric" & raw$roles[todo] == "categorical"
  uncodable <- coded
  uncodable[coded] <- !vapply(columns[todo[coded]], has_whole_values, NA)
  faults <- c(
    shape_faults(names, kinds), fault("not_categorical", names[uncodable])
  )

  categorical <- todo[kinds == "categorical" | (coded & !uncodable)]
  learned <- learn_scales(columns[categorical], weights, is_chunk)
  part <- function(name) {
    parts <- lapply(learned, `[[`, name)
    parts[!vapply(parts, is.null, NA)]
  }
  templates <- plain$templates
  templates[categorical] <- part("template")
  list(
    templates = templates[!names(templates) %in% faulty_columns(faults)],
    units = time_units(columns[todo]), text = part("text"),
    boxes = names(Filter(function(text) text$is_box, part("text"))),
    orders = part("order"), provisional = names(part("provisional")),
    as_is = names[vapply(columns[todo], inherits, NA, "AsIs")],
    as_numeric = plain$as_numeric, as_categorical = plain$as_categorical,
    faults = faults
  )
}

numeric_templates <- function(names) {
  stats::setNames(rep(list(double()), length(names)), names)
}

# The categories of each of the `columns`. Neighbouring factors of a
# questionnaire often have the same levels, so those are learned once per run of
# them.
learn_scales <- function(columns, weights, is_chunk) {
  scale_of <- function(x) {
    levels <- attr(x, "levels")
    counted <- if (is.null(weights)) x else .subset(x, weights > 0)
    list(levels, tabulate(counted, length(levels)) > 0)
  }
  is_new <- !are_factors(columns)
  scales <- vector("list", length(columns))
  scales[!is_new] <- lapply(columns[!is_new], scale_of)
  for (j in which(!is_new)) {
    is_new[j] <- j == 1 || !identical(scales[[j]], scales[[j - 1]])
  }
  learned <- lapply(columns[is_new], learn_categories, weights, is_chunk)
  stats::setNames(learned[cumsum(is_new)], names(columns))
}

learn_categories <- function(x, weights, is_chunk) {
  cells <- label_cells(x)
  codes <- cells$codes
  counted <- if (is.null(weights)) codes else .subset(codes, weights > 0)
  counts <- tabulate(counted, length(cells$labels))
  used <- cells$labels[counts > 0 & !is.na(cells$labels)]
  levels <- c(used, if (is.character(x)) empty_label(cells, counts, is_chunk))
  if (is.unsorted(levels, strictly = TRUE)) {
    levels <- sort(unique(levels))
  }
  # The first cells may be headers, as far as each stands once.
  first <- utils::head(which(!is.na(cells$labels)), most_headers)
  first <- first[cumprod(counts[first] == 1) == 1]
  list(
    template = structure(integer(), levels = levels, class = "factor"),
    order = if (is.factor(x)) match(unique(used), levels),
    provisional = if (inherits(x, "haven_labelled") && !is.character(x)) TRUE,
    text = if (is.character(x)) {
      # In a box with both blanks and NA, the NA are missing answers.
      has_both <- any(counts[cells$blank] > 0) && anyNA(x)
      list(
        first = cells$labels[first], rows = if (!is_chunk) match(first, codes),
        is_box = !is_chunk && "" %in% levels && !has_both
      )
    }
  )
}

# The category of the empty cells of text, where they have one.
empty_label <- function(cells, counts, is_chunk) {
  has_blanks <- any(counts[cells$blank] > 0)
  used <- unique(cells$labels[counts > 0])
  if (is_chunk) {
    if (has_blanks) ""
  } else {
    unticked_label(used[!is.na(used)], has_blanks, anyNA(used))
  }
}

# Both steps, for the rows that are learned from. Adds their `columns` to the
# description.
learn_and_apply <- function(raw, weights, is_chunk = FALSE) {
  description <- learn_columns(raw, weights, is_chunk)
  read <- apply_columns(description, raw$columns[names(description$templates)])
  # The engine finds the infinite values of the rows that count.
  uncounted <- which(weights == 0)
  infinite <- if (length(uncounted) > 0) {
    suspects <- read$columns[infinite_columns(read$columns)]
    infinite_columns(lapply(suspects, .subset, uncounted))
  }
  description$faults <- c(description$faults, fault("infinite", infinite))
  description$columns <- read$columns[!names(read$columns) %in% infinite]
  description
}
