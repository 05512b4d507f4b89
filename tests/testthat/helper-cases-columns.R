# Tables whose columns do not say plainly what they are. Each comment gives the
# right answer.

# Normal columns a1, a2, ..., b1, ...: `sizes` of them for each independent
# trait.
traits <- function(n, sizes = c(4, 4, 4), loading = 0.75, seed = 1) {
  set.seed(seed)
  key <- rep(seq_along(sizes), sizes)
  common <- matrix(rnorm(n * length(sizes)), n)
  own <- matrix(rnorm(n * length(key)), n)
  x <- loading * common[, key] + sqrt(1 - loading^2) * own
  colnames(x) <- paste0(letters[key], sequence(sizes))
  as.data.frame(x)
}

each_column <- function(x, f, ...) replace(x, TRUE, lapply(x, f, ...))

rated <- function(x, points = 5) {
  cuts <- qnorm(seq_len(points - 1) / points)
  each_column(x, function(v) findInterval(v, cuts) + 1)
}

with_code <- function(v, code, share) replace(v, runif(length(v)) < share, code)

frequencies <- c("Never", "Seldom", "Sometimes", "Often", "Always")

## What a column is

# One battery from 1 to 5, with a code that nobody used, worded in many ways.
with_unused_labels <- function() {
  x <- rated(traits(600))
  why <- c("Refused", "No answer", "Skipped", "Filtered out", "Not stated")
  label <- function(v, why) {
    haven::labelled(v, setNames(c(1:5, 9), c(frequencies, why)))
  }
  replace(x, TRUE, Map(label, x, rep_len(why, 12)))
}

# "Don't know" is coded 6, next to the top. It is missing.
with_dont_know <- function(labels = c(frequencies, "Don't know")) {
  x <- rated(traits(1000))
  share <- ifelse(runif(1000) < 0.2, 0.6, 0.02)
  each_column(x, function(v) {
    haven::labelled(with_code(v, 6, share), setNames(1:6, labels))
  })
}

# Each item has its own two poles, from 1 to 10. They are ratings.
with_own_poles <- function() {
  x <- rated(traits(800), 10)
  label <- function(v, name) {
    poles <- c(paste("1 - against", name), 2:9, paste("10 - for", name))
    haven::labelled(v, setNames(1:10, poles))
  }
  replace(x, TRUE, Map(label, x, names(x)))
}

# Three regions share one list of codes, and `job` has one stray code. All four
# are categories.
with_shared_regions <- function() {
  x <- traits(600, 4)
  home <- sample(5, 600, TRUE)
  regions <- c(North = 1, South = 2, East = 3, West = 4, Capital = 5)
  moved <- function() {
    now <- ifelse(runif(600) < 0.8, home, sample(5, 600, TRUE))
    haven::labelled(now + 0, regions)
  }
  jobs <- c(manager = 1, clerk = 2, trade = 3, labourer = 4, farmer = 5)
  x[c("born", "lives", "works")] <- list(moved(), moved(), moved())
  x$job <- haven::labelled(c(0, sample(5, 599, TRUE)), jobs)
  x
}

# Answers from 1 to 7, whose ends are rare.
with_rare_ends <- function() {
  cuts <- c(-2.2, -1, -0.3, 0.3, 1, 2.2)
  each_column(traits(60, c(4, 4)), function(v) findInterval(v, cuts) + 1)
}

# One typing error on a scale of 1 to 4. Nobody else's mean or sum moves.
with_one_typo <- function() {
  x <- rated(traits(500, 4), 4)
  x$a4 <- 5 - x$a4
  x$a1[500] <- 5
  x
}

## Codes. Each is a table, and the test for a cell that is missing.

coded_tables <- list(
  several = function() {
    x <- rated(traits(5000, loading = 0.55), 6)
    x <- each_column(
      x, function(v) with_code(with_code(v, 88, 0.008), 99, 0.005)
    )
    x[1:20, ] <- 66
    x[21:35, ] <- 77
    list(x = x, is_code = x > 6)
  },
  # 7 and 8 are codes on the items from 1 to 5, and answers on the others.
  two_batteries = function() {
    x <- traits(1800, c(4, 10))
    code <- function(v) with_code(with_code(v, 8, 0.005), 7, 0.002)
    x <- cbind(each_column(rated(x[1:4]), code), rated(x[5:14], 11) - 1)
    list(x = x, is_code = x > 5 & col(x) <= 4)
  },
  logger_down = function() {
    spreads <- rep(c(5, 7, 200, 250, 8, 15, 0.3, 4), each = 2000)
    means <- rep(c(25, 30, 1000, 1100, 18, 55, 1.2, 20), each = 2000)
    x <- round(traits(2000, c(4, 4), 0.8) * spreads + means, 1)
    x[sample(2000, 80), ] <- -200
    list(x = x, is_code = x == -200)
  },
  # The code is near the values of some columns.
  no_file = function() {
    set.seed(1)
    x <- data.frame(
      trades = rpois(5000, 3), months = round(rgamma(5000, 4, 0.02)),
      paid = sample(0:100, 5000, TRUE), age = round(rgamma(5000, 5, 0.07))
    )
    x[1:300, ] <- -9
    list(x = x, is_code = x == -9)
  },
  one_item = function() {
    x <- rated(traits(600))
    x$a1[1:30] <- 42
    list(x = x, is_code = x == 42)
  }
)

## Values that only look like codes

with_price_tiers <- function() {
  x <- traits(1000)
  replace(x, "a1", c(9, 19, 29, 49, 99)[rated(x)$a1])
}

days_per_week <- function() {
  cuts <- cumsum(c(0.35, 0.15, 0.15, 0.1, 0.06, 0.05, 0.005))
  each_column(traits(200, c(4, 4)), function(v) findInterval(pnorm(v), cuts))
}

# Amounts are capped at 99999, which may as well be a code.
with_a_top_code <- function() {
  x <- traits(5000, 3)
  gains <- ifelse(runif(4975) < 0.08, round(rlnorm(4975, 8.5, 0.7)), 0)
  cbind(x, gain = c(rep(99999, 25), gains))
}
