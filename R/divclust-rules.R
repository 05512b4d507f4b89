# The shape and the wording of a tree of questions. The root is node 1, and
# split `i` makes node `2 * i` for yes and `2 * i + 1` for no.

parent_nodes <- function(splits, nodes) splits$node[nodes %/% 2]

# Each node's depth, its number of leaves, and the leaves that come before it.
node_layout <- function(splits) {
  count <- 2 * length(splits$node) + 1
  depth <- before <- integer(count)
  leaves <- sum_to_root(splits, rep(1L, count))
  for (i in seq_along(splits$node)) {
    children <- 2 * i + 0:1
    depth[children] <- depth[splits$node[i]] + 1L
    before[children] <- before[splits$node[i]] + c(0L, leaves[2 * i])
  }
  list(depth = depth, leaves = leaves, before = before)
}

# Replaces the value of each split node by the sum over its leaves.
sum_to_root <- function(splits, values) {
  for (i in rev(seq_along(splits$node))) {
    values[splits$node[i]] <- values[2 * i] + values[2 * i + 1]
  }
  values
}

# From left to right, with yes on the left.
leaf_nodes <- function(splits) {
  layout <- node_layout(splits)
  leaves <- which(layout$leaves == 1)
  leaves[order(layout$before[leaves])]
}

# A cut with enough digits to part the same rows.
format_cuts <- function(splits, units) {
  text <- rep(NA_character_, length(splits$cut))
  todo <- which(!is.na(splits$cut))
  for (digits in 6:17) {
    text[todo] <- sprintf("%.*g", digits, splits$cut[todo])
    shown <- as.double(text[todo])
    gap <- splits$above[todo] - splits$below[todo]
    todo <- todo[abs(shown - splits$cut[todo]) >= gap / 10]
  }
  days <- which(units == "Date")
  text[days] <- format(.Date(ceiling(splits$cut[days])))
  times <- which(units == "POSIXct")
  seconds <- ceiling(splits$cut[times])
  text[times] <- format(.POSIXct(seconds, "UTC"), usetz = TRUE)
  text
}

# Per node but the root, the `variable` asked about and the `answer` that leads
# there. For a number, `cut` is the bound alone.
branch_conditions <- function(model) {
  splits <- model$splits
  names <- variable_names(model$rec)[splits$variable]
  cuts <- rep(format_cuts(splits, attr(model$rec, "units")[names]), each = 2)
  answer <- paste(rep_len(c("<", ">="), length(cuts)), cuts)
  levels <- lapply(model$rec$X, levels)
  name_set <- function(set, j) {
    labels <- levels[[j]][intersect(model$orders[[j]], set)]
    paste0("in {", paste(labels, collapse = ", "), "}")
  }
  for (i in which(is.na(splits$cut))) {
    sides <- list(splits$yes[[i]], splits$no[[i]])
    answer[2 * i - 1:0] <- vapply(sides, name_set, "", splits$variable[i])
  }
  list(
    variable = c(NA, rep(names, each = 2)), answer = c(NA, answer),
    cut = c(NA, cuts)
  )
}

# Each leaf with each node on its way from the root, the deepest first.
paths_to_root <- function(splits, leaves) {
  steps <- list()
  step <- cbind(leaf = seq_along(leaves), node = leaves)
  while (nrow(step) > 0) {
    steps[[length(steps) + 1]] <- step
    step[, "node"] <- parent_nodes(splits, step[, "node"])
    step <- step[step[, "node"] > 1, , drop = FALSE]
  }
  do.call(rbind, steps)
}

# A later question on a variable implies the earlier ones on the same side, so a
# rule keeps the last, and joins the two bounds of a number.
describe_leaves <- function(model, leaves) {
  if (length(leaves) == 1) {
    return(list("all rows"))
  }
  branch <- branch_conditions(model)
  paths <- paths_to_root(model$splits, leaves)
  node <- paths[, "node"]
  key <- paths[, "leaf"] * as.double(model$rec$p) +
    model$splits$variable[node %/% 2] - 1
  is_lower <- !is.na(branch$cut[node]) & node %% 2 == 1
  # In the order of each variable's first question.
  wanted <- unique(rev(key[order(-node)]))
  deepest <- function(chosen) node[chosen][match(wanted, key[chosen])]
  lower <- deepest(is_lower)
  other <- deepest(!is_lower)
  main <- ifelse(is.na(other), lower, other)
  text <- paste(branch$variable[main], branch$answer[main])
  both <- !is.na(lower) & !is.na(other)
  text[both] <- paste(branch$cut[lower[both]], "<=", text[both])
  leaf <- as.integer(wanted %/% model$rec$p)
  unname(lapply(split(text, leaf), paste, collapse = " and "))
}
