# The cases on factor analysis, sliced inverse regression and PMF.

as_fast <- at_least(1, "speed-up on the peer", peer$seconds / clustvar$seconds)

# The peers stop sooner than we do, so their answers are looser.
list(
  case("factor_analysis, ml", blocks(10000, 100),
    clustvar = ours(
      factor_analysis(x, 10, "ml", "varimax"), value$uniquenesses
    ),
    peer = contender("stats", factanal(x, 10), value$uniquenesses,
      tolerance = 1e-3
    ),
    targets = list(as_fast)
  ),
  case("factor_analysis, principal", blocks(10000, 100),
    clustvar = ours(
      factor_analysis(x, 10, "principal", "varimax"), value$uniquenesses
    ),
    peer = contender("psych", fa(x, 10, fm = "pa", rotate = "varimax"),
      value$uniquenesses,
      tolerance = 1e-3
    ),
    targets = list(as_fast)
  ),
  case("sir", blocks(10000, 100),
    clustvar = ours(sir(x, y), abs(coef(value)[, 1]),
      before = y <- exp(x[, 1] - x[, 2]) + sin(seq_len(nrow(x)))
    ),
    peer = contender("stats", plain_sir(x, y), abs(value),
      before = y <- exp(x[, 1] - x[, 2]) + sin(seq_len(nrow(x)))
    ),
    targets = list(as_fast)
  ),
  case("a SIR response on two indices", noise(80000, 4),
    clustvar = ours(predict(fit, x, "response"),
      before = fit <- with_indices(x, 2)
    ),
    quarter = ours(predict(fit, x, "response"),
      before = fit <- with_indices(x <- x[1:20000, ], 2)
    ),
    targets = list(
      at_most(5, "time over a quarter's", clustvar$seconds / quarter$seconds)
    )
  ),
  # With fewer rows, a point does not yet open as many groups as it may.
  case("a SIR response on four indices", noise(480000, 6),
    clustvar = ours(predict(fit, x[1:48000, ], "response"),
      before = fit <- with_indices(x, 4), slow = TRUE
    ),
    quarter = ours(predict(fit, x[1:12000, ], "response"),
      before = fit <- with_indices(x[1:120000, ], 4), slow = TRUE
    ),
    targets = list(
      at_most(5, "time over a quarter's", clustvar$seconds / quarter$seconds)
    )
  ),
  case("pmf, one start", concentrations(10000, 100),
    clustvar = ours(pmf(x, 5, sigma = 1, nstart = 1), loss = value$Q),
    peer = contender("NMF", nmf(x, 5, "lee"),
      loss = sum((x - fitted(value))^2), slow = TRUE
    ),
    targets = list(
      as_fast, at_most(1, "Q over the peer's", clustvar$loss / peer$loss)
    )
  )
)
