# The step that correlates the responses behind ordered answers. It has the
# names of those `items`, and the number of `cases`. It changes no value, so the
# scores stay a formula in the answers. The file docs/algorithms.md has the
# method, under "Latent responses".

latent_kind <- function() {
  for_engine <- function(step, names) {
    list(
      kind = "latent", is_item = as.integer(names %in% step$items),
      cases = step$cases
    )
  }
  list(
    learn = learn_latent, apply = function(step, columns, context) columns,
    describe = function(step, rec) {
      items <- count_of(sum(step$items %in% variable_names(rec)), "item")
      paste0(
        "Polychoric correlations for ", items,
        if (is.null(settings_of(rec)$polychoric)) {
          ", whose coarse answers would mislead Pearson's"
        }
      )
    },
    resample = for_engine, pending = for_engine
  )
}

is_latent <- function(rec) !is.null(step_of(rec, "latent"))

# More ratings than this are no questionnaire, and would take minutes.
most_default_items <- 500

learn_latent <- function(table, reading) {
  is_asked <- isTRUE(reading$polychoric)
  obstacle <- latent_obstacle(table, reading)
  if (is_asked && !is.null(obstacle)) {
    abort_clustvar("argument", "{.code polychoric = TRUE} does not go with
      {.code {obstacle}}.", argument = "polychoric")
  }
  is_open <- is.null(reading$polychoric) && is.null(obstacle) && !reading$ranks
  items <- if (is_asked) {
    asked_items(table)
  } else if (is_open) {
    coarse_items(table)
  }
  if (length(items) == 0) {
    return(table)
  }
  with_step(table, "latent", items = items, cases = table$sizes$cases + 0)
}

# Residuals and filled gaps are no answers in ordered categories.
latent_obstacle <- function(table, reading) {
  if (!is.null(reading$adjust)) {
    "adjust"
  } else if (reading$missing == "mean" && any(table$profile$observed < 1)) {
    'missing = "mean"'
  }
}

# A data frame of the margins of those of the columns `names` that are items.
item_margins <- function(table, names) {
  if (length(names) == 0) {
    return(NULL)
  }
  rows <- engine_rows(table$columns[names], table$weights)
  found <- run_engine(engine_margins, rows, table$sizes$cases + 0)
  stats::na.omit(data.frame(name = names, found[c("information", "commonest")]))
}

# Any column of a few numbers, unless the user declared it a number.
asked_items <- function(table) {
  book <- entries_for(table$book, names(table$columns))
  is_number <- book$type == "number" & book$basis == "given"
  items <- item_margins(table, book$variable[!is_number])$name
  if (length(items) == 0) {
    abort_clustvar("argument", c(
      "{.code polychoric = TRUE} needs ratings or binary items, and the table
       has none.",
      i = "To make factors ratings, order them, or declare their {.arg levels}
        in a {.arg codebook}."
    ), argument = "polychoric")
  }
  items
}

# An item is coarse if it keeps less than this share of the information in its
# latent response. A binary item that splits people evenly keeps 64%, so only
# lopsided items are below it.
least_information <- 0.6
# An item on which more people agree is the flag of a rare event, as in a sparse
# table, and is not cut from a normal response.
most_alike_share <- 0.95
# Pearson's correlations group coarse items by their difficulty. That changes
# the clusters only if this share of the items are coarse.
least_coarse_share <- 0.25

# The items that get polychoric correlations by default: all the ratings if
# enough of them are coarse, and else none.
coarse_items <- function(table) {
  book <- entries_for(table$book, names(table$columns))
  ratings <- book$variable[book$type == "rating"]
  margins <- if (length(ratings) <= most_default_items) {
    item_margins(table, ratings)
  }
  is_coarse <- margins$information < least_information &
    margins$commonest < most_alike_share
  needed <- max(least_battery, least_coarse_share * nrow(margins))
  if (sum(is_coarse) >= needed) margins$name
}

# The same data with Pearson's correlations of the answers.
without_latent <- function(rec) {
  if (!is_latent(rec)) {
    return(rec)
  }
  attr(rec, "steps")$latent <- NULL
  found <- suppressWarnings(
    take_pairwise(engine_source(rec), source_cases(rec))
  )
  with_pairs(rec, found)
}
