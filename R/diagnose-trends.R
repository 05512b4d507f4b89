# Series that wander, such as prices, correlate whether they are related or not.

# Von Neumann's ratio, the mean squared step over the variance, is 2 for
# independent rows and 0.2 for an autocorrelation of 0.9.
follows_itself <- function(x) {
  # A series that wanders does so in any long stretch.
  x <- x[seq_len(min(length(x), 2000))]
  # Squares of the raw values could overflow.
  x <- x / max(abs(x), 0, na.rm = TRUE)
  steps <- diff(x)
  # A sorted table has long runs of one value.
  isTRUE(
    mean(steps != 0, na.rm = TRUE) > 0.5 &&
      mean(steps^2, na.rm = TRUE) < 0.2 * stats::var(x, na.rm = TRUE)
  )
}

# A few columns spread over the table stand for it.
warn_trends <- function(columns) {
  probes <- unique(round(seq(1, length(columns), length.out = 15)))
  is_series <- function(x) is.double(x) && follows_itself(x)
  series <- sum(vapply(columns[probes], is_series, NA))
  if (length(columns[[1]]) >= 10 && series > max(2, length(probes) / 2)) {
    warn_clustvar("trend", c(
      "Most columns follow their own last value closely, as prices do.",
      i = "Such series correlate even when they are unrelated. Cluster their
        changes, as in {.code diff(as.matrix(data))}."
    ))
  }
}
