#' Show and apply a positive matrix factorisation
#'
#' `print()` gives each source's share of the total and of each species, and
#' `summary()` adds the profiles. `plot()` draws a panel per source: a curve if
#' there are over 40 species whose names hold numbers in order, as the channels
#' of a spectrum do. `predict()` finds the contributions of the same sources to
#' new samples.
#'
#' @param x,object The result of [pmf()].
#' @param type Whether to draw each source's `"shares"` of the species, or its
#'   `"profiles"`.
#' @param newdata A table with the species of the training data.
#' @param sigma The uncertainties of `newdata`, as in [pmf()]. They are needed
#'   if those of the training data were a matrix.
#' @param ... For `plot()`, graphical parameters.
#' @inheritParams clustvar-reports
#' @param print Whether `summary()` prints. If not, it returns a value that
#'   prints or knits later: see [clustvar-reports].
#' @return `summary()` prints, and returns invisibly the fields `profiles`,
#'   `species_shares`, `total_shares` and `Q_starts`. `predict()` returns a
#'   matrix of contributions. `tidy()` has a row per species and source. The
#'   others return `x` invisibly.
#' @examples
#' set.seed(1)
#' fit <- pmf(crime, q = 2)
#' plot(fit)
#' predict(fit, crime["Boston", ])
#' @export
plot.pmf <- function(x, type = "shares", ...) {
  type <- check_choice(type, c("shares", "profiles"))
  panels <- source_panels(check_pmf(x), type)
  draw <- if (has_channels(panels[[1]])) plot_channels else plot_dots
  plot_dot_panels(panels, ..., draw = draw)
  invisible(x)
}

#' @rdname plot.pmf
#' @export
print.pmf <- function(x, ..., n = NULL, digits = NULL) {
  check_no_dots(..., .generic = "print")
  print_report(x, pmf_report(x), n, digits)
}

pmf_report <- function(x) {
  fit <- check_pmf(x)
  near <- sum(fit$Q_starts <= 1.01 * fit$Q)
  shares <- rbind(`(total)` = fit$total_shares, fit$species_shares)
  report(
    paste(count_of(fit$q, "source"), "of", describe_data(fit$rec)),
    paste0(
      "Q = ", format(fit$Q, digits = 5), ", reached within 1% by ", near,
      " of ", count_of(length(fit$Q_starts), "start")
    ),
    "", "Shares in percent", matrix_block(100 * shares, most = 50, digits = 1)
  )
}

#' @rdname plot.pmf
#' @export
summary.pmf <- function(object, ..., print = TRUE, n = NULL, digits = NULL) {
  check_no_dots(..., .generic = "summary")
  blocks <- report(
    pmf_report(object), "", "Profiles",
    matrix_block(object$profiles, most = 50, digits = 4)
  )
  fields <- c("profiles", "species_shares", "total_shares", "Q_starts")
  finish_summary(unclass(object)[fields], blocks, print, n, digits)
}

#' @rdname plot.pmf
#' @export
predict.pmf <- function(object, newdata = NULL, sigma = NULL, ...) {
  check_no_dots(...)
  fit <- check_pmf(object)
  rows <- rows_to_score(fit$rec, NULL, NULL, newdata)
  if (is.null(rows)) {
    return(fit$contributions)
  }
  sigma <- sigma %||% fit$sigma
  check_given(is.null(sigma), "sigma", "the uncertainties of the new samples")
  sigma <- check_sigma(sigma, rows)
  values <- if (nrow(rows) > 0) {
    source <- engine_rows(rows)
    run_engine(engine_contributions, source, sigma, fit$profiles)$contributions
  }
  labels <- list(row.names(rows), colnames(fit$profiles))
  matrix(as.double(values), nrow(rows), fit$q, dimnames = labels)
}

#' @rdname plot.pmf
#' @export
tidy.pmf <- function(x, ...) {
  check_no_dots(..., .generic = "tidy")
  table <- as_long(check_pmf(x)$profiles, c("species", "source", "profile"))
  table$share <- as.vector(x$species_shares)
  table
}
