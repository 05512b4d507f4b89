#' Drop redundant columns
#'
#' Chooses original columns to keep, numeric and categorical alike, with two
#' guarantees:
#' 1. No kept column is explained by another kept one beyond the cutoff, unless
#'    both were forced.
#' 2. Every dropped column is explained beyond the cutoff by a kept one, which
#'    the result names.
#'
#' What one column explains of another is on the scale of a correlation. It is
#' \eqn{|r|} for two numbers, and \eqn{\eta} for a number given a factor. For a
#' factor it is the root of the mean \eqn{R^2} of its contrasts. So a district
#' can explain the latitude, while the latitude does not explain the district,
#' and two factors that share only a level for "none" are no duplicates.
#'
#' Of two columns that explain each other, `by` decides which stays. Without it,
#' that is the one that stands for more others. The guarantees are about the
#' columns as they are, after the [codebook][var_codebook] and without any row
#' of totals: no tail is shortened. What is kept does not depend on the order of
#' the columns, but for exact ties. A column that explains a
#' forced one, but is not explained by it, is kept with a warning.
#'
#' @inheritParams clustvar
#' @param cutoff The most that one kept column may explain of another.
#' @param keep The names of columns that must stay.
#' @param by What makes a column worth keeping. Either an outcome, numeric or
#'   categorical, as a vector or as the name of a column of `data`. Or values
#'   named by column, such as information values, of which the higher wins.
#' @param max_vif If given, numeric columns are then dropped one by one, from
#'   the highest variance inflation factor, until none exceeds this. A column
#'   that only such a one explained counts as dropped by this rule too.
#' @param x,object The result of `drop_redundant()`.
#' @param newdata A table with the kept columns.
#' @inheritParams clustvar-reports
#' @param ... Must be empty.
#' @return An object of class `clustvar_redundancy`:
#'   * `kept`: the names of the columns to keep.
#'   * `dropped`: a data frame of each other `variable`, the `rule` that dropped
#'     it, the kept column that it is `explained_by`, and the `value` of that or
#'     of its variance inflation factor. The rule is `"cutoff"`, `"max_vif"`, or
#'     `"unusable"` for a constant, empty or identifier column.
#'
#'   `tidy()` has a row for every column, and `predict()` selects the kept
#'   columns of `newdata`.
#' @seealso [step_drop_redundant()], `vignette("recipes")`
#' @examples
#' chosen <- drop_redundant(mtcars, cutoff = 0.8, by = "mpg")
#' chosen
#' head(predict(chosen, mtcars))
#' drop_redundant(mtcars[-1], keep = "wt", max_vif = 5)$kept
#' @export
drop_redundant <- function(data, cutoff = 0.9, keep = NULL, by = NULL,
                           max_vif = NULL, weights = NULL, missing = "pairwise",
                           ranks = FALSE, weight_type = "auto", ordinal = TRUE,
                           robust = TRUE, adjust = NULL, codebook = NULL) {
  check_given(missing(data), "data", "a table")
  reading <- check_reading(
    missing, ordinal, robust, ranks, weight_type, codebook, adjust = adjust
  )
  reading <- redundancy_reading(reading)
  limits <- check_limits(cutoff, max_vif)
  outcome <- referred_names(by)
  if (!is.null(outcome)) {
    by <- unname(values_in(by, data, "by"))
  }
  rec <- read_table(
    data, NULL, weights, reading, "data", function(all) setdiff(all, outcome),
    drop = TRUE, min_variables = 1
  )
  select_columns(rec, limits, keep, by)
}

check_limits <- function(cutoff, max_vif) {
  if (!is.null(max_vif) && !(is_number(max_vif) && max_vif > 1)) {
    abort_argument("max_vif", "a number above 1", max_vif)
  }
  list(
    cutoff = check_share(cutoff),
    max_vif = if (!is.null(max_vif)) as.double(max_vif)
  )
}

select_columns <- function(rec, limits, keep, by) {
  names <- variable_names(rec)
  unusable <- as.character(attr(rec, "dropped"))
  absent <- setdiff(keep, c(names, unusable))
  if (!is.null(keep) && (!is.character(keep) || length(absent) > 0)) {
    abort_argument("keep", "names of columns of the data", absent)
  }
  found <- run_engine(engine_redundancy, engine_source(rec), c(limits, list(
    forced = which(names %in% keep), merits = column_merits(rec, by)
  )))
  warn_of_forced(found, names)
  is_kept <- found$rule == "kept"
  left_out <- setdiff(unusable, keep)
  none <- rep(NA, length(left_out))
  dropped <- data.frame(
    variable = c(names[!is_kept], left_out),
    rule = c(found$rule[!is_kept], rep("unusable", length(left_out))),
    explained_by = c(c(NA, names)[found$by[!is_kept] + 1], none),
    value = c(replace(found$value, is.nan(found$value), NA)[!is_kept], none)
  )
  new_result(
    c(
      list(
        kept = c(names[is_kept], intersect(unusable, keep)), dropped = dropped
      ),
      limits, list(treated = attr(rec, "treated"))
    ),
    "clustvar_redundancy", heading = heading("Of", rec),
    codebook = rec_codebook(without_rows(rec))
  )
}

warn_of_forced <- function(found, names) {
  pairs <- matrix(names[found$conflicts], 2)
  if (length(pairs) > 0) {
    warn_clustvar("forced", c(
      "{enumerate(pairs[1, 1])} explains the forced {enumerate(pairs[2, 1])},
       but not the other way round, so both were kept.",
      i = "To keep only one, leave the first out of the data, or do not force
        the second."
    ), columns = unique(pairs[2, ]))
  }
  if (length(found$inflated) > 0) {
    warn_clustvar("forced", "{name_columns(names[found$inflated], 10)}: still
      above {.arg max_vif}, since other forced columns inflate it.",
      columns = names[found$inflated]
    )
  }
}

# Per variable, what `by` makes it worth. NA comes last.
column_merits <- function(rec, by) {
  names <- variable_names(rec)
  merits <- if (is.null(by)) {
    double(rec$p)
  } else if (is.numeric(by) && any(names(by) %in% names)) {
    check_values_by_name(by, names)
    as.double(by[names])
  } else {
    outcome_shares(rec, by)
  }
  replace(merits, is.na(merits), -Inf)
}

# Per variable, what it explains of an `outcome` beyond chance. For a factor
# that is the sum over its contrasts.
outcome_shares <- function(rec, outcome) {
  check_can(rec, "rows", "An outcome as `by`")
  cohort <- list(
    rows = rec$n, weights = source_weights(rec), counts = counts_copies(rec),
    covariates = adjustment_of(rec)$design
  )
  raw <- gather_beside(outcome, rec$n, .row_names_info(rec$X, 0L), "by")
  read <- read_outside(raw, cohort, rec)
  if (read$p != 1) {
    abort_argument("by", "one outcome, or values named by column", outcome)
  }
  y <- read$X[[1]]
  cohort$scores <- cbind(if (is.factor(y)) outer(y, levels(y), "==") + 0 else y)
  found <- relate_columns(source_rows(rec), cohort)
  shares <- found$estimate^2 - found$freedom / found$n
  drop(shares %*% if (is.factor(y)) 1 - read$g else 1)
}

# The columns that are kept go on as they are, so they are judged as they are.
redundancy_reading <- function(reading) {
  for_single_pairs(replace(reading, "treats_cells", FALSE))
}
