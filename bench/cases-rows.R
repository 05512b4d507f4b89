# The cases on clustering rows.

list(
  case("divclust", blocks(5000, 10, k = 3),
    clustvar = ours(divclust(x, 15), value$height),
    original = contender("divclust", divclust(x, 15), value$height,
      before = x <- as.data.frame(x), slow = TRUE
    ),
    targets = list(at_least(
      500, "speed-up on divclust", original$seconds / clustvar$seconds
    ))
  ),
  case("divclust", blocks(1e6, 10, k = 3),
    clustvar = ours(divclust(x, 15)),
    tenth = ours(divclust(x, 15), before = x <- x[1:1e5, ]),
    targets = list(
      at_most(15, "time over a tenth's", clustvar$seconds / tenth$seconds),
      at_most(4, "memory over input's", clustvar$memory / clustvar$input)
    )
  )
)
