# From what the user asks of a partition to the engine's search, and back.

# The `goal` of a search, its `value`, what to do with the `unrelated`, and the
# `min_size` of a cluster.
check_aim <- function(k, explain, max_eigen, min_loading, unrelated,
                      min_size = NULL, k_arg = "k") {
  is_chosen <- inherits(k, "clustvar_k") && identical(k$method, "contrast")
  min_size <- check_min_size(min_size) %||% if (is_chosen) attr(k, "min_size")
  values <- Filter(Negate(is.null), list(
    k = as_k(k), explain = if (!is.null(explain)) check_share(explain),
    max_eigen = if (!is.null(max_eigen)) check_positive(max_eigen),
    min_loading = if (!is.null(min_loading)) check_share(min_loading)
  ))
  goal <- check_one_goal(names(values), min_size, k_arg)
  sets_apart <- goal == "contrast" || is_chosen || !is.null(min_size)
  unrelated <- unrelated %||% if (sets_apart) "alone" else "join"
  list(
    goal = goal, value = if (length(values) > 0) values[[1]],
    unrelated = check_unrelated(unrelated), min_size = min_size
  )
}

check_one_goal <- function(goals, min_size, k_arg) {
  given <- sub("^k$", k_arg, goals)
  if (length(goals) > 1) {
    abort_clustvar("argument", "Give only one of {enumerate(given)}: each sets
      the number of clusters.", argument = given)
  }
  if (!is.null(min_size) && any(goals != "k")) {
    abort_clustvar("argument", "Give {.arg min_size} or {.arg {given}}, but not
      both: the threshold may need small clusters.", argument = "min_size")
  }
  c(goals, "contrast")[1]
}

check_unrelated <- function(unrelated) {
  check_choice(unrelated, c("alone", "drop", "join"))
}

# The exact tree of more variables takes minutes, so it is built in two stages.
most_exact_variables <- 50000

search_partition <- function(rec, aim, call, nstart = NULL) {
  k <- if (aim$goal == "k") aim$value
  groups <- if (rec$p > most_exact_variables) min(rec$p, max(1000, 2 * k))
  tree <- grow_tree(rec, groups, call = NULL)
  apart <- aim$unrelated != "join"
  p_value <- NA
  if (aim$goal == "contrast" || apart) {
    p_value <- independence_p_value(tree$rec)
    check_weight_verdict(tree, p_value, rec$p)
  }
  plan <- search_plan(
    rec, p_value, list(goal = aim$goal, value = as.double(aim$value)),
    kind = "search", leaves = if (!is.null(groups)) tree$init, apart = apart,
    min_size = aim$min_size, nstart = nstart, seed = draw_seed()
  )
  found <- run_search(tree, c(plan, describe = TRUE))
  if (!plan$structure && length(found$unrelated) == rec$p) {
    warn_no_structure(apart)
  }
  part <- new_searched(found, tree$rec, aim$unrelated == "drop", plan, call)
  part["choice"] <- list(if (aim$goal == "contrast") {
    contrast_choice(found, rec, p_value, aim$min_size)
  })
  part$unrelated <- variable_names(rec)[found$unrelated]
  with_tree(with_lone_factors(part), tree)
}

# Every contrast of a factor on its own is a best score. The one taken numbers
# its categories from the commonest on, so that the score tells them all apart.
#
# It has an eta squared of 1, which would pass for keeping the factor whole in a
# linear model. So where the factor stands alone, the share kept is reported.
with_lone_factors <- function(part) {
  rec <- part$rec
  contrasts <- contrast_counts(rec)
  lone <- which(contrasts > 1 & part$size[part$cluster] == 1)
  for (variable in lone) {
    j <- which(rec$indexj == variable)
    shares <- rec$g[j] / sum(rec$g[j])
    values <- rank(-round(shares, 12), ties.method = "first")
    direction <- sqrt(shares) * (values - sum(shares * values))
    cluster <- part$cluster[[variable]]
    part$coef[[cluster]] <- raw_coefficients(
      list(direction / sqrt(sum(direction^2))), list(j), rec
    )[[1]]
    if (names(contrasts)[variable] %in% standing_alone(part)) {
      part$var[[cluster]][, 1] <- 1 / contrasts[[variable]]
    }
  }
  rescored(part, part$cluster[lone])
}

new_searched <- function(found, rec, drops, plan, call) {
  report <- found$report
  dropped <- as.character(attr(rec, "dropped"))
  if (drops && length(found$unrelated) > 0) {
    if (found$k == 0) {
      abort_clustvar("size", 'No variable belongs to a cluster, so
        {.code unrelated = "drop"} would leave none.')
    }
    dropped <- c(dropped, variable_names(rec)[found$unrelated])
    kept <- seq_len(rec$p)[-found$unrelated]
    rec <- select_variables(rec, kept)
    report <- describe_partition(rec, report$cluster[kept], matsim = FALSE)
    leaves <- plan$leaves[kept]
    plan$leaves <- if (!is.null(leaves)) match(leaves, unique(leaves))
  }
  part <- new_clustvar(report, rec, call, procedure = plan)
  part$dropped <- dropped
  part
}

warn_no_structure <- function(apart) {
  warn_clustvar("no_structure", c(
    if (apart) {
      "The variables seem unrelated, so they stand alone."
    } else {
      "The variables seem unrelated, so they were left together."
    },
    i = 'Give {.arg k} and {.code unrelated = "join"} to cluster them all the
      same.'
  ))
}
