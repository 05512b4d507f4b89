# Tables whose columns have a known grouping. Each is a list of `x` and `key`.

# The questionnaires and genes that may not be shipped, from the folder that
# CLUSTVAR_TEST_DATA names.
keyed_file <- function() {
  path <- file.path(Sys.getenv("CLUSTVAR_TEST_DATA"), "keyed.rds")
  if (file.exists(path)) readRDS(path)
}

of_matrix <- function(r, n, sizes) {
  list(x = var_cor(r, n), key = rep(seq_along(sizes), sizes))
}

# The rule of `choose_k()` never saw these. The first three have their authors'
# keys, and the others' are model-labelled, from the items' names.
unseen_tables <- function() {
  informants <- from_tools("zola.keys")[33:40]
  items <- sub("^-", "", unlist(informants, use.names = FALSE))
  calm <- c(
    "pleasant", "rested", "calm", "happy", "secure", "content", "steady"
  )
  trait <- from_tools("tai")[-(1:3)]
  list(
    geras = as_questionnaire(
      by_keys(from_tools("GERAS.items"), from_tools("GERAS.keys")[1:6])
    ),
    informants = of_matrix(
      from_tools("zola")[items, items], NULL, lengths(informants)
    ),
    neo_facets = of_matrix(as.matrix(from_tools("neo")), 1000, rep(6, 5)),
    trait_anxiety = as_questionnaire(
      list(x = trait, key = names(trait) %in% c(calm, "decisive"))
    ),
    health_care = of_matrix(psych::Reise, 35000, c(3, 4, 2, 4, 3)),
    quality_of_life = of_matrix(psych::Chen[-1, -1], 403, c(5, 4, 4, 4))
  )
}

# These keys are model-labelled, from the items' descriptions.
labelled_tables <- function() {
  answers <- function(x, key) as_questionnaire(list(x = x, key = key))
  responses <- function(name) from(name, "psychotools")$resp
  list(
    harman_24 = of_matrix(Harman74.cor$cov, 145, c(4, 5, 4, 6, 5)),
    thurstone = of_matrix(psych::Thurstone, 213, c(3, 3, 3)),
    bechtoldt = of_matrix(psych::Bechtoldt.1, 212, c(2, 3, 3, 3, 3, 3)),
    holzinger = of_matrix(psych::Holzinger, 355, c(4, 3, 4, 3)),
    conspiracy = answers(responses("ConspiracistBeliefs2016"), rep(1:5, 3)),
    aggression = answers(responses("VerbalAggression"), rep(1:3, 4, each = 2)),
    democracy = answers(from("PoliticalDemocracy", "lavaan"), rep(1:2, c(8, 3)))
  )
}

stocks_and_genes <- function() {
  sectors <- from("stockdata", "huge")$info[, 2]
  c(list(stocks = list(x = stocks(), key = sectors)), keyed_file()$genes)
}

# WGCNA's own simulation of ten modules. The genes in none have the key 0.
simulated_modules <- function(n, seed) {
  set.seed(seed)
  centres <- as.data.frame(matrix(rnorm(n * 10), n))
  sizes <- (10:1)^1.5 + 2
  shares <- c(0.6 * sizes / sum(sizes), 0.396)
  made <- quietly(WGCNA::simulateDatExpr(centres, 2000, shares, verbose = 0))
  list(x = made$datExpr, key = made$allLabels)
}

# The GO processes of 10 to 500 genes that some cluster of ten or more probes is
# enriched in, after Bonferroni's correction.
enriched_terms <- function(cluster, probes) {
  genes <- mget(probes, from("hgu95All", "annotate"), ifnotfound = NA)
  genes <- unlist(lapply(genes, `[`, 1))
  pairs <- DBI::dbGetQuery(
    org.Hs.eg.db::org.Hs.eg_dbconn(),
    "select distinct gene_id, go_id from go_bp_all join genes using (_id)"
  )
  pairs <- pairs[pairs$gene_id %in% genes, ]
  has <- stats::xtabs(~ gene_id + go_id, pairs, sparse = TRUE)
  has <- has[, Matrix::colSums(has) %in% 10:500]
  sizes <- Matrix::colSums(has)
  enriched_in <- function(members) {
    members <- intersect(members, rownames(has))
    hits <- Matrix::colSums(has[members, , drop = FALSE])
    chances <- stats::phyper(
      hits - 1, sizes, nrow(has) - sizes, length(members), lower.tail = FALSE
    )
    which(chances < 0.05 / length(sizes))
  }
  modules <- split(genes[cluster > 0], cluster[cluster > 0])
  length(unique(unlist(lapply(modules[lengths(modules) >= 10], enriched_in))))
}
