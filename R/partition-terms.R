# What each value of each variable adds to a score. This is the one description
# of the trained steps from which `score_table()` and `score_expressions()` are
# both written. `?score_table` says what its columns mean.

# The `rec` and the `linear` scores of a fit or a prepared step, and whether it
# `is_step`.
exported_scores <- function(x) {
  step <- trained_step(x)
  part <- check_clustvar(step$res %||% x, "x")
  check_can(part$rec, "score", "Scoring elsewhere")
  list(
    rec = part$rec, is_step = !is.null(step),
    linear = if (is.null(step)) linear_scores(part) else step_scores(step)
  )
}

# The columns of `score_table()`, with `score` and `variable` as numbers. Beside
# them are whether a row `is_gap`, the `pair` of a score and a member that it
# belongs to, the points of an `unknown` category, and per pair its `slopes` on
# the member's recoded columns. With `lists_ratings`, a rating whose every
# answer has a label gets no formula.
score_terms <- function(linear, rec, lists_ratings = TRUE) {
  cases <- value_cases(rec, lists_ratings)
  pairs <- score_members(linear, rec)
  rows <- split(seq_along(cases$variable), cases$variable)[pairs$variable]
  pair <- rep(seq_along(rows), lengths(rows))
  terms <- lapply(cases, `[`, unlist(rows, use.names = FALSE))
  slope <- pairs$slopes[pairs$before[pair] + terms$level]
  points <- replace(slope * terms$value, is.na(slope), 0)
  is_factor <- unname(is_categorical(rec))[terms$variable]
  is_centred <- !terms$is_gap | is_factor
  c(terms, list(
    score = pairs$score[pair], pair = pair,
    intercept = points - is_centred * pairs$centre[pair],
    unknown = -is_factor * pairs$centre[pair],
    coefficient = ifelse(terms$kind == "number", slope, 0),
    weight = pairs$weight[pair] * !(terms$is_gap & linear$prorates),
    slopes = unname(split(pairs$slopes, pairs$of_slope))
  ))
}

# Per pair of a `score` and a `variable` in it: its share of the score's
# `weight`, and the `centre` of its points. The pairs' `slopes` follow each
# other, with so many `before` each pair's own.
score_members <- function(linear, rec) {
  variable <- unlist(linear$members, use.names = FALSE)
  score <- rep(seq_along(linear$members), lengths(linear$members))
  widths <- tabulate(rec$indexj)
  of_slope <- rep(seq_along(variable), widths[variable])
  columns <- (cumsum(widths) - widths)[variable][of_slope] +
    sequence(widths[variable])
  slopes <- unlist(lapply(linear$coef, `[`, -1), use.names = FALSE)
  per_pair <- function(x) as.vector(rowsum(unname(x), of_slope))
  spreads <- sqrt(per_pair((slopes * rec$s[columns])^2))
  totals <- pmax(as.vector(rowsum(spreads, score)), .Machine$double.xmin)
  list(
    score = score, variable = variable, slopes = slopes, of_slope = of_slope,
    before = cumsum(widths[variable]) - widths[variable],
    centre = per_pair(slopes * rec$g[columns]), weight = spreads / totals[score]
  )
}

# A row per variable and kind of value that it can have. The row stands for a
# `value` in the recoded column of the variable that `level` numbers.
value_cases <- function(rec, lists_ratings) {
  rules <- variable_rules(rec)
  is_factor <- unname(is_categorical(rec))
  of_factor <- function(j, levels) {
    category_cases(lapply(rules, `[[`, j), j, levels)
  }
  parts <- c(
    number_cases(
      lapply(rules, `[`, !is_factor), which(!is_factor), lists_ratings
    ),
    Map(of_factor, which(is_factor), lapply(unclass(rec$X)[is_factor], levels))
  )
  cases <- do.call(Map, c(c, unname(parts)))
  lapply(cases, `[`, order(cases$variable))
}

new_cases <- function(variable, kind, value = 0, level = 1L,
                      category = NA_character_, code = NA_real_,
                      is_gap = FALSE, ...) {
  none <- NA_real_
  limits <- list(
    lower = none, upper = none, low = none, high = none, centre = none,
    scale = none
  )
  columns <- c(utils::modifyList(limits, list(...)), list(
    variable = variable, kind = kind, value = value, level = level,
    category = as.character(category), code = as.double(code), is_gap = is_gap
  ))
  lapply(columns, function(x) rep_len(unname(x), length(variable)))
}

# The `rules` are those of the numeric variables `j`.
number_cases <- function(rules, j, lists_ratings) {
  none <- list(bounds = c(-Inf, Inf), centre = NA_real_, scale = Inf)
  tail_of <- function(tail, bounds) {
    tail <- tail %||% none
    if (!is.null(bounds)) tail$bounds <- hold_within(bounds, tail$bounds)
    tail
  }
  each <- function(field) rules[[field]] %||% vector("list", length(j))
  tails <- Map(tail_of, each("tail"), each("bounds"))
  finite <- function(x) replace(x, !is.finite(x), NA)
  part <- function(field, at = 1) {
    finite(vapply(tails, function(tail) tail[[field]][at], 0))
  }
  is_labelled <- lengths(rules$levels) == rules$high - rules$low + 1
  open <- !(lists_ratings & is_labelled %in% TRUE)
  rated <- which(lengths(rules$levels) > 0)
  values <- Map(shorten_tails, rules$levels[rated], tails[rated])
  levels <- flat_codes(rules$levels, j)
  missing <- flat_codes(rules$missing, j)
  has_label <- nzchar(missing$label)
  # In a tick box, NA is an empty box.
  empty <- double(length(j))
  is_blank <- levels$label == ""
  empty[match(levels$variable[is_blank], j)] <- unlist(values)[is_blank]
  list(
    new_cases(
      j[open], "number", lower = part("bounds")[open],
      upper = part("bounds", 2)[open], low = rules$low[open],
      high = rules$high[open], scale = part("scale")[open],
      centre = replace(part("centre"), is.na(part("scale")), NA)[open]
    ),
    new_cases(
      levels$variable, "category", as.double(unlist(values)),
      category = levels$label, code = levels$code
    ),
    new_cases(
      missing$variable, ifelse(has_label, "category", "code"), is_gap = TRUE,
      category = replace(missing$label, !has_label, NA), code = missing$code
    ),
    new_cases(j, "missing", empty * rules$is_box, is_gap = !rules$is_box)
  )
}

# The labelled `codes` of each of the variables `j`, in one list of vectors.
flat_codes <- function(codes, j) {
  list(
    variable = rep(j, lengths(codes)),
    code = as.double(unlist(codes, use.names = FALSE)),
    label = as.character(unlist(lapply(codes, rlang::names2)))
  )
}

# `levels` are those of the `rule`'s categories that have a recoded column.
category_cases <- function(rule, j, levels) {
  categories <- rule$categories
  level <- match(categories, levels, match(rule$rare$commonest, levels)[1])
  # In a tick box, and with a level for it, NA is a category.
  gap <- match(c(na_category, if (rule$is_box) ""), categories)
  gap <- gap[!is.na(gap)][1]
  new_cases(
    rep(j, length(level) + 1), c(rep("category", length(level)), "missing"), 1,
    c(level, level[gap]), c(categories, NA),
    c(c(double(), rule$levels)[categories], NA),
    is_gap = c(logical(length(level)), is.na(gap))
  )
}
