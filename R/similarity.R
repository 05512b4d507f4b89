#' Similarity of two variables of any type
#'
#' The squared canonical correlation: \eqn{r^2} for two numeric variables, the
#' correlation ratio \eqn{\eta^2} for one of each type, and for two categorical
#' ones the largest \eqn{r^2} that any scoring of their categories reaches.
#'
#' Missing values are [recoded][clustvar-input] as everywhere else. For two
#' categorical variables the result is the squared second singular value of
#' \eqn{n_{st} / \sqrt{n_s n_t}}, where \eqn{n_s} and \eqn{n_t} are each
#' variable's own counts.
#'
#' @param X1,X2 Two variables of the same length.
#' @return A number from 0 to 1.
#' @examples
#' mixedVarSim(wine$Fruity, wine$Flower)
#' mixedVarSim(wine$Soil, wine$Spice)
#' mixedVarSim(wine$Soil, wine$Label)
#' @export
mixedVarSim <- function(X1, X2) {
  check_given(missing(X1), "X1", "a variable")
  check_given(missing(X2), "X2", "a variable")
  pair <- list(X1 = one_variable(X1, "X1"), X2 = one_variable(X2, "X2"))
  if (length(pair$X1) != length(pair$X2)) {
    abort_clustvar("size", "{.arg X1} has {length(pair$X1)} value{?s} and
      {.arg X2} has {length(pair$X2)}: they must describe the same rows.")
  }
  source <- engine_source(read_table(pair))
  run_engine(engine_similarity, source)$similarity[1, 2]
}

one_variable <- function(x, arg) {
  columns <- split_columns(x, arg)$columns
  if (length(columns) != 1) {
    abort_argument(arg, "a single variable", x)
  }
  columns[[1]]
}
