# A method must have `...`, but it must not ignore what lands there: the answer
# would pass for that of another question.

# What R and other packages pass to any method of a generic.
conventional_arguments <- list(
  print = c(
    "digits", "quote", "na.print", "print.gap", "right", "max", "width",
    "useSource", "zero.print", "justify", "form_width"
  ),
  summary = c("maxsum", "quantile.type"),
  knit_print = c("options", "inline"),
  tidy = c("conf.int", "conf.level", "exponentiate"),
  as.data.frame = c(
    "stringsAsFactors", "check.names", "fix.empty.names", "validRN"
  ),
  coef = "complete",
  nobs = "use.fallback"
)

abort_unknown_arguments <- function(names) {
  if (length(names) > 0) {
    names[!nzchar(names)] <- "(unnamed)"
    abort_clustvar("argument", "Unknown argument{cli::qty(names)}{?s}:
      {enumerate(names)}.", argument = names)
  }
}

dots_names <- function(...) ...names() %||% character(...length())

check_no_dots <- function(..., .generic = "") {
  names <- dots_names(...)
  abort_unknown_arguments(
    names[!names %in% conventional_arguments[[.generic]]]
  )
}

# For dots that hold selectors.
check_unnamed_dots <- function(...) {
  abort_unknown_arguments(setdiff(dots_names(...), ""))
}

# For dots that go on to base graphics, which would only warn.
check_graphical_dots <- function(...) {
  known <- c(
    "", names(graphics::par()), names(formals(graphics::plot.default)),
    "hang", "labels", "check", "line", "outer"
  )
  abort_unknown_arguments(setdiff(dots_names(...), known))
}
