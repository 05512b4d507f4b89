# The reliability of the clusters as scales. Every figure follows from the
# items' variances and their covariances with the sum.

# Data frames of the `scales` and of the `items`, with NA where a cluster is no
# scale of two or more numbers.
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
    run_engine(engine_reliability, engine_source(rec), scales)$scales
  }
  figures <- Map(reliability_figures, scales, found, list(rec))
  collect <- function(name, rows, count) {
    values <- as.double(unlist(lapply(figures, `[[`, name)))
    replace(rep(NA_real_, count), rows, replace(values, !is.finite(values), NA))
  }
  table <- function(names, ...) {
    as.data.frame(lapply(stats::setNames(nm = names), collect, ...))
  }
  list(
    scales = table(c("alpha", "raw_alpha", "omega"), is_scale, part$k),
    items = table(
      c("item_rest", "alpha_without"), unlist(members[is_scale]), rec$p
    )
  )
}

reliability_figures <- function(scale, found, rec) {
  count <- length(scale$items)
  moments <- pairwise_moments_of(scale, rec) %||%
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

# With gaps, psych takes each covariance on the pair's common rows. That is not
# quite their correlation there times the items' own standard deviations.
pairwise_moments_of <- function(scale, rec) {
  if (!skips_gaps(rec) || fills_gaps(rec) || !can(rec, "rows")) {
    return(NULL)
  }
  check_memory(40 * rec$n * length(scale$items))
  own <- select_variables(rec, scale$items)
  is_seen <- !vapply(source_rows(own), is.na, logical(rec$n))
  items <- sweep(own$Z, 2, scale$weights, "*")
  weights <- source_weights(rec) %||% rep(1, rec$n)
  weights <- if (counts_copies(rec)) weights else weights / max(weights)
  common <- crossprod(is_seen * weights, is_seen)
  sums <- crossprod(items * weights, is_seen)
  # The mean takes one case, which among sampling weights has this much weight.
  one <- if (counts_copies(rec)) 1 else crossprod(is_seen * weights) / common
  covariances <- (crossprod(items * weights, items) - sums * t(sums) / common) /
    (common - one)
  covariances[!is.finite(covariances)] <- 0
  list(variances = diag(covariances), with_sum = rowSums(covariances))
}
