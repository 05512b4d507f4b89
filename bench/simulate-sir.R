# Reruns the thesis's simulations of sliced inverse regression.

library(clustvar)
source("bench/tables.R")
source("bench/harness.R")

with_options <- function(method, ...) {
  function(x, y, ndim) method(x, y, ndim, ...)
}

clustered <- list(
  sir = with_options(sir, 4), cluster_sir = cluster_sir,
  iterated = with_options(cluster_sir, iterate = TRUE)
)
mean_row <- function(model, n, theta) {
  simulate <- function() match.fun(paste0("model_", model))(n, theta)
  means <- colMeans(efficiencies(simulate, clustered, times = 100))
  data.frame(model, n, theta, t(sprintf("%.2f", means)))
}
settings <- merge(
  data.frame(n = c(100, 200, 500, 1000, 500), theta = c(0, 0, 0, 0, 1)),
  data.frame(model = c("7", "8"))
)
means <- do.call(rbind, .mapply(mean_row, settings, NULL))
names(means)[-(1:3)] <- names(clustered)
print_markdown(means)

bag <- function(version) with_options(bagging_sir, 5, version)
bagged <- c(sir = with_options(sir, 5), version = lapply(1:4, bag))
median_row <- function(n) {
  all <- efficiencies(function() model_3_8(n), bagged, times = 500)
  data.frame(n, t(sprintf("%.2f", apply(all, 2, stats::median))))
}
medians <- do.call(rbind, lapply(c(50, 100, 200), median_row))
print_markdown(stats::setNames(medians, c("n", names(bagged))))
