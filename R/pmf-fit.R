#' Positive matrix factorisation
#'
#' Writes each sample of a table of concentrations as a sum of a few sources,
#' with no negative part. It minimises \eqn{Q = \sum_{ij} ((x_{ij} - \hat
#' x_{ij}) / \sigma_{ij})^2}, in which a missing cell has no weight.
#'
#' No iteration raises \eqn{Q}, but it has local minima: if few of `Q_starts`
#' are near the least, raise `nstart`. The sources are unique only when the
#' profiles or the contributions have enough zeros.
#'
#' @section Scale:
#' Without `total`, each profile sums to 1, as when the species make up the
#' whole sample. With it, the contributions are scaled to add up to the totals
#' by least squares, and a profile sums to the share of its source that was
#' measured. If that gives a source no positive scale, the first rule applies,
#' with a warning.
#'
#' @param x A table of numbers, with a row per sample and a column per species.
#' @param q The number of sources.
#' @param sigma The uncertainties: one number, one per species, or a matrix like
#'   `x`. By default each species' standard deviation.
#' @param total The total concentration of each sample.
#' @inheritParams hclustvar
#' @param nstart The number of random starts.
#' @param itermax The most iterations of a start.
#' @param detection_limit,error_fraction One number, or one per species.
#' @return `pmf()` returns an object of class `pmf`, with the largest source
#'   first:
#'   * `profiles`: species by source.
#'   * `contributions`: sample by source.
#'   * `species_shares`: the share of each species that comes from each source.
#'   * `total_shares`: each source's share of the total.
#'   * `Q`, `Q_starts`: the least \eqn{Q}, and that of every start.
#'   * `Q_trace`: \eqn{Q} after each iteration of the best start.
#'   * `scaling`: `"profiles"` or `"total"`.
#'   * `sigma`: the uncertainties, unless they were a matrix.
#'   * `q`, `converged`, `call`, and `rec` as in [hclustvar()].
#'
#'   `pmf_sigma()` returns a matrix of uncertainties: twice the detection limit
#'   \eqn{L} for a value up to it, and above it \eqn{\sqrt{(\theta x)^2 + L^2}}
#'   for the error fraction \eqn{\theta}.
#' @references Kuentz, V. (2009). *Contributions à la réduction de dimension*.
#'   PhD thesis, Université Bordeaux I. Section 4.3.
#' @seealso [plot.pmf()]
#' @examples
#' set.seed(1)
#' sea <- c(Na = 5, Cl = 8, Si = 0, Fe = 0, S = 1)
#' soil <- c(Na = 1, Cl = 0, Si = 9, Fe = 3, S = 0)
#' x <- rexp(60) %o% sea + rexp(60) %o% soil + runif(300, 0, 0.1)
#' pmf(x, q = 2)
#' pmf(x, q = 2, sigma = pmf_sigma(x, 0.05, 0.1))$total_shares
#' @export
pmf <- function(x, ...) UseMethod("pmf")

#' @rdname pmf
#' @export
pmf.default <- function(x, q, sigma = NULL, total = NULL, nstart = 20,
                        itermax = 5000, codebook = NULL, ...) {
  check_no_data(...)
  call <- generic_call(match.call(), "pmf")
  check_given(missing(x), "x", "a table of concentrations")
  check_given(missing(q), "q", "the number of sources")
  rec <- read_numbers(x, reading = plain_reading("auto", codebook))
  check_can(rec, "rows", "Factorising")
  plan <- list(
    q = check_count(q, max = min(rec$n, rec$p)),
    sigma = check_sigma(sigma %||% standard_deviations(rec), rec$X),
    total = check_total(total, rec$n), nstart = check_count(nstart),
    itermax = check_count(itermax), seed = draw_seed()
  )
  found <- run_engine(engine_pmf, engine_source(rec), plan)
  warn_unconverged(found$converged, "The best start", "itermax")
  if (!is.null(total) && !found$fits_totals) {
    warn_clustvar("scaling", c(
      "A source does not rise with {.arg total}, so each profile sums to 1.",
      i = "Try another number of sources."
    ))
  }
  new_pmf(found, rec, plan, call)
}

#' @rdname pmf
#' @export
pmf.formula <- function(formula, data, ...) {
  frame <- formula_frame(formula, data)
  fit <- pmf(frame$columns, ...)
  with_formula(fit, frame, sys.call(), "pmf")
}

