#' Similarity of two variables of any type
#'
#' The squared canonical correlation: \eqn{r^2} for two numeric variables, the
#' correlation ratio \eqn{\eta^2} for one of each type, and for two categorical
#' ones the largest \eqn{r^2} that any scoring of their categories reaches.
#'
#' For two categorical variables it is the squared second singular value of
#' \eqn{n_{st} / \sqrt{n_s n_t}}, where \eqn{n_s} and \eqn{n_t} are each
#' variable's own counts, or with `missing = "pairwise"` those on the common
#' rows.
#'
#' @param X1,X2 Two variables of the same length.
#' @inheritParams clustvar-imperfect
#' @return A number from 0 to 1.
#' @examples
#' mixedVarSim(wine$Fruity, wine$Flower)
#' mixedVarSim(wine$Soil, wine$Spice)
#' mixedVarSim(wine$Soil, wine$Label)
#' @export
mixedVarSim <- function(X1, X2, missing = NULL, ranks = FALSE,
                        ordinal = NULL, robust = NULL, codebook = NULL) {
  reading <- check_reading(missing, ordinal, robust, ranks, codebook = codebook)
  check_given(missing(X1), "X1", "a variable")
  check_given(missing(X2), "X2", "a variable")
  pair <- list(X1 = one_variable(X1, "X1"), X2 = one_variable(X2, "X2"))
  if (length(pair$X1) != length(pair$X2)) {
    abort_clustvar("size", "{.arg X1} has {length(pair$X1)} value{?s} and
      {.arg X2} has {length(pair$X2)}: they must describe the same rows.")
  }
  similarity_matrix(read_table(pair, reading = reading))[1, 2]
}

#' Similarities of all the variables of a table
#'
#' @param data A table, or a summary from [var_moments()] or [var_cor()].
#' @inheritParams clustvar
#' @param measure `"canonical"` is the squared canonical correlation of
#'   [mixedVarSim()]. `"tschuprow"` is Tschuprow's coefficient
#'   \eqn{\sqrt{\phi^2 / \sqrt{(r - 1)(c - 1)}}}, in which a numeric variable
#'   counts as two categories, so that two numeric ones give \eqn{|r|}.
#' @return A symmetric matrix of numbers from 0 to 1.
#' @examples
#' round(similarity(wine[1:4]), 2)
#' round(similarity(wine[1:4], "tschuprow"), 2)
#' @export
similarity <- function(data, measure = "canonical",
                       weights = NULL, missing = NULL, ranks = FALSE,
                       weight_type = "auto", ordinal = NULL, robust = NULL,
                       adjust = NULL, codebook = NULL, polychoric = FALSE) {
  reading <- check_reading(
    missing, ordinal, robust, ranks, weight_type, codebook, adjust = adjust,
    polychoric = polychoric
  )
  check_given(missing(data), "data", "a table")
  measure <- check_choice(measure, c("canonical", "tschuprow"))
  rec <- read_table(data, NULL, weights, for_single_pairs(reading), "data")
  similarity_matrix(rec, measure)
}

similarity_matrix <- function(rec, measure = "canonical",
                              variables = seq_len(rec$p)) {
  tschuprow <- measure == "tschuprow"
  found <- run_engine(
    engine_similarity, engine_source(rec), as.integer(variables), tschuprow
  )
  `dimnames<-`(found$similarity, rep(list(variable_names(rec)[variables]), 2))
}

one_variable <- function(x, arg) {
  columns <- split_columns(x, arg)$columns
  if (length(columns) != 1) {
    abort_argument(arg, "a single variable", x)
  }
  columns[[1]]
}
