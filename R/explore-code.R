# How the R code that the explorer offers to copy refers to the tree or fit `x`.
# That code is pasted at the top level, where the name that was `written` in the
# call may mean another object or none. A placeholder then stands for `x`, and
# the page says what to put in.
explorer_code <- function(x, written) {
  knits <- isTRUE(getOption("knitr.in.progress"))
  top <- if (knits) knitr::knit_global() else globalenv()
  is_named <- is.symbol(written) && as.character(written) != "." &&
    identical(get0(as.character(written), top), x)
  placeholder <- if (inherits(x, "clustvar")) "your_fit" else "your_tree"
  name <- if (is_named) deparse1(written, backtick = TRUE) else placeholder
  list(object = page_text(name), isNamed = is_named)
}
