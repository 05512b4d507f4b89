# Tables with ratings, or in which a few rows would decide the answer.

# `k` independent scales of `m` items, answered from 1 to 5.
ratings <- function(n = 200, k = 3, m = 4, seed = 1) {
  set.seed(seed)
  traits <- matrix(rnorm(n * k), n)[, rep(seq_len(k), each = m)]
  x <- traits + rnorm(n * k * m, sd = 0.7)
  x <- matrix(findInterval(x, c(-1.5, -0.5, 0.5, 1.5)) + 1L, n)
  colnames(x) <- paste0(rep(letters[seq_len(k)], each = m), seq_len(m))
  as.data.frame(x)
}

answers <- c("never", "seldom", "sometimes", "often", "always")

# The `ratings()` in the forms that files give them.
rating_forms <- function(x = ratings()) {
  convert <- function(as_form) as.data.frame(lapply(x, as_form))
  list(
    numbers = x,
    ordered = convert(function(v) ordered(answers[v], answers)),
    labelled = convert(function(v) haven::labelled(v, setNames(1:5, answers))),
    text = convert(function(v) answers[v])
  )
}

# People differ in how much they like the middle answer. Two scales.
with_response_styles <- function(seed = 1) {
  set.seed(seed)
  traits <- matrix(rnorm(1200), 600)[, rep(1:2, each = 4)]
  x <- (traits + rnorm(4800, sd = 1.3)) * exp(rnorm(600, sd = 0.9))
  x <- matrix(findInterval(x, c(-2.5, -0.8, 0.8, 2.5)) + 1L, 600)
  rating_forms(as.data.frame(x))$ordered
}

# One person alone chose "z" twice. `u` and `v` are unrelated.
with_one_odd_person <- function() {
  x <- ratings(150, k = 2)
  draw <- function() c("z", sample(letters[1:4], 149, TRUE))
  cbind(x, u = draw(), v = draw())
}

# Twelve of thirty rare species happen to be in sample 1. They form no cluster,
# and the last eight columns do.
with_one_rich_sample <- function() {
  set.seed(1)
  rare <- function() {
    replace(numeric(170), sample(2:170, 4), log1p(rpois(4, 3) + 1))
  }
  x <- replicate(30, rare())
  x[1, 1:12] <- log1p(rpois(12, 30))
  x <- cbind(x, rnorm(170) + matrix(rnorm(1360), 170))
  `colnames<-`(x, paste0("t", 1:38))
}

# Three independent groups of counts. -9 means that there is no record.
with_no_record <- function() {
  set.seed(1)
  rates <- 2 * exp(matrix(rnorm(3000, sd = 0.8), 1000))[, rep(1:3, each = 4)]
  x <- matrix(rpois(12000, rates), 1000, dimnames = list(NULL, letters[1:12]))
  x[1:60, ] <- -9
  x
}

# Half the foods have next to none of a nutrient.
half_near_zero <- function() {
  x <- traits(3000, c(3, 3), 0.85)
  amount <- function(v) {
    usual <- ifelse(v < 0.15, pmax(0, 4 + 4 * v), 50 * exp(v / 2))
    round(usual * ifelse(v > 2.2, 12, 1))
  }
  replace(x, 1:3, lapply(x[1:3], amount))
}

in_two_units <- function() {
  set.seed(7)
  amount <- rlnorm(4000, -1.9, 2.2) * (runif(4000) < 0.6)
  data.frame(
    micrograms = round(amount, 1), units = round(40 * amount),
    other = rnorm(4000)
  )
}

# So many `cells` of a rare type share ten markers.
with_a_rare_type <- function(cells = 4) {
  x <- traits(1000, c(20, 20, 20), 0.85)
  marker <- function(j) c(rnorm(cells, 3, 0.5), double(1000 - cells))
  replace(x, paste0("marker", 1:10), lapply(1:10, marker))
}

with_rare_flags <- function() {
  cbind(
    traits(2000, 3), number = +(1:2000 %in% 1:4), logical = 1:2000 %in% 5:8,
    factor = factor(1:2000 %in% 9:12)
  )
}

with_a_filter_question <- function() {
  set.seed(1)
  box <- function() c(rep("", 200), ifelse(runif(800) < 0.8, "Ticked", ""))
  data.frame(asked = rep(c("No", "Yes"), c(200, 800)), replicate(5, box()))
}
