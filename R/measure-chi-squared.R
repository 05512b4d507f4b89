# Sequences of chi-squared tests, one per number of dimensions.

# `dimensions` is a list of one named column.
chi_squared_table <- function(dimensions, statistic, df) {
  p_value <- stats::pchisq(statistic, df, lower.tail = FALSE)
  data.frame(dimensions, statistic, df, p_value = ifelse(df > 0, p_value, NA))
}

# The conventional level of a test, for every verdict that a paper would report.
usual_risk <- 0.05

# The fewest dimensions not rejected at 5%, or one more than all that were.
first_accepted <- function(tests) {
  if (anyNA(tests$p_value)) {
    return(NA_integer_)
  }
  c(tests[[1]][tests$p_value > usual_risk], max(tests[[1]]) + 1L)[1]
}

tests_report <- function(title, tests) {
  tests$df <- as.integer(tests$df)
  tests$p_value <- format.pval(tests$p_value, digits = 2, eps = 1e-4)
  report("", title, table_block(tests, most = 12))
}
