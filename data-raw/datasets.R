# Makes data/ from the sources that ?decathlon and the others credit.
# Run from the project's root: Rscript data-raw/datasets.R

sources <- c(decathlon = "FactoMineR", wine = "FactoMineR", flower = "cluster")

for (name in names(sources)) {
  found <- new.env()
  utils::data(list = name, package = sources[[name]], envir = found)
  file <- file.path("data", paste0(name, ".rda"))
  save(list = name, envir = found, file = file, compress = "xz", version = 2)
}

# Table 2 of section 4.2 of Kuentz (2009), with its headings in English.
crime <- utils::read.csv("data-raw/crime.csv", row.names = "city")
save(crime, file = "data/crime.rda", compress = "xz", version = 2)
