# The reliability of the clusters as scales. Every figure follows from the
# items' variances and their covariances with the sum.

# Data frames of the `scales`, of alpha's `intervals` and of the `items`, with
# NA where a cluster is no scale of two or more numbers.
scale_reliability <- function(part) {
  rec <- without_latent(part$rec)
  members <- member_numbers(part)
  is_scale <- lengths(members) > 1 &
    !seq_len(part$k) %in% part$cluster[is_categorical(rec)]
  spreads <- unname(rec$s[!duplicated(rec$indexj)])
  weights <- ifelse(unname(is_reversed(part)), -spreads, spreads)
  as_scale <- function(items) list(items = items, weights = weights[items])
  scales <- lapply(members[is_scale], as_scale)
  found <- if (length(scales) > 0) {
    source <- engine_source(rec)
    run_engine(engine_reliability, source, scales, common_rows_of(rec))$scales
  }
  figures <- Map(reliability_figures, scales, found)
  collect <- function(name, rows, count) {
    values <- as.double(unlist(lapply(figures, `[[`, name)))
    replace(rep(NA_real_, count), rows, replace(values, !is.finite(values), NA))
  }
  table <- function(names, ...) {
    as.data.frame(lapply(stats::setNames(nm = names), collect, ...))
  }
  scales <- table(c("alpha", "raw_alpha", "omega"), is_scale, part$k)
  alpha <- if (lacks_units(rec)) scales$alpha else scales$raw_alpha
  if (lacks_units(rec)) scales$raw_alpha <- NA_real_
  list(
    scales = scales,
    intervals = feldt_interval(
      alpha, lengths(members), rows_for_tests(part$rec)
    ),
    items = table(
      c("item_rest", "alpha_without"), unlist(members[is_scale]), rec$p
    )
  )
}

reliability_figures <- function(scale, found) {
  count <- length(scale$items)
  moments <- found$common %||%
    list(variances = scale$weights^2, with_sum = found$with_sum)
  variances <- moments$variances
  total <- sum(moments$with_sum)
  rest <- pmax(0, total - 2 * moments$with_sum + variances)
  alpha <- function(count, variances, total) {
    count / (count - 1) * (1 - variances / total)
  }
  list(
    alpha = alpha(count, count, found$standard_variance),
    raw_alpha = alpha(count, sum(variances), total), omega = found$omega,
    item_rest = (moments$with_sum - variances) / sqrt(variances * rest),
    alpha_without = alpha(count - 1, sum(variances) - variances, rest)
  )
}

# With gaps, psych takes each raw covariance on the pair's common rows. This is
# what the engine needs to do the same, or NULL where no pairs were taken.
common_rows_of <- function(rec) {
  if (skips_gaps(rec) && !fills_gaps(rec) && can(rec, "rows")) {
    list(copies = if (counts_copies(rec)) source_cases(rec))
  }
}

# Feldt's 95% interval for the reliability `alpha` of a scale of some `size` on
# `n` rows.
feldt_interval <- function(alpha, size, n) {
  freedom <- pmax(1, n - 1)
  others <- replace(size - 1, size == 1, NA)
  limit <- function(level) {
    1 - (1 - alpha) * stats::qf(level, freedom, freedom * others)
  }
  data.frame(conf.low = limit(0.975), conf.high = limit(0.025))
}
