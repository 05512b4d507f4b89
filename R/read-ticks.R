# Tick boxes: text with one value, where an empty cell means "not ticked".

# The category of the empty cells, if the text with these `labels` is a box.
# Some file readers turn a blank into NA.
unticked_label <- function(labels, has_blanks, has_gaps) {
  if (length(labels) == 1 && (has_blanks || has_gaps)) ""
}

is_tick_box <- function(x) nlevels(x) == 2 && "" %in% levels(x)

report_ticks <- function(columns, text) {
  boxes <- names(Filter(is_tick_box, columns[names(text)]))
  if (length(boxes) > 0) {
    inform_clustvar("ticks", "{name_columns(boxes, 10)}: read as tick boxes, in
      which an empty cell is a category.", columns = boxes)
  }
}

# A single chunk cannot tell whether its blank cells are empty tick boxes or
# missing answers, so it keeps them as a category. This decides that for the
# merged chunks. `found` has the `products`, `means` and `spreads` of the summed
# columns, and `from` has each variable's places among those.
settle_blanks <- function(columns, text, found, from) {
  is_complement <- lapply(lengths(from), logical)
  blank <- boxes <- character()
  is_text <- names(columns) %in% names(text) & are_factors(columns)
  for (j in which(is_text)) {
    levels <- levels(columns[[j]])
    labels <- setdiff(levels, "")
    has_gaps <- sum(found$means[from[[j]]]) < 1 - 1e-12
    settled <- sort(c(labels, unticked_label(labels, "" %in% levels, has_gaps)))
    blank <- c(blank, if (length(settled) < length(levels)) names(columns)[j])
    is_box <- "" %in% settled && !(has_gaps && "" %in% levels)
    boxes <- c(boxes, if (is_box) names(columns)[j])
    first <- from[[j]][1]
    # An empty box that was read as NA has no summed column. Its indicator is 1
    # minus that of the tick.
    is_complement[[j]] <- !settled %in% levels
    from[[j]] <- from[[j]][match(settled, levels, nomatch = 1L)]
    columns[[j]] <- factor(character(), settled)
    if (length(settled) == 0) {
      from[[j]] <- first
      is_complement[[j]] <- FALSE
    }
  }
  report_text_repairs(blank, guessed = NULL)
  from <- unlist(from, use.names = FALSE)
  is_complement <- unlist(is_complement, use.names = FALSE)
  c(select_recoded(found, from, is_complement), list(
    columns = columns, boxes = boxes, from = from, is_complement = is_complement
  ))
}

select_recoded <- function(found, from, is_complement) {
  means <- found$means[from]
  spreads <- found$spreads[from]
  products <- found$products[from, from, drop = FALSE]
  for (j in which(is_complement)) {
    means[j] <- 1 - means[j]
    factor <- -spreads[j] / sqrt(means[j])
    spreads[j] <- sqrt(means[j])
    products[j, ] <- factor * products[j, ]
    products[, j] <- factor * products[, j]
  }
  list(products = products, means = means, spreads = spreads)
}
