# Bioconductor's objects, which hold the features in rows and the samples in
# columns.

# Per class that is read as it is: its `assays` as a list of matrices, and its
# tables of `samples` and of `features`.
expression_classes <- list(
  ExpressionSet = list(
    assays = function(x) list(exprs = Biobase::exprs(x)),
    samples = function(x) Biobase::pData(x),
    features = function(x) Biobase::fData(x)
  ),
  SummarizedExperiment = list(
    assays = function(x) as.list(SummarizedExperiment::assays(x)),
    samples = function(x) SummarizedExperiment::colData(x),
    features = function(x) SummarizedExperiment::rowData(x)
  ),
  EList = list(
    assays = function(x) list(E = x$E), samples = function(x) x$targets,
    features = function(x) x$genes
  )
)

expression_class <- function(x) {
  if (isS4(x)) {
    is_one <- inherits(x, names(expression_classes), which = TRUE) > 0
    expression_classes[is_one][1][[1]]
  }
}

is_expression_object <- function(x) !is.null(expression_class(x))

# What such an object says of its samples, as a list of columns.
sample_columns <- function(x) {
  class <- expression_class(x)
  if (is.null(class)) list() else as.list(class$samples(x))
}

# Other data `x`, marked to be read by the assay that the fit of `rec` used.
with_assay_of <- function(x, rec) {
  if (isS4(x) && inherits(x, "SummarizedExperiment")) {
    attr(x, "clustvar_assay") <- attr(rec, "assay")
  }
  x
}

# The object as `split_columns()` gives a table, with the features as columns.
# With them come their `labels`, and the name of the `assay` if it has one.
split_expression <- function(x, arg) {
  class <- expression_class(x)
  assays <- class$assays(x)
  if (length(assays) == 0) {
    abort_clustvar("size", "{.arg {arg}} has no assay.", argument = arg)
  }
  chosen <- trained_assay(x, names(assays), arg) %||% usual_assay(assays, x)
  values <- in_memory(assays[[chosen]])
  values <- if (is_matrix_object(values)) Matrix::t(values) else t(values)
  c(split_columns(values, arg), list(
    labels = gene_symbols(class$features(x)),
    assay = if (inherits(x, "SummarizedExperiment")) names(assays)[chosen]
  ))
}

# The place among the `names` of the assay that a fit asks for, if it asks.
trained_assay <- function(x, names, arg) {
  wanted <- attr(x, "clustvar_assay")
  if (!is.character(wanted)) {
    return(wanted)
  }
  if (!wanted %in% names) {
    abort_clustvar("assay", c(
      "The fit was made from the assay {quote_cells(wanted)}, and {.arg {arg}}
       has none of that name.",
      i = "Prepare it as the training data was, or give that name to the assay
        which is on the same scale."
    ), argument = arg)
  }
  match(wanted, names)
}

# The place of the assay on a log scale, by the names that Bioconductor's
# packages give it. Without one it is the first, unless that holds raw counts.
usual_assay <- function(assays, x) {
  names <- names(assays) %||% character(length(assays))
  is_logged <- grepl("^(log|rlog|vs[td]$)", names, ignore.case = TRUE)
  chosen <- c(which(names == "logcounts"), which(is_logged), 1L)[1]
  if (!is_logged[chosen] && are_raw_counts(assays[[chosen]], names[chosen])) {
    abort_raw_counts(x, setdiff(names[-chosen], ""))
  }
  if (length(assays) > 1) {
    inform_clustvar("assay", c(
      "Of {length(assays)} assays, {quote_cells(names[chosen])} was used.",
      i = "For another, give it transposed, as in
        {.code t(assay(x, {quote_cells(names[-chosen][1])}))}."
    ))
  }
  chosen
}

# Some samples are enough to show what kind of values an assay has.
first_samples <- function(assay) {
  as.matrix(assay[, seq_len(min(ncol(assay), 20)), drop = FALSE])
}

# Genotypes and ratings are whole numbers too, but no counts of reads stay below
# this.
least_top_count <- 100

are_raw_counts <- function(assay, name) {
  values <- stats::na.omit(as.vector(first_samples(assay)))
  is.numeric(values) && all(values >= 0) &&
    (name == "counts" || is_whole(values) && any(values > least_top_count))
}

# `others` are the names of any other assays.
abort_raw_counts <- function(x, others) {
  name <- deparse1(table_code())
  is_set <- inherits(x, "ExpressionSet")
  counts <- sprintf(
    if (is_set) "Biobase::exprs(%s)" else "SummarizedExperiment::assay(%s)",
    name
  )
  code <- if (inherits(x, "SingleCellExperiment")) {
    sprintf("scuttle::logNormCounts(%s)", name)
  } else if (inherits(x, "DESeqDataSet")) {
    sprintf("DESeq2::vst(%s)", name)
  } else {
    sprintf("t(edgeR::cpm(%s, log = TRUE))", counts)
  }
  abort_clustvar("counts", c(
    "The data holds raw counts, in which all genes rise with the depth of
     sequencing.",
    i = "Normalise them and take logarithms first: give {.code {code}}.",
    i = if (length(others) > 0) {
      "If another assay is ready, give it, as in
       {.code t(assay({name}, {quote_cells(others[1])}))}."
    } else {
      "If they are ready as they are, give {.code t({counts})}."
    }
  ), code = code)
}

# An `assay` that is delayed or on disk, as a matrix. One that is mostly zeros
# is read block by block into a sparse one.
in_memory <- function(assay) {
  if (is_any_matrix(assay)) {
    assay
  } else if (isS4(assay) && mean(first_samples(assay) %in% 0) > 0.5) {
    methods::as(assay, "dgCMatrix")
  } else {
    check_memory(16 * prod(dim(assay)))
    as.matrix(assay)
  }
}

# From the table of `features`, if it has a column of them.
gene_symbols <- function(features) {
  pattern <- "^((gene|hgnc|mgi).?)?symbols?$|^(external_)?gene.?name$"
  names <- grep(pattern, colnames(features), ignore.case = TRUE, value = TRUE)
  # In limma's annotation, GeneName is the long description.
  names <- names[order(!grepl("symbol", names, ignore.case = TRUE))]
  if (length(names) > 0 && is.atomic(features[[names[1]]])) {
    clean_text(as.character(features[[names[1]]]), trim = TRUE)$labels
  }
}

# Per class that holds features in rows and is not read as it is: what it holds,
# and the code that makes it a table. `%s` stands for the object.
object_conversions <- list(
  DGEList = c("raw counts", "limma::voom(%s)"),
  EListRaw = c("raw intensities", "limma::normalizeBetweenArrays(%s)"),
  RGList = c(
    "raw intensities", 't(limma::normalizeWithinArrays(%s, method = "loess")$M)'
  ),
  MAList = c("log ratios in M", "t(%s$M)"),
  Seurat = c(
    "raw counts until Seurat::NormalizeData() has been run on it",
    "Matrix::t(SeuratObject::GetAssayData(%s))"
  )
)

# Stops with the right advice if `x` is of one of those classes.
check_not_convertible <- function(x, arg) {
  is_one <- inherits(x, names(object_conversions), which = TRUE) > 0
  found <- object_conversions[is_one]
  if (length(found) > 0) {
    code <- sprintf(found[[1]][2], deparse1(table_code()))
    abort_clustvar("argument", c(
      "{.arg {arg}} is of class {.cls {names(found)[1]}}, which has a row per
       feature, and holds {found[[1]][1]}.",
      i = if (inherits(x, "Seurat")) "Run that first, if you have not.",
      i = "Give {.code {code}}."
    ), argument = arg, code = code)
  }
}
