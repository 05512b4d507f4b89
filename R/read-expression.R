# Bioconductor's objects, which hold the features in rows and the samples in
# columns.

is_expression_object <- function(x) {
  isS4(x) && inherits(x, c("ExpressionSet", "SummarizedExperiment"))
}

# With a row per sample, as any other table has.
expression_matrix <- function(x) {
  values <- if (inherits(x, "ExpressionSet")) {
    Biobase::exprs(x)
  } else {
    first_assay(x)
  }
  if (is_matrix_object(values)) Matrix::t(values) else t(as.matrix(values))
}

first_assay <- function(x) {
  names <- SummarizedExperiment::assayNames(x)
  if (length(names) > 1) {
    inform_clustvar("assay", c(
      "The first assay, {quote_cells(names[1])}, was used.",
      i = "For another, give {.code t(assay(x, {quote_cells(names[2])}))}."
    ))
  }
  SummarizedExperiment::assay(x)
}

# What such an object says of its samples, as a list of columns.
sample_columns <- function(x) {
  if (!is_expression_object(x)) {
    list()
  } else if (inherits(x, "ExpressionSet")) {
    as.list(Biobase::pData(x))
  } else {
    as.list(SummarizedExperiment::colData(x))
  }
}
