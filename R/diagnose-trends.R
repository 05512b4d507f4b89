# Series that wander, such as prices, correlate whether they are related or not.

# Von Neumann's ratio is the mean squared step over the variance. It is 2 for
# independent rows, and this for an autocorrelation of 0.9.
wandering_ratio <- 0.2

# Whether each value of `x` is close to the one before it.
follows_itself <- function(x) {
  # A series that wanders does so in any long stretch.
  x <- x[seq_len(min(length(x), 2000))]
  # Squares of the raw values could overflow.
  x <- x / max(abs(x), 0, na.rm = TRUE)
  steps <- diff(x)
  # A sorted table has small steps too, but most of them are zero.
  isTRUE(
    mean(steps != 0, na.rm = TRUE) > 0.5 &&
      mean(steps^2, na.rm = TRUE) < wandering_ratio *
        stats::var(x, na.rm = TRUE)
  )
}

# Only 15 evenly spaced columns are examined, which keeps wide tables fast.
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
