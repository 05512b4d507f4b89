#' Ratings, gaps, outliers and weights
#'
#' These arguments say how a table becomes correlations. A result remembers
#' them, so `predict()`, [stability()] and `summary()` follow them.
#'
#' [clustvar()], [step_clustvar()] and [factor_analysis()] take gaps pair by
#' pair, read ratings as numbers, and keep a few rows from deciding the answer.
#' The functions that come from ClustOfVar and PCAmixdata do none of these
#' unless you ask. There `missing`, `ordinal` and `robust` are `NULL`, which
#' acts as `"mean"` or `FALSE` does, but warns where that matters. With `signed`
#' or `adjust`, such an `ordinal` acts as `TRUE`.
#'
#' @param codebook What the columns are, for all or some of them: see
#'   [var_codebook()]. It overrules `ordinal` and `robust`.
#' @param missing `"pairwise"` takes each pair of variables on the rows that
#'   both have, or in a very wide table predicts the gaps. `"mean"` fills them
#'   with the mean. See [clustvar-imperfect].
#' @param ranks Whether to replace numbers by their ranks, which gives
#'   Spearman's correlations.
#' @param polychoric Whether ratings and binary items are correlated as the
#'   normal responses behind them. `NULL` does so where Pearson's correlations
#'   would mislead. See [clustvar-imperfect].
#' @param weight_type Whether `weights` are `"counts"` of identical rows, or
#'   `"sampling"` weights as from a survey. `"auto"` takes whole numbers as
#'   counts, and stops if that decides a verdict.
#' @param ordinal Whether ratings count as numbers: ordered factors, and what
#'   else [var_codebook()] takes for one.
#' @param robust Whether to infer codes for missing values and the ends of
#'   scales from the values, and to keep a few rows from deciding the answer.
#'
#' @section Ratings and codes:
#' [var_codebook()] has the rules by which a column is a number, a rating or a
#' category, and by which a value is missing. New rows may hold a rating as
#' text, a factor, labelled values or its codes.
#'
#' @section A few rows:
#' `robust = TRUE` may keep a few rows from linking columns, but it never erases
#' a column, a category or the order of the values. It does nothing on most
#' clean tables. The field `treated` of a result has a row for each `action`,
#' with the `variable`, `value` and number of `cells`, or the `row`.
#' * `"missing"`: the codebook took these cells for missing.
#' * `"shortened"`: a number whose kurtosis is above 12 becomes
#'   `m + s * asinh((x - m) / s)`, with `m` its median. The `value` `s` is the
#'   largest that brings the kurtosis down to 12, so ordinary values hardly
#'   move. Before that, up to 2% of the `cells` are held at three times the
#'   distance of the farthest other one. Ratings stay as they are. Coefficients
#'   apply to the shortened values.
#' * `"unlinked"`: the row carries a fifth of the variance of this column and
#'   of another, and fewer than three rows stand out in both. The cell is left
#'   out of the correlations, but it counts in the row's score.
#' * `"set aside"`: a row of totals or subtotals, or a second header, takes no
#'   part in the fit. It is still scored.
#'
#' New rows and bootstrap samples get the codes and tails of the training rows.
#' A summary from [var_moments()] or [var_cor()] has no rows, and is used as it
#' is. [drop_redundant()] and outside variables have only the first and the last
#' of these actions.
#'
#' Two kinds of rows link many columns, and may yet be honest answers. So they
#' are kept, and a warning has their numbers in its field `rows`: people who
#' give one answer to all of ten or more ratings with the same ends, and people
#' whose tick boxes, as text or factors, are all blank, as behind a filter
#' question.
#'
#' If most columns follow their own last value, with an autocorrelation over
#' 0.9, a warning advises [diff()]. `robust = FALSE` silences it.
#'
#' @section Missing values:
#' Filling in the mean weakens a variable's correlations, and makes categorical
#' variables with the same gaps look related. It is ClustOfVar's rule. Unless
#' you asked for it, it warns when a column misses over a tenth of its values.
#'
#' `"pairwise"` gives `cor(x, use = "pairwise")` for numbers, and takes a
#' categorical pair from its contingency table on the common rows.
#' * A pair with fewer than ten common rows counts as unrelated, with a warning:
#'   its correlation would have a standard error above 1/3. In a table of under
#'   40 rows the limit is a quarter of them, and at least three. A pair of which
#'   one is constant on the common rows is unrelated too.
#' * Tests of chance take each pair on its own number of rows. A variable with
#'   under half the rows of the fullest one joins a cluster only if it is
#'   clearly related to another variable.
#' * The matrix can have negative eigenvalues. It is used as it is, and the tree
#'   is still exact. Only [factor_analysis()] repairs it, with a warning.
#' * A cluster's score comes from the members that a row has, scaled up to the
#'   whole cluster: a row with one high answer scores as a row with all of them
#'   high. It is `NA` for a row that has none, and 0 in the recipe step. In
#'   [pcamix()] and [factor_analysis()], a gap adds nothing to a score.
#' * It needs the whole matrix. Where that does not fit in memory, the call
#'   stops.
#'
#' @section Gaps in very wide tables:
#' With over 2,000 columns, and over four per row, that matrix would take far
#' longer than the fit. `"pairwise"` then predicts each gap from the column's
#' other cells and the way the rows resemble each other in all the columns.
#' `print()` says so. Only the table's shape decides this.
#' * Unlike the mean, this keeps a cluster together when some of its members
#'   miss a whole batch of rows.
#' * The predictions serve only the correlations. Scores still come from the
#'   members that a row has.
#' * A column with fewer values than a pair needs is unrelated to all, with a
#'   warning. Tests of chance give a pair the rows of its emptier column.
#' * [similarity()] and [drop_redundant()] judge single pairs, so they always
#'   take those on their common rows.
#' * A value that is missing because it is low, as below a limit of detection,
#'   is predicted too high. Fill such gaps by your own model first.
#' * A sparse table is made dense.
#'
#' @section Polychoric correlations:
#' Pearson's correlation of two coarse items is limited by their margins, so
#' items cluster by how often they are endorsed. The polychoric correlation is
#' that of the normal responses which the answers cut into steps. With a number
#' or a factor, an item has its polyserial correlation.
#'
#' [clustvar()], [as_clustvar()] and [factor_analysis()] use them by default if
#' a quarter of the ratings, and at least three, keep under 60% of the
#' information of their responses. A binary item does so when under a third give
#' one of its answers. `print()` then says so.
#' * Items on which 95% agree do not count towards that. Indicators of one
#'   factor, of which three or more are never 1 together, are no items. Nor is a
#'   factor that the [codebook][var_codebook] has as a category.
#' * The default is Pearson's with `ranks`, `adjust`, filled gaps, or over 500
#'   ratings. With `robust = FALSE`, plain numbers are not known as ratings.
#' * `TRUE` takes every column of up to 11 different numbers for an item, unless
#'   it is declared a number. It goes with neither `adjust` nor filled gaps.
#' * The matrix can be indefinite, and is handled as for `"pairwise"`. Tests of
#'   chance allow for its larger errors.
#' * Loadings, shares of variance and the correlations of the clusters are those
#'   of the latent responses. Scores apply the same weights to the standardised
#'   answers, and reliabilities are those of the answers.
#'
#' @section Ranks:
#' A value's rank is the share of the weight below it, plus half of that on it.
#' The field `coef` applies to these ranks, from 0 to 1, and `coef()` is an
#' error. Each column is ranked once,
#' on all its observed rows, where `cor()` would rank each pair anew.
#' Categorical columns stay as they are, and no tail is shortened. Covariates
#' are taken out of the ranks.
#'
#' A new value is placed by interpolation between the training values, and
#' beyond them takes the nearest one's rank. A recipe step keeps no row's
#' value, but the means of up to 2,000 groups of five or more neighbouring rows.
#' So its ranks can be off by the share of one such group.
#'
#' @section Weights:
#' Both types give the same correlations, and differ in how sure those are.
#' Counts equal repeated rows everywhere but in the groups of a step's ranks,
#' and in predicted gaps, for which each distinct row counts once. Sampling
#' weights amount to Kish's \eqn{(\sum w)^2 / \sum w^2} rows in a test, and
#' [stability()] draws their rows with equal chances.
#'
#' @seealso `vignette("imperfect")`, [clustvar-input]
#' @examples
#' clustvar(airquality, k = 2)
#' clustvar(rbind(mtcars, total = colSums(mtcars)))$treated
#' hclustvar(rock, ranks = TRUE)
#'
#' cells <- as.data.frame(HairEyeColor)
#' hclustvar(cells[1:3], weights = cells$Freq, weight_type = "counts")
#' @name clustvar-imperfect
NULL

