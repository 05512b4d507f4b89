# Writes the pages that the browser opens, and what R says they should show.
# Usage: Rscript tests/browser/pages.R FOLDER

library(clustvar)
source("tests/testthat/helper-workloads.R")
folder <- commandArgs(trailingOnly = TRUE)
dir.create(folder, showWarnings = FALSE, recursive = TRUE)
set.seed(1)

expected <- function(part) {
  tables <- summary(part, print = FALSE)
  cluster <- function(table, representative) {
    list(
      members = I(rownames(table)), loadings = I(unname(table[, 1])),
      correlations = I(unname(table[, 2])), representative = representative
    )
  }
  list(
    share = glance(part)$explained,
    clusters = Map(cluster, unname(part$var), tables$clusters$representative)
  )
}

save_page <- function(name, x) {
  tree <- as.hclust(x)
  page <- file.path(normalizePath(folder), paste0(name, ".html"))
  assign("x", x, globalenv())
  htmlwidgets::saveWidget(explore_clusters(x), page)
  cuts <- lapply(seq_len(min(40, length(tree$order))), cutreevar, obj = tree)
  answers <- list(
    cuts = lapply(cuts, expected),
    fitted = if (inherits(x, "clustvar")) expected(x)
  )
  jsonlite::write_json(
    answers, sub("html$", "json", page),
    auto_unbox = TRUE, digits = NA, na = "null"
  )
}

awkward <- wine[1:10]
names(awkward)[3:10] <- c(
  "</script><b>", "a|b", "*x*", "$\\alpha$", "100%", "\u6e29\u5ea6",
  "<!--<script>", "%3C &amp;"
)
save_page("wine", hclustvar(wine))
save_page("awkward", hclustvar(awkward))
save_page("pair", hclustvar(wine[3:4]))
save_page("wide", hclustvar(blocks(60, 900, 3)))
save_page("groups", divclustvar(wine, k = 8))
save_page("fitted", name_clusters(clustvar(wine), c(cluster1 = "<i>earth</i>")))

bfi <- psych::bfi[1:25]
attr(bfi$A1, "label") <- "Am <b>indifferent</b> to the feelings of others"
save_page("bfi", clustvar(bfi))
ames <- cbind(modeldata::ames, Province = "Iowa")
save_page("ames", suppressWarnings(clustvar(ames)))
save_page("noise", suppressWarnings(clustvar(noise(100, 10))))
save_page("genes", clustvar(blocks(60, 1500, 30)))

# A random tree without a name.
unnamed <- lapply(list(hclustvar(wine, init = 12)), explore_clusters, k = 4)
htmlwidgets::saveWidget(
  unnamed[[1]], file.path(normalizePath(folder), "unnamed.html")
)
writeLines("{}", file.path(folder, "unnamed.json"))
