# The step that replaces numbers by their ranks.

ranks_kind <- function() {
  list(
    learn = function(table, reading) {
      if (!reading$ranks) {
        return(table)
      }
      table <- with_columns(table, as_ranks(table$columns, table$weights))
      with_step(table, "ranks")
    },
    apply = function(step, columns, context) {
      as_ranks(columns, scales = step$scales %||% rank_scales(context$rec))
    },
    describe = function(step, rec) "Numbers were replaced by their ranks",
    rule = function(step, names) {
      abort_clustvar("ranks", c(
        "With {.code ranks = TRUE} the scores have no formula, since a rank
         depends on all the training values.",
        i = "Use {.fn predict} to score new rows."
      ))
    },
    resample = function(step, names) step["kind"]
  )
}

has_ranks <- function(rec) !is.null(step_of(rec, "ranks"))

# What places new values among the training ones. It is as large as the table,
# so it is made when it is needed. A `summary` of it holds no row's value.
rank_scales <- function(rec, summary = FALSE) {
  rows <- engine_rows(rec$X, source_weights(rec))
  run_engine(engine_rank_scales, rows, summary)$scales
}

# The numeric `columns` as ranks: on `scales`, or among their own values.
as_ranks <- function(columns, weights = NULL, scales = NULL) {
  numeric <- !are_factors(columns)
  if (length(columns[[1]]) > 0) {
    ranks <- run_engine(engine_ranks, engine_rows(columns, weights), scales)
    columns[numeric] <- Map(
      restock, columns[numeric], ranks$stored[numeric], ranks$fills[numeric]
    )
  }
  columns
}