# The settings of a method on variables. The functions of ClustOfVar and
# PCAmixdata leave the first three NULL. That gives what their papers define,
# and the reading then `warns` where another choice would matter.
check_reading <- function(missing = NULL, ordinal = NULL, robust = NULL,
                          ranks = FALSE, weight_type = "auto", codebook = NULL,
                          signed = FALSE, adjust = NULL, polychoric = FALSE) {
  signed <- check_flag(signed)
  polychoric <- if (!is.null(polychoric)) check_flag(polychoric)
  # Only as numbers do ratings have a sign, a residual or a latent response.
  needs_numbers <- signed || !is.null(adjust) || isTRUE(polychoric)
  usual_missing <- if (isTRUE(polychoric)) "pairwise" else "mean"
  list(
    missing = check_choice(
      missing %||% usual_missing, c("mean", "pairwise"), "missing"
    ),
    ranks = check_flag(ranks),
    weight_type = check_choice(weight_type, c("auto", "counts", "sampling")),
    ordinal = check_flag(ordinal %||% needs_numbers, "ordinal"),
    polychoric = polychoric,
    robust = check_flag(robust %||% FALSE, "robust"), signed = signed,
    adjust = adjust, codebook = if (!is.null(codebook)) as_book(codebook),
    warns = c(
      missing = is.null(missing), ordinal = is.null(ordinal),
      robust = is.null(robust)
    ),
    is_of_variables = TRUE, treats_cells = isTRUE(as.logical(robust))
  )
}

