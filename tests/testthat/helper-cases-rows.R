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
