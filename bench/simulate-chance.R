# How often `clustvar()` finds a cluster among independent columns, under each
# hazard alone and under each pair of them.

library(clustvar)
source("bench/harness.R")

rows <- 200
columns <- 20
tables <- 100

# A hazard changes the `arguments` of a call, and leaves its columns independent
# given the covariates. Where two meet, they act in this order.
hazards <- list(
  skew = function(arguments) within(arguments, data <- exp(1.5 * data)),
  covariates = function(arguments) {
    within(arguments, {
      adjust <- data.frame(batch = gl(2, rows / 2), age = rnorm(rows))
      data <- data * c(1, 2)[adjust$batch] + c(0, 1)[adjust$batch]
    })
  },
  ties = function(arguments) {
    within(arguments, data[] <- findInterval(data, c(0.3, 0.8, 1.3, 2)))
  },
  gaps = function(arguments) {
    within(arguments, {
      data[runif(length(data)) < 0.1] <- NA
      data[sample(rows, rows / 3), seq_len(columns / 2)] <- NA
    })
  },
  thin = function(arguments) {
    within(arguments, data[-sample(rows, 20), columns - 0:2] <- NA)
  },
  weights = function(arguments) c(arguments, list(weights = rlnorm(rows))),
  ranks = function(arguments) c(arguments, ranks = TRUE)
)

finds_cluster <- function(seed, chosen) {
  set.seed(seed)
  arguments <- list(data = matrix(rnorm(rows * columns), rows))
  for (hazard in hazards[unique(chosen)]) {
    arguments <- hazard(arguments)
  }
  fit <- quietly(do.call(clustvar, arguments))
  length(fit$unrelated) < length(fit$cluster)
}

rates <- array("", rep(length(hazards), 2), rep(list(names(hazards)), 2))
for (second in seq_along(hazards)) {
  for (first in seq_len(second)) {
    found <- vapply(seq_len(tables), finds_cluster, NA, c(first, second))
    rates[second, first] <- sprintf("%.0f%%", 100 * mean(found))
  }
}
print_markdown(data.frame(hazard = names(hazards), rates))
