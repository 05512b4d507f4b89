# Series that wander, such as prices, correlate whether they are related or not.

# Von Neumann's ratio is the mean squared step over the variance. It is 2 for
# independent rows, and this for an autocorrelation of 0.9.
wandering_ratio <- 0.2

# A series that wanders does so in any long stretch, so this many rows suffice.
most_series_rows <- 2000

# Fewer independent rows than this have so low a ratio too often by chance.
least_series_rows <- 10

# Only so many evenly spaced columns are examined, which keeps wide tables fast.
series_probes <- 15

# Whether each value of `x` is close to the one before it.
follows_itself <- function(x) {
  x <- x[seq_len(min(length(x), most_series_rows))]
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

warn_trends <- function(columns) {
  probes <- unique(round(seq(1, length(columns), length.out = series_probes)))
  is_series <- function(x) is.double(x) && follows_itself(x)
  series <- sum(vapply(columns[probes], is_series, NA))
  is_long <- length(columns[[1]]) >= least_series_rows
  if (is_long && series > max(2, length(probes) / 2)) {
    warn_clustvar("trend", c(
      "Most columns follow their own last value closely, as prices do.",
      i = "Such series correlate even when they are unrelated. Cluster their
        changes, as in {.code diff(as.matrix(data))}."
    ))
  }
}
