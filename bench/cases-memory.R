# The peak memory of each method, against its own estimate. On
# smaller tables the few megabytes that any call takes would decide.

within_estimate <- function(call, data) {
  call <- substitute(call)
  bounded <- eval(bquote(ours(
    .(call),
    before = {
      warm_up()
      y <- sin(seq_len(nrow(x)))
      options(clustvar.max_memory = limit_for(quote(.(call))))
    },
    once = TRUE
  )))
  name <- paste("memory of", deparse1(call))
  do.call(case, list(name, substitute(data), `at its least limit` = bounded))
}

list(
  within_estimate(hclustvar(x), blocks(100, 5000)),
  within_estimate(hclustvar(x), noise(640, 2600)),
  within_estimate(hclustvar(x, signed = TRUE), blocks(100, 20000)),
  within_estimate(drop_redundant(x), blocks(100, 20000)),
  within_estimate(clustvar(x, 4), blocks(1e6, 20)),
  within_estimate(clustvar(x), blocks(100, 10000)),
  within_estimate(clustvar(x), with_gaps(blocks(100, 10000), 0.1)),
  within_estimate(clustvar(x, 400), noise(450, 2000)),
  within_estimate(clustvar(x, 30), noise(1000, 2000)),
  within_estimate(kmeansvar(x, init = 10), blocks(100, 20000)),
  within_estimate(divclustvar(x, k = 10), blocks(1e6, 20)),
  within_estimate(divclustvar(x, k = 10), blocks(100, 20000)),
  within_estimate(stability(hclustvar(x), 9, FALSE), blocks(1e6, 20)),
  within_estimate(
    stability(cutreevar(hclustvar(x), 300, refine = TRUE), 2, FALSE),
    noise(100, 1500)
  ),
  within_estimate(stability(clustvar(x, 300), 2, FALSE), noise(100, 1500)),
  within_estimate(similarity(x), blocks(1e6, 20)),
  within_estimate(var_moments(x), blocks(1e6, 20)),
  within_estimate(pcamix(x), blocks(1e6, 20)),
  within_estimate(pcamix(x, ndim = 90), blocks(50000, 100)),
  within_estimate(pcamix(x, ndim = 90), blocks(1300, 1000)),
  within_estimate(pcamix(x, ndim = 90), blocks(100, 20000)),
  within_estimate(factor_analysis(x, 1000), blocks(1300, 1000)),
  within_estimate(factor_analysis(x, 5, "ml", itermax = 3), noise(1800, 1500)),
  within_estimate(sir(x, y), blocks(1e6, 20)),
  within_estimate(sir(x, y), blocks(1300, 1000)),
  within_estimate(bagging_sir(x, y, B = 4), blocks(1e6, 20)),
  within_estimate(bagging_sir(x, y, B = 64), blocks(1000, 400)),
  within_estimate(cluster_sir(x, y, clusters = 2:3), blocks(2e5, 20)),
  within_estimate(divclust(x, 5), blocks(1e6, 20)),
  within_estimate(divclust(x, 5), blocks(50000, 100)),
  within_estimate(divclust(x, 3), blocks(300, 3000)),
  within_estimate(pmf(x, 3, nstart = 2, itermax = 9), concentrations(1e5, 50))
)
