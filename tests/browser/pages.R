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

save_page("many", clustvar(blocks(40, 3000, 12)))

asked <- psych::bfi[1:25]
names(asked) <- paste0(
  "How well does each of these statements describe you as you generally are ",
  "now, and not as you wish to be in the future? [",
  c("Don\u2019t talk a lot", "Je suis s\u00fbr de moi", paste("Item", 3:25)),
  "]"
)
save_page("long", clustvar(asked))

# Objects without a name at the top level, which the copied code is then given.
save_unnamed <- function(name, object, ...) {
  path <- file.path(normalizePath(folder), name)
  htmlwidgets::saveWidget(explore_clusters(object, ...), paste0(path, ".html"))
  writeLines("{}", paste0(path, ".json"))
  saveRDS(object, paste0(path, ".rds"))
}
save_unnamed("unnamed", hclustvar(wine, init = 12), k = 4)
save_unnamed("keyed", local({
  w <- runif(2800)
  key <- list(kind = c("-A1", "A2", "A3"), calm = c("N1", "N2", "N3"))
  flip_clusters(as_clustvar(bfi, key, weights = w), "calm")
}))
save_unnamed(
  "flipped", flip_clusters(name_clusters(clustvar(bfi), c(N1 = "calm")), "calm")
)

report <- file.path(normalizePath(folder), "report.Rmd")
writeLines(con = report, c(
  "---", "title: Scales", "---", "```{r, echo = FALSE}",
  "summary(clustvar(wine))", "summary(clustvar(asked))", "```"
))
invisible(rmarkdown::render(
  report, rmarkdown::html_document(mathjax = NULL), quiet = TRUE
))
