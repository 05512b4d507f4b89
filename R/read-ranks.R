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