# Over the observed values, with divisor n - 1.
standard_deviations <- function(rec) {
  observed <- rec$n - vapply(rec$X, \(x) sum(is.na(stored_values(x))), 0)
  rec$s * sqrt(rec$n / (observed - 1))
}

# One positive number for each species. Names, if there are any, must be theirs.
check_per_species <- function(x, species, arg = rlang::caller_arg(x)) {
  force(arg)
  if (!(is.numeric(x) && length(x) %in% c(1, length(species)))) {
    must <- paste("one number, or one for each of", length(species), "species")
    abort_argument(arg, must, x)
  }
  if (length(x) > 1 && !is.null(names(x))) {
    if (!setequal(names(x), species)) {
      abort_argument(arg, "named like the species, if at all", names(x))
    }
    x <- x[species]
  }
  wrong <- !is.finite(x) | x <= 0
  if (any(wrong)) {
    abort_argument(arg, "finite and positive", unname(x[wrong][1]))
  }
  stats::setNames(rep_len(as.double(x), length(species)), species)
}

check_sigma <- function(sigma, rows) {
  if (is.null(dim(sigma))) {
    return(check_per_species(sigma, names(rows)))
  }
  values <- as.matrix(sigma)
  if (!is.numeric(values) || !identical(dim(values), dim(rows))) {
    must <- sprintf("a numeric matrix of %d by %d", nrow(rows), ncol(rows))
    abort_argument("sigma", must, sigma)
  }
  order <- order_by_name(colnames(values), names(rows), ncol(rows), "sigma")
  values <- values[, order, drop = FALSE]
  wrong <- which(!(is.finite(values) & values > 0) & !is.na(rows), TRUE)
  if (nrow(wrong) > 0) {
    at <- wrong[1, ]
    hint <- sprintf("See row %d of %s.", at[1], enumerate(names(rows)[at[2]]))
    abort_argument("sigma", "finite and positive", values[at[1], at[2]], hint)
  }
  values + 0
}

check_total <- function(total, rows) {
  if (is.null(total)) {
    return(NULL)
  }
  if (!(is.numeric(total) && length(total) == rows)) {
    must <- sprintf("a number for each of the %d samples", rows)
    abort_argument("total", must, total)
  }
  rlang::duplicate(check_not_negative(total, "total"))
}

new_pmf <- function(found, rec, plan, call) {
  sources <- paste0("source", seq_len(plan$q))
  by_species <- function(x) `dimnames<-`(x, list(variable_names(rec), sources))
  new_result(
    list(
      profiles = by_species(found$profiles),
      contributions = `dimnames<-`(
        found$contributions, list(row.names(rec$X), sources)
      ),
      species_shares = by_species(found$species_shares),
      total_shares = stats::setNames(found$total_shares, sources),
      Q = min(found$criteria), Q_starts = found$criteria, Q_trace = found$trace,
      scaling = if (found$fits_totals) "total" else "profiles",
      sigma = if (!is.matrix(plan$sigma)) plan$sigma, q = plan$q,
      converged = found$converged, call = call, rec = rec
    ),
    "pmf"
  )
}

check_pmf <- function(fit, arg = rlang::caller_arg(fit)) {
  fit <- check_fit(fit, "pmf", "pmf()", arg)
  shape <- c(fit$rec$p, fit$q)
  check_intact(
    identical(dim(fit$profiles), shape) &&
      identical(dim(fit$species_shares), shape) &&
      length(fit$total_shares) == fit$q,
    "its sources do not match its data"
  )
  fit
}

#' @rdname pmf
#' @export
pmf_sigma <- function(x, detection_limit, error_fraction = 0.1) {
  check_given(missing(x), "x", "a table of concentrations")
  check_given(missing(detection_limit), "detection_limit", "the limits")
  raw <- gather_columns(x, args = c("x", ""))
  species <- names(raw$columns)
  kinds <- vapply(raw$columns, new_column_kind, "")
  is_numeric <- kinds %in% c("numeric", "either")
  abort_faults(fault("numeric_only", species[!is_numeric]))
  limits <- check_per_species(detection_limit, species)
  fractions <- check_per_species(error_fraction, species)
  of_species <- function(x, limit, fraction) {
    ifelse(x <= limit, 2 * limit, sqrt((fraction * x)^2 + limit^2))
  }
  values <- Map(of_species, lapply(raw$columns, as_numbers), limits, fractions)
  do.call(cbind, values)
}
