# Makes data/ from the packages that first published the tables.
# Run from the project's root: Rscript data-raw/datasets.R

sources <- c(decathlon = "FactoMineR", wine = "FactoMineR", flower = "cluster")

for (name in names(sources)) {
  found <- new.env()
  utils::data(list = name, package = sources[[name]], envir = found)
  file <- file.path("data", paste0(name, ".rda"))
  save(list = name, envir = found, file = file, compress = "xz", version = 2)
}
