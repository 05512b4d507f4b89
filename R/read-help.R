#' How tables are read
#'
#' Every function reads its data by the same rules.
#'
#' @section Tables:
#' A table is a data frame, tibble, data.table, matrix, list of columns or
#' single vector. Given alone, its columns are split by type, and results keep
#' their order. Given as `X.quanti` and `X.quali`, the first must be numeric,
#' the second is taken as categorical, and results list the numeric columns
#' first. At least three rows and two variables are needed. A correlation or
#' covariance matrix is recognised: see [var_cor()].
#'
#' A column that is a matrix counts as its columns, named `column.1` and so on.
#' A time series is read as its values, and groups are ignored.
#'
#' A sparse matrix of the Matrix package, such as a `dgCMatrix`, is a numeric
#' table, and stays sparse. So do sparse columns from recipes.
#'
#' A formula with `data` chooses or computes columns, as in
#' `clustvar(~ . - id + log(price), data = d)`. A left side is left out, but for
#' [sir()], where it is the response. `predict()` computes the same terms, with
#' the values that constants and summaries such as `mean(price)` had in the fit.
#'
#' Names are kept as given. An empty name becomes `X` and the column's position.
#' Duplicates are made unique, with a warning.
#'
#' @section Expression objects:
#' An `ExpressionSet`, a `SummarizedExperiment` and limma's `EList` go in as
#' they are. Their features are the variables, a column of gene symbols gives
#' the labels, and `adjust` and `by` find their columns in the table of samples.
#' * Of several assays, `logcounts` is taken, or else one whose name starts with
#'   `log` or is `vst`, `vsd` or `rlog`, or else the first. New data is read by
#'   the assay of the same name.
#' * Raw counts are an error that says how to normalise them. An assay counts as
#'   raw if it is named `counts`, or has only whole numbers of which some are
#'   over 100.
#' * A sparse assay stays sparse, and a delayed one that is mostly zeros is read
#'   into a sparse matrix.
#' * The precision weights of an `EList` are not used.
#' * For a `DGEList`, a Seurat object and the like, the error has the code that
#'   converts it.
#'
#' @section Types:
#' * Numeric: double, integer, `integer64`, `Date`, `POSIXct` and `difftime`.
#' * Categorical: factor, character and logical. In `X.quali`, also whole
#'   numbers.
#' * A `haven_labelled` column is categorical when every value it takes has a
#'   label, and otherwise numeric. Its declared missing values are missing, and
#'   so are those with a label such as "Refused".
#'
#' With `ordinal = TRUE`, ratings of any of these classes are numeric.
#' [var_codebook()] shows what each column is taken to be, and lets you say
#' otherwise.
#'
#' Text is trimmed and compared as Unicode, whatever its encoding. A blank cell
#' is missing, with a message. But text with one value is a *tick box*, and its
#' blanks are a category; so are its `NA`, if it has no blanks. A
#' factor is taken as it was built: its levels are not trimmed, and a level made
#' by [addNA()] is a category.
#'
#' Where text seems to hold measurements, durations or dates, a condition says
#' how to convert it.
#'
#' @section Recoding:
#' A numeric column is standardised with divisor \eqn{n}. A categorical column
#' becomes one indicator per category that occurs, named `variable=category` and
#' sorted by label. Each indicator is divided by the square root of its mean,
#' then centred. These columns are the matrix `rec$Z` of a result.
#'
#' With `missing = "mean"`, a missing number first takes its column's mean, and
#' a missing category is zero in every indicator. With `"pairwise"`, means and
#' spreads are those of the observed rows, and a gap is zero in `rec$Z`. See
#' [clustvar-imperfect].
#'
#' @section Conditions:
#' Errors inherit from `clustvar_error` and warnings from `clustvar_warning`.
#' One error names all the columns at fault, and holds them in its field
#' `columns`.
#'
#' The errors, as `clustvar_error_` and:
#' * `constant`: one value or category, or differences only in the last digits
#'   of a double.
#' * `all_missing`: no value at all.
#' * `infinite`: `Inf` or `-Inf`.
#' * `type`: a list, geometry or complex column, or one in the wrong argument.
#' * `misread`: text with many distinct values that are mostly numbers, or with
#'   nothing but numbers and a mark for missing, such as `.` or `n/a`, or a
#'   second header.
#' * `codebook`: a codebook that is faulty, or does not fit the table.
#' * `counts`, `assay`: raw counts, or new data without the fit's assay.
#' * `size`: unequal row counts, or too few rows or variables.
#' * `missing_columns`: new data lacks a column.
#' * `unseen`: no category of a new column occurred in training.
#' * `weights`, `ranks`: see [clustvar-imperfect].
#' * `rows`: a second table whose row names do not match those of the data.
#' * `scale`: a mean or sum of members that are not on one scale.
#' * `terms`: a term of a formula that [score_expressions()] cannot write.
#' * `singular`: linearly dependent columns, where a method needs none.
#' * `data`: anything else about the numbers that rules a method out.
#' * `chunks`: summaries from [var_moments()] that do not match.
#' * `worker`: a failed worker, with `distribute = TRUE`.
#' * `no_rows`: the call needs rows, and the result has only cross-products.
#' * `argument`: any other wrong argument.
#' * `object`: an edited or damaged result.
#' * `memory`, `threads`: see [clustvar-options].
#' * `internal`: a fault in clustvar itself.
#'
#' The warnings, as `clustvar_warning_` and:
#' * `misread`: numbers as text, in `X.quali`.
#' * `identifier`: nine or more categories, and at least half as many as there
#'   are values. Chance alone then gives an \eqn{\eta^2} near 0.5 with any
#'   number. A column wrapped in [I()] is never suspected.
#' * `dates`: dates stored as text.
#' * `total`: a row that is the sum of the others, or a second header.
#' * `gaps`, `overlap`, `wild`, `uniform`, `unasked`, `ordinal`, `trend`: see
#'   [clustvar-imperfect].
#' * `blocks`: see [relate_clusters()].
#' * `unweighted`: see [validate_clusters()].
#' * `key`: an item that runs against its key, in [as_clustvar()].
#' * `covariates`: rows in which a covariate has a code for missing.
#' * `unsure`, `outside`: see [var_codebook()]. The field `code` of the first
#'   has its lines of R.
#' * `codes`, `weights`: see [var_moments()].
#' * `forced`: see [drop_redundant()].
#' * `covariances`: see [var_cor()].
#' * `case`: categories that differ only by case, letter width or a full stop.
#' * `encoding`: text that is not valid, and was read as Latin-1.
#' * `empty_rows`: rows that are missing in every column.
#' * `names`: duplicate names, or rows in two different orders.
#' * `dropped`, `no_structure`: see [clustvar()].
#' * `heywood`, `factors`: see [factor_analysis()].
#' * `scaling`: see [pmf()].
#' * `convergence`: an iteration reached its limit.
#' * `unseen`: new data has a category that training had not.
#'
#' @examples
#' hclustvar(iris)
#'
#' faulty <- cbind(iris, site = "A", year = 2024)
#' tryCatch(hclustvar(faulty), clustvar_error = function(e) e$columns)
#' @name clustvar-input
NULL
