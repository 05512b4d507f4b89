# The tables of a partition's summary, under headings that a paper can keep.

# `tables` is from `partition_tables()`.
tables_report <- function(tables, part) {
  proper <- proper_clusters(part)
  titles <- cluster_titles(part)
  clusters <- tables$clusters[proper, ]
  clusters$title <- titles[proper]
  members <- tables$variables
  is_mixed <- has_mixed_units(members, part$k)
  members[is_mixed[members$cluster], c("item_rest", "alpha_without")] <- NA
  if (any(is_mixed[proper])) {
    clusters$raw_alpha <- NA
    clusters[c("conf.low", "conf.high")] <- feldt_interval(
      clusters$alpha, clusters$size, rows_for_tests(part$rec)
    )
  }
  members$loading <- signed_loadings(part)
  members$shown <- paste0(
    marked_names(members$variable, part), ifelse(members$fits_other, " !", ""),
    ifelse(runs_against_key(part), " ?", "")
  )
  members$title <- titles[members$cluster]
  members <- members[members$cluster %in% proper, ]
  members <- members[order(members$cluster, -round(members$own, 10)), ]
  correlations <- tables$correlations
  numbered <- trimws(paste(proper, cluster_titles(part, "")[proper]))
  dimnames(correlations) <- list(numbered, proper)
  report(
    clusters_report(clusters), reliability_report(clusters),
    members_report(members, part), separation_report(members, titles),
    if (length(proper) %in% 2:9) {
      titled("Correlations of the scores", matrix_block(correlations))
    },
    if (is_latent(part$rec)) {
      c("", paste(
        "Means, reliabilities and item-rest correlations are of the answers.",
        "All else is of the latent responses."
      ))
    }
  )
}

# Answers on one scale hardly ever differ by this factor in their standard
# deviations. Members that do are in different units.
most_spread_ratio <- 5

# Per one of the `k` clusters, whether its `members` are in different units. The
# plain sum of such members is mostly one of them, so raw alpha and the
# item-rest correlations would only mislead a reader.
has_mixed_units <- function(members, k) {
  is_mixed <- function(sd) isTRUE(max(sd) > most_spread_ratio * min(sd))
  tapply(members$sd, factor(members$cluster, seq_len(k)), is_mixed) %in% TRUE
}

titled <- function(title, block, ...) {
  notes <- c(...)
  report("", title, "", block, if (length(notes) > 0) c("", notes))
}

# A table with these headings, without the columns that are empty.
headed <- function(...) without_empty(data.frame(..., check.names = FALSE))

clusters_report <- function(clusters) {
  titled("Clusters", table_block(most = 100, headed(
    Cluster = clusters$title, Size = clusters$size,
    `Variance explained` = clusters$share,
    `Second eigenvalue` = clusters$second_eigenvalue,
    Representative = clusters$representative
  )))
}

reliability_report <- function(clusters) {
  scales <- clusters[!is.na(clusters$alpha), ]
  alphas <- list(
    `Cronbach's alpha` = scales$raw_alpha, `Standardised alpha` = scales$alpha
  )
  alphas <- Filter(function(alpha) !all(is.na(alpha)), alphas)
  interval <- list(`95% CI` = interval_text(scales$conf.low, scales$conf.high))
  if (nrow(scales) > 0) {
    titled("Reliability", table_block(most = 100, headed(
      Cluster = scales$title, Items = scales$size, append(alphas, interval, 1),
      Omega = scales$omega
    )))
  }
}

members_report <- function(members, part) {
  table <- headed(
    Cluster = members$title, Variable = members$shown,
    n = as.integer(members$n), Mean = members$mean, SD = members$sd,
    Loading = members$loading, `Item-rest r` = members$item_rest
  )
  titled(
    "Members",
    table_block(table, most = 200, notes = members$label, is_grouped = TRUE),
    paste0(
      "Loading: the correlation with the cluster's score",
      if (anyNA(members$correlation)) ", or for a factor its eta", "."
    ),
    if (any(is_reversed(part)[members$variable])) {
      "(-): reversed. It is turned for the item-rest r and the reliabilities."
    },
    if (any(members$fits_other)) "!: fits another cluster better.",
    if (any(runs_against_key(part))) "?: runs against its key."
  )
}

# What decides whether to keep a member. The ratio is that of SAS VARCLUS.
separation_report <- function(members, titles) {
  is_partly_kept <- members$kept < members$own - 1e-9
  table <- headed(
    Variable = members$variable, `R2, own` = members$own,
    `Next cluster` = titles[members$nearest_cluster],
    `R2, next` = members$nearest, `1-R2 ratio` = members$ratio,
    `Alpha if dropped` = members$alpha_without,
    `Share kept` = replace(members$kept, !is_partly_kept, NA)
  )
  titled(
    "How well each member fits its own cluster, and the next closest",
    table_block(table, most = 200),
    if (any(is_partly_kept)) {
      "Share kept: how much of a factor's contrasts one score can hold."
    }
  )
}
