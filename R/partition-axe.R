#' Keep only what scoring needs
#'
#' A fit holds its whole table. This method for `butcher::axe_data()`, which
#' `butcher::butcher()` calls too, removes the rows, their scores, their
#' weights and their covariates. What is left is small, and can be shared
#' without anybody's answers.
#'
#' [predict()][predict.clustvar] of new rows, `coef()`, [score_table()] and
#' [score_expressions()] give what they gave before, and the fit still prints.
#' `summary()` and the other calls that need the data stop with an error.
#'
#' Each column's mean, spread, range and categories remain. With `ranks = TRUE`
#' the training values are summed up as in a [recipe step][clustvar-imperfect],
#' so the scores change slightly.
#'
#' @param x A partition from [clustvar()], [cutreevar()] or [kmeansvar()].
#' @param verbose Whether to say how much smaller the fit has become.
#' @param ... Must be empty.
#' @return The partition.
#' @examplesIf requireNamespace("butcher", quietly = TRUE)
#' small <- butcher::axe_data(clustvar(mtcars))
#' predict(small, mtcars[1:2, ])
#' @name clustvar-axe
#' @method axe_data clustvar
#' @rawNamespace S3method(butcher::axe_data, clustvar)
axe_data.clustvar <- function(x, verbose = FALSE, ...) {
  check_no_dots(...)
  part <- check_clustvar(x)
  check_can(part$rec, "score", "Scoring")
  axed <- for_scoring_only(part)
  attr(axed, "standard") <- attr(part, "standard") %||% standard_units(part)
  # Means and sums of items need the ends of their scales.
  attr(axed$rec, "steps")$codebook$answers <- usual_answers(part$rec)
  # A call that `do.call()` made holds the table itself.
  axed["call"] <- list(NULL)
  if (check_flag(verbose)) {
    inform_clustvar("axed", "The fit went from
      {format_bytes(utils::object.size(x))} to
      {format_bytes(utils::object.size(axed))}.")
  }
  axed
}

# The `part` without anything of its training rows.
for_scoring_only <- function(part) {
  part$rec <- without_rows(part$rec)
  part[c("scores", "treated")] <- list(NULL)
  attr(part, "tree") <- NULL
  `class<-`(part, setdiff(class(part), "clustvar_lazy"))
}
