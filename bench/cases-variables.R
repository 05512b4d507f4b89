# The cases on clustering variables. Each call finds its data in `x`.

tree <- ours(hclustvar(x), value$height)
tree_alone <- ours(hclustvar(x))
bounded_tree <- ours(
  tree_at_limit(x), value$height,
  before = {
    warm_up()
    options(clustvar.max_memory = least_limit(x))
  },
  loss = getOption("clustvar.max_memory") / 1e6 + copies_of(x), once = TRUE
)
cut_of_tree <- ours(cutreevar(tree, 10), before = tree <- hclustvar(x))
search <- ours(clustvar(x, 10))
shortcut <- contender("fastcluster", shortcut(x))
original <- contender(
  "ClustOfVar", hclustvar(x), value$height, slow = TRUE
)

# Turn by turn, since two medians can come from spells of different speed.
times_shortcut <- function(limit) {
  at_most(
    limit, "time over shortcut's",
    stats::median(clustvar$turns / shortcut$turns)
  )
}
beats_original <- function(limit) {
  at_least(limit, "speed-up on ClustOfVar", original$seconds / clustvar$seconds)
}
cheap_cut <- at_most(
  1, "cut's time over tree's", cut$seconds / clustvar$seconds
)

many_clusters <- function(data, k) {
  do.call(case, list(
    paste(k, "clusters"), substitute(data),
    clustvar = eval(bquote(ours(clustvar(x, .(k))))), tree = tree_alone,
    targets = list(
      at_most(
        10, "time over a tree's, or over 0.02 s",
        clustvar$seconds / max(tree$seconds, 0.02)
      )
    )
  ))
}

# A tree beside the shortcut, and its cut. A ratio that is near its limit needs
# more `turns`.
against_shortcut <- function(data, limit, ..., targets = list(), turns = 5) {
  in_turns <- function(job) replace(job, "turns", turns)
  arguments <- list(
    "hclustvar", substitute(data),
    clustvar = in_turns(tree), shortcut = in_turns(shortcut), cut = cut_of_tree,
    bounded = bounded_tree, ...,
    targets = c(list(times_shortcut(limit), cheap_cut, honest_memory), targets)
  )
  do.call(case, arguments)
}

# `tenth` selects a tenth of the table.
scaling <- function(data, what, limit, tenth) {
  before <- bquote(x <- .(substitute(tenth)))
  do.call(case, list(
    paste("hclustvar by", what), substitute(data),
    clustvar = tree,
    tenth = eval(bquote(ours(hclustvar(x), before = .(before)))),
    targets = list(
      at_most(limit, "time over a tenth's", clustvar$seconds / tenth$seconds)
    )
  ))
}

# The whole search for ten clusters, against one tree of ClustOfVar.
search_case <- function(data, original) {
  do.call(case, list(
    "clustvar", substitute(data),
    clustvar = search,
    original = do.call(contender, list("ClustOfVar", substitute(original))),
    targets = list(beats_original(1))
  ))
}

pairwise <- ours(hclustvar(x, missing = "pairwise"))
filled <- ours(hclustvar(x, missing = "mean"))
cheap_pairs <- at_most(
  4, "time over the mean's", pairwise$seconds / filled$seconds
)
gaps_case <- function(data) {
  do.call(case, list(
    "pairwise", bquote(with_tenth_missing(.(substitute(data)))),
    pairwise = pairwise, filled = filled, targets = list(cheap_pairs)
  ))
}

checks <- ours(check(), before = check <- checks_of(x))
cheap_checks <- at_most(
  0.1, "time over a tree's", checks$seconds / clustvar$seconds
)
checks_case <- function(data) {
  do.call(case, list(
    "checks of a table", substitute(data),
    clustvar = tree, checks = checks, targets = list(cheap_checks)
  ))
}

shapes <- c("noise", "one_factor", "spectra", "genotypes", "near_duplicates")
shape_case <- function(data) {
  do.call(case, list(
    "hclustvar on a shape", data,
    clustvar = tree, shortcut = shortcut, bounded = bounded_tree,
    targets = list(times_shortcut(8), honest_memory)
  ))
}

