#' Results in the console and in a report
#'
#' A result or its `summary()`, left as the value of a line in an R Markdown
#' chunk, knits as text and real tables: in HTML, Word and PDF. `print()` always
#' writes plain text, as do chunks in an `.Rnw` or `.Rhtml` file.
#'
#' Long tables and lists are cut, with a line that says so. For a knitted
#' result, give `n` and `digits` to `summary()` or to [knitr::knit_print()].
#'
#' @param x The value of `summary(object, print = FALSE)`. It has the fields of
#'   that summary, and prints or knits later.
#' @param n The most rows of a table, and names of a list, to show. `Inf` shows
#'   all.
#' @param digits The number of decimals in tables.
#' @param ... Must be empty.
#' @return `x`, invisibly.
#' @examples
#' later <- summary(clustvar(mtcars), print = FALSE)
#' later$clusters
#' print(later, n = 3, digits = 3)
#' @name clustvar-reports
#' @export
print.clustvar_summary <- function(x, ..., n = NULL, digits = NULL) {
  check_no_dots(..., .generic = "print")
  print_report(x, report_of(x), n, digits)
}

# A part of a summary is no longer what its report describes.
#' @export
`[.clustvar_summary` <- function(x, ...) {
  attributes(x)[c("report", "clustvar_format")] <- NULL
  oldClass(x) <- oldClass(x)[-1]
  x[...]
}

report_of <- function(x) {
  builders <- list(
    clustvar_summary = summary_report, clustvar = partition_report,
    hclustvar = tree_report, clustvar_k = choice_report,
    clustab = stability_report, divclust = rules_report, pcamix = pcamix_report,
    factor_analysis = factor_report, clustvar_sir = sir_report,
    pmf = pmf_report, clustvar_relations = relations_report,
    clustvar_validation = validation_report,
    clustvar_redundancy = redundancy_report,
    clustvar_codebook = codebook_report
  )
  builders[[intersect(class(x), names(builders))[1]]](x)
}

summary_report <- function(x) {
  check_format(x)
  check_intact(is.list(attr(x, "report")), "it has lost its report")
  attr(x, "report")
}

#' @rawNamespace S3method(knitr::knit_print, clustvar, knit_report)
#' @rawNamespace S3method(knitr::knit_print, hclustvar, knit_report)
#' @rawNamespace S3method(knitr::knit_print, clustvar_k, knit_report)
#' @rawNamespace S3method(knitr::knit_print, clustab, knit_report)
#' @rawNamespace S3method(knitr::knit_print, divclust, knit_report)
#' @rawNamespace S3method(knitr::knit_print, pcamix, knit_report)
#' @rawNamespace S3method(knitr::knit_print, factor_analysis, knit_report)
#' @rawNamespace S3method(knitr::knit_print, clustvar_sir, knit_report)
#' @rawNamespace S3method(knitr::knit_print, pmf, knit_report)
#' @rawNamespace S3method(knitr::knit_print, clustvar_relations, knit_report)
#' @rawNamespace S3method(knitr::knit_print, clustvar_validation, knit_report)
#' @rawNamespace S3method(knitr::knit_print, clustvar_redundancy, knit_report)
#' @rawNamespace S3method(knitr::knit_print, clustvar_codebook, knit_report)
#' @rawNamespace S3method(knitr::knit_print, clustvar_summary, knit_report)
knit_report <- function(x, ..., n = NULL, digits = NULL) {
  check_no_dots(..., .generic = "knit_print")
  # Markdown means nothing in the LaTeX of .Rnw or the HTML of .Rhtml.
  format <- knitr::opts_knit$get("out.format") %||% "markdown"
  if (!format %in% c("markdown", "jekyll")) {
    return(invisible(print(x, n = n, digits = digits)))
  }
  text <- markdown_report(report_of(x), n, digits)
  if (knitr::is_html_output(excludes = c("markdown", "gfm"))) {
    # Bootstrap would put the heading of a column of numbers on its left. A
    # table that is too wide for a phone scrolls on its own, and leaves the page
    # still.
    text <- paste0(
      "\n<style>th[align=right] {text-align: right}</style>\n",
      '\n<div style="overflow-x: auto; overflow-wrap: break-word">\n', text,
      "\n</div>\n"
    )
  }
  knitr::asis_output(text)
}

# How every `summary()` ends. `value` is its fields, and `blocks` its report.
finish_summary <- function(value, blocks, print, n, digits) {
  if (check_flag(print) && !is_chunk_value(sys.call(-1))) {
    return(print_report(value, blocks, n, digits))
  }
  check_report_size(n, digits)
  asked <- Filter(Negate(is.null), list(most = n, digits = digits))
  blocks <- lapply(blocks, utils::modifyList, asked)
  new_result(value, c("clustvar_summary", oldClass(value)), report = blocks)
}

# Whether `call` is a whole expression of the chunk being knitted. Only then is
# its value shown: in a loop or an assignment, a summary must print itself.
is_chunk_value <- function(call) {
  if (!isTRUE(getOption("knitr.in.progress"))) {
    return(FALSE)
  }
  call[[1]] <- quote(summary)
  code <- as.character(knitr::opts_current$get("code"))
  expressions <- tryCatch(str2expression(code), error = function(e) NULL)
  attributes(call) <- NULL
  any(vapply(expressions, identical, NA, call))
}
