# The false alarms and the power of `relate_clusters()` and
# `validate_clusters()`, at a level of 0.05.

library(clustvar)
source("bench/harness.R")

tables <- 400

# Four items of a `trait`, and four of another that is noise.
items_of <- function(trait, loading = 0.75) {
  rows <- length(trait)
  loading * cbind(trait, rnorm(rows))[, rep(1:2, each = 4)] +
    sqrt(1 - loading^2) * matrix(rnorm(8 * rows), rows)
}

first_p_value <- function(trait, outside, ..., unit = NULL) {
  fit <- as_clustvar(unname(items_of(trait)), list(paste0("X", 1:4)), ...)
  relate_clusters(fit, outside, unit = unit)$p.value[1, 1]
}

# Each design says whether it finds an `effect`, which is 0 for the null.
designs <- list(
  `100 rows` = function(effect) {
    trait <- rnorm(100)
    first_p_value(trait, effect * trait + rnorm(100)) < 0.05
  },
  `50 pairs, adjusted for the pair` = function(effect) {
    pair <- gl(50, 2)
    trait <- rnorm(100)
    outside <- effect * trait + rnorm(100) + rnorm(50)[pair]
    first_p_value(trait + rnorm(50)[pair], outside, adjust = pair) < 0.05
  },
  `200 rows with sampling weights` = function(effect) {
    weights <- rlnorm(200)
    trait <- rnorm(200) * weights^0.25
    outside <- effect * trait + rnorm(200) * weights^0.25
    first_p_value(trait, outside, weights = weights) < 0.05
  },
  `12 donors, a trait of the donor` = function(effect) {
    donor <- gl(12, 30)
    own <- rnorm(12)
    outside <- (3 * effect * own + rnorm(12))[donor]
    first_p_value(own[donor] + rnorm(360), outside, unit = donor) < 0.05
  },
  `12 donors, a trait of the cell` = function(effect) {
    donor <- gl(12, 30)
    trait <- rnorm(12)[donor] + rnorm(360)
    outside <- effect * trait + rnorm(12)[donor] + rnorm(360)
    first_p_value(trait, outside, unit = donor) < 0.05
  },
  `100 survival times` = function(effect) {
    trait <- rnorm(100)
    time <- survival::Surv(rexp(100, exp(effect * trait)), runif(100) < 0.8)
    first_p_value(trait, time) < 0.05
  },
  `holds in 100 new rows` = function(effect) {
    draw <- function() unname(items_of(rnorm(100), 2 * effect))
    validate_clusters(clustvar(draw(), 2), draw(), B = 2)$clusters$holds[1]
  },
  `holds in half of its own 200 rows` = function(effect) {
    fit <- clustvar(unname(items_of(rnorm(200), 2 * effect)), 2)
    validate_clusters(fit, by = gl(2, 100), B = 2)$clusters$holds[1]
  }
)

rate <- function(design, effect) {
  set.seed(1)
  sprintf("%.1f%%", 100 * mean(replicate(tables, quietly(design(effect)))))
}
print_markdown(data.frame(
  design = names(designs), `false alarms` = vapply(designs, rate, "", 0),
  power = vapply(designs, rate, "", 0.3), check.names = FALSE
))