c(list(
  against_shortcut(noise(100, 1000), 1,
    turns = 21,
    original = original,
    CLV = contender("ClustVarLV",
      CLV(x, method = "directional", sX = TRUE, graph = FALSE), slow = TRUE
    ),
    varclus = contender("Hmisc", varclus(x, "pearson")),
    targets = list(
      beats_original(1000),
      at_least(100, "speed-up on CLV", CLV$seconds / clustvar$seconds)
    )
  ),
  against_shortcut(noise(100, 5000), 4,
    varclus = contender("Hmisc", varclus(x, "pearson"), slow = TRUE)
  ),
  against_shortcut(blocks(100, 5000), 1),
  against_shortcut(blocks(1000, 1000), 1),
  against_shortcut(noise(1000, 2000), 2),
  against_shortcut(blocks(20000, 1000), 0.9),
  against_shortcut(speech(), 1),
  against_shortcut(as.matrix(psychTools::spi[11:145]), 1.5),
  against_shortcut(blocks(300, 130), 1.5, turns = 21),
  against_shortcut(diag(1000), 8),
  against_shortcut(sparse_noise(1e5, 2000), 1,
    targets = list(at_most(300, "MB", clustvar$memory))
  ),
  against_shortcut(word_counts(1500, 7000), 1),
  case("rounds", blocks(100, 1e5),
    clustvar = ours(hclustvar(x), slow = TRUE),
    fifth = ours(hclustvar(x), before = x <- blocks(100, 2e4), slow = TRUE),
    targets = list(
      at_most(40, "time over a fifth's", clustvar$seconds / fifth$seconds),
      at_most(4000, "MB", clustvar$memory)
    )
  ),
  many_clusters(speech(), 44),
  many_clusters(noise(300, 290), 2),
  many_clusters(noise(300, 290), 44),
  many_clusters(as.matrix(modeldata::meats[1:100]), 44),
  many_clusters(survey(1000, 100), 44),
  many_clusters(speech(), 200),
  many_clusters(noise(100, 1000), 10),
  many_clusters(noise(100, 1000), 300),
  many_clusters(blocks(1000, 1000), 100),
  many_clusters(one_factor(100, 2000), 20),
  many_clusters(one_factor(500, 1000), 44),
  many_clusters(noise(1000, 2000), 2),
  many_clusters(noise(450, 2000), 10),
  many_clusters(factor_noise(500, 300), 2),
  many_clusters(word_counts(1500, 3000), 2),
  case("hclustvar2", blocks(1000, 1000),
    matrix = ours(hclustvar2(r), before = r <- cor(x)), rows = tree_alone,
    targets = list(
      at_most(1.5, "time over hclustvar()'s", matrix$seconds / rows$seconds)
    )
  ),
  against_shortcut(noise(20000, 100), 1, original = original),
  case("hclustvar", survey(1000, 100),
    clustvar = tree, cut = cut_of_tree, bounded = bounded_tree,
    original = contender(
      "ClustOfVar", hclustvar(X.quali = x), value$height, slow = TRUE
    ),
    targets = list(beats_original(500), cheap_cut, honest_memory)
  ),
  gaps_case(blocks(1000, 1000)),
  gaps_case(survey(1000, 100)),
  checks_case(blocks(1000, 1000)),
  checks_case(survey(1000, 100)),
  checks_case(noise(20000, 100)),
  case("kmeansvar", noise(100, 5000),
    clustvar = ours(kmeansvar(x, init = 10), value$wss),
    original = contender(
      "ClustOfVar", kmeansvar(x, init = 10), value$wss, slow = TRUE
    ),
    CLV_kmeans = contender("ClustVarLV",
      CLV_kmeans(x, method = "directional", sX = TRUE, clust = 10, nstart = 1)
    ),
    targets = list(at_least(
      10, "speed-up on CLV_kmeans", CLV_kmeans$seconds / clustvar$seconds
    ))
  ),
  case("stability", clustvar::wine,
    clustvar = ours(stability(tree, 100, FALSE), value$matCR,
      before = tree <- hclustvar(x[3:31])
    ),
    one_thread = ours(stability(tree, 100, FALSE), value$matCR,
      before = tree <- hclustvar(x[3:31]), threads = 1
    ),
    original = contender("ClustOfVar", stability(tree, 100, FALSE), value$matCR,
      before = tree <- hclustvar(x[3:31]), slow = TRUE
    ),
    targets = list(beats_original(1000), at_least(
      1.7, "speed-up on one thread", one_thread$seconds / clustvar$seconds
    ))
  ),
  against_shortcut(blocks(100, 20000), 1,
    targets = list(at_most(2000, "MB", clustvar$memory))
  ),
  against_shortcut(blocks(20000, 2000), 1, targets = list(
    at_most(2.5, "memory over input's", clustvar$memory / clustvar$input)
  )),
  case("hclustvar", survey(1e6, 50),
    clustvar = tree, cut = cut_of_tree, bounded = bounded_tree,
    targets = list(cheap_cut, honest_memory, at_most(
      100, "MB beyond twice the input", clustvar$memory - 2 * clustvar$input
    ))
  ),
  case("two stages", blocks(100, 200000),
    clustvar = ours(hclustvar(x, init = 1000)),
    targets = list(at_most(2000, "MB", clustvar$memory))
  ),
  case("hclustvar", mixed(100, 2000),
    clustvar = tree, cut = cut_of_tree, bounded = bounded_tree,
    targets = list(cheap_cut, honest_memory)
  ),
  case("clustvar", blocks(100, 5000),
    clustvar = ours(clustvar(x)), tree = ours(hclustvar(x)),
    targets = list(
      at_most(10, "time over a tree's", clustvar$seconds / tree$seconds)
    )
  ),
  search_case(clustvar::wine[1:29], hclustvar(x[3:29], x[1:2])),
  search_case(tea()[1:18], hclustvar(X.quali = x)),
  case("20 million rows in chunks", mixed(1e5, 30, k = 5),
    clustvar = ours(
      cutreevar(hclustvar(in_chunks(x, 200)), 5), loss = megabytes("VmHWM")
    ),
    targets = list(at_most(500, "MB of the whole process", clustvar$loss))
  ),
  shape_case(quote(orthogonal(2000))),
  # The most rows on which unions are kept for proofs, and so the most memory.
  shape_case(quote(noise(640, 2600))),
  shape_case(quote(dummies(10000, 2000))),
  scaling(noise(200000, 100), "rows", 12, x[1:20000, ]),
  scaling(noise(100, 10000), "variables", 120, x[, 1:1000])
), Map(
  function(shape, rows) shape_case(call(shape, rows, 2000)),
  rep(shapes, each = 3), c(100, 400, 1000)
))