# Those of `clustvar()` by default.
usual_reading <- function() {
  check_reading("pairwise", TRUE, TRUE, polychoric = NULL)
}

# Those of a method on rows, which takes the table as it is.
plain_reading <- function(weight_type = "auto", codebook = NULL) {
  reading <- check_reading("mean", FALSE, NULL, FALSE, weight_type, codebook)
  replace(reading, "is_of_variables", FALSE)
}

# The `reading` of a method that judges single pairs. A value that was only
# predicted is no evidence on one pair, however wide the table.
for_single_pairs <- function(reading) replace(reading, "needs_pairs", TRUE)

# What a result keeps of its `reading`. Its steps have the rest.
stored_settings <- function(reading, is_weighted = FALSE) {
  names <- c(
    "missing", "ranks", "weight_type", "ordinal", "robust", "signed",
    "polychoric"
  )
  c(reading[names], is_weighted = is_weighted)
}

settings_of <- function(rec) attr(rec, "settings")

# `holder` names data that has no rows.
check_needs_no_rows <- function(reading, holder) {
  asked <- c(
    "ranks = TRUE" = reading$ranks, adjust = !is.null(reading$adjust),
    "polychoric = TRUE" = isTRUE(reading$polychoric)
  )
  if (any(asked)) {
    code <- names(which(asked))[1]
    abort_clustvar("argument", c(
      "{.code {code}} needs rows, and {holder} has none.",
      i = "Give the table itself, or leave that argument out."
    ), argument = sub(" .*", "", code))
  }
}

# The values of a summary are read already, so a codebook can only leave its
# columns out, or repeat what its `book` says. Returns the `book` with that.
with_skipped <- function(book, declared, remedy) {
  if (is.null(declared)) {
    return(book)
  }
  new <- with_declared(book, declared, book$variable)
  differs <- differing_entries(book, new) & new$type != "skip"
  abort_codebook(
    book$variable[differs], "declared otherwise than it was summarised", remedy
  )
  set_entries(book, new$type == "skip", list(type = "skip"))
}
