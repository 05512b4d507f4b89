# How long the calls take. Each finds its table in `x`.

tree <- ours(hclustvar(x), value$height)
fit <- ours(clustvar(x))
slow_fit <- ours(clustvar(x), slow = TRUE)
shortcut <- contender("fastcluster", shortcut(x))

real_table <- function(data, ...) {
  do.call(case, list("real", substitute(data), tree = tree, fit = fit, ...))
}

dropping <- ours(drop_redundant(x))
caret <- contender("caret", findCorrelation(cor(x), exact = TRUE))

list(
  real_table(spi(), shortcut = shortcut),
  real_table(speech(), shortcut = shortcut),
  real_table(as.data.frame(modeldata::ames)),
  real_table(stocks(), shortcut = shortcut),
  real_table(golub(), shortcut = shortcut),
  real_table(leukaemia(),
    WGCNA = contender("WGCNA", blockwiseModules(x, nThreads = 2), slow = TRUE),
    validate = ours(
      validate_clusters(fit, x), before = fit <- clustvar(x, signed = TRUE)
    )
  ),
  real_table(leukaemia(12625),
    shortcut = shortcut, signed = ours(hclustvar(x, signed = TRUE)),
    kME = ours(relate_clusters(fit, x), before = fit <- clustvar(x, 30))
  ),
  case("gaps", leukaemia(12625),
    complete = fit,
    `one cell` = ours(clustvar(y), before = y <- replace(x, 1, NA)),
    `a tenth` = ours(clustvar(y), before = y <- with_gaps(x, 0.1)),
    shortcut = shortcut
  ),
  case("gaps", with_gaps(leukaemia(), 0.1),
    fit = fit,
    WGCNA = contender("WGCNA", blockwiseModules(x, nThreads = 2), slow = TRUE)
  ),
  case("gaps", blocks(100, 50000, 40), complete = slow_fit),
  case("gaps", replace(blocks(100, 50000, 40), 1, NA), `one cell` = slow_fit),
  case("after", leukaemia(),
    fit = fit, score_table = ours(score_table(fit), before = fit <- clustvar(x))
  ),
  case("after", leukaemia(12625),
    fit = fit,
    explorer = ours(explore_clusters(fit), before = fit <- clustvar(x))
  ),
  case("after", with_gaps(blocks(1e6, 18, 3), 0.05),
    fit = fit, tidy = ours(tidy(fit), before = fit <- clustvar(x)),
    predict = ours(predict(fit, x), before = fit <- clustvar(x)),
    validate = ours(validate_clusters(fit, x), before = fit <- clustvar(x))
  ),
  case("cells", single_cells(50000, 2000),
    tree = tree, fit = fit, shortcut = shortcut
  ),
  case("cells", single_cells(5e5, 2000),
    adjusted = ours(clustvar(x, adjust = gl(20, 1, 5e5)), slow = TRUE)
  ),
  case("redundancy", mdrr(), ours = dropping, findCorrelation = caret),
  case("redundancy", speech(), ours = dropping, findCorrelation = caret),

  case("paper", noise(100, 1000),
    tree = tree, shortcut = shortcut,
    ClustOfVar = contender(
      "ClustOfVar", hclustvar(x), value$height, slow = TRUE
    )
  ),
  case("paper", noise(1000, 2000), tree = tree, shortcut = shortcut),
  case("paper", survey(1000, 100),
    tree = tree, ClustOfVar = contender(
      "ClustOfVar", hclustvar(X.quali = x), value$height, slow = TRUE
    )
  ),
  case("paper", clustvar::wine[3:31],
    stability = ours(stability(hclustvar(x), 100, FALSE), value$matCR),
    ClustOfVar = contender(
      "ClustOfVar", stability(hclustvar(x), 100, FALSE), value$matCR,
      slow = TRUE
    )
  ),
  case("signed", blocks(100, 500),
    tree = ours(hclustvar(x, signed = TRUE)),
    CLV = contender(
      "ClustVarLV", CLV(x, method = "local", sX = TRUE, graph = FALSE)
    )
  ),

  case("growth", blocks(20000, 1000),
    tree = tree, fit = fit, shortcut = shortcut,
    `robust tree` = ours(hclustvar(x, robust = TRUE)),
    `unscreened tree` = ours(hclustvar(x, robust = FALSE))
  ),
  case("growth", blocks(100, 20000),
    tree = tree, fit = fit, signed = ours(hclustvar(x, signed = TRUE)),
    drop_redundant = dropping, divclust = ours(divclust(x, 5))
  ),
  case("growth", blocks(100, 1e5), tree = ours(hclustvar(x), slow = TRUE)),
  case(
    "growth", blocks(100, 2e5), `two stages` = ours(hclustvar(x, init = 1000))
  ),

  case("cliff", with_large_factors(blocks(20000, 20, 4), 2000),
    tree = tree, fit = fit
  ),
  case("cliff", with_balanced_dummies(blocks(5000, 20, 4), 200),
    fit = fit,
    stability = ours(stability(fit, 2, FALSE), before = fit <- clustvar(x))
  ),
  case("cliff", dummies(10000, 2000),
    shortcut = shortcut, tree = ours(hclustvar(x), slow = TRUE)
  ),
  case("cliff", sparse_noise(2e5, 1000), fit = fit),
  case("cliff", sparse_noise(2e5, 3000), fit = fit)
)
