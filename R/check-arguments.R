abort_argument <- function(arg, must, value, hint = NULL) {
  abort_clustvar("argument", c(
    "{.arg {arg}} must be {must}, not {describe_value(value)}.",
    i = if (!is.null(hint)) "{hint}"
  ), argument = arg)
}

is_whole <- function(x) {
  is.numeric(x) && all(is.finite(x)) && all(x == round(x))
}

is_number <- function(x) is.numeric(x) && length(x) == 1 && is.finite(x)

describe_range <- function(min, max) {
  if (max >= .Machine$integer.max) {
    sprintf("of %s or more", format(min))
  } else {
    sprintf("from %s to %s", format(min), format(max))
  }
}

check_given <- function(absent, arg, what) {
  if (absent) {
    abort_clustvar("argument", "{.arg {arg}} is missing: give {what}.",
      argument = arg
    )
  }
}

check_count <- function(x, min = 1, max = .Machine$integer.max,
                        arg = rlang::caller_arg(x)) {
  if (!(is_number(x) && is_whole(x) && x >= min && x <= max)) {
    abort_argument(arg, paste("a whole number", describe_range(min, max)), x)
  }
  as.integer(x)
}

# A number of clusters may come as the result of `choose_k()`.
as_k <- function(k) if (inherits(k, "clustvar_k")) k$k else k

# A user who writes the number of clusters as the second argument has given it
# as `X.quali`, and gets an error that says so.
check_not_misplaced <- function(X.quali, meant) {
  if (is_number(as_k(X.quali))) {
    abort_clustvar("argument", c(
      "The second argument is {.arg X.quali}, a table of categorical columns,
       and not a number.",
      i = paste0("Did you mean {.code ", sprintf(meant, as_k(X.quali)), "}?")
    ), argument = "X.quali")
  }
}

# One or more whole numbers, sorted and without repeats.
check_counts <- function(x, min, max, arg = rlang::caller_arg(x)) {
  if (!(is_whole(x) && length(x) > 0 && all(x >= min & x <= max))) {
    abort_argument(arg, paste("whole numbers", describe_range(min, max)), x)
  }
  sort(unique(as.integer(x)))
}

# Old scripts write 0 and 1 for flags.
check_flag <- function(x, arg = rlang::caller_arg(x)) {
  if (!((is.logical(x) || is.numeric(x)) && isTRUE(x %in% 0:1))) {
    abort_argument(arg, "TRUE or FALSE", x)
  }
  as.logical(x)
}

check_positive <- function(x, arg = rlang::caller_arg(x)) {
  if (!(is_number(x) && x > 0)) {
    abort_argument(arg, "a positive number", x)
  }
  as.double(x)
}

check_share <- function(x, arg = rlang::caller_arg(x)) {
  if (!(is_number(x) && x > 0 && x <= 1)) {
    abort_argument(arg, "a share above 0 and at most 1", x)
  }
  as.double(x)
}

# As with `match.arg()`, the start of a choice will do.
check_choice <- function(x, choices, arg = rlang::caller_arg(x)) {
  found <- if (rlang::is_string(x)) pmatch(x, choices) else NA
  if (is.na(found)) {
    abort_argument(arg, paste("one of", quote_cells(choices, 10)), x)
  }
  choices[found]
}

check_class <- function(x, class, maker, arg = rlang::caller_arg(x)) {
  if (!(is.list(x) && inherits(x, class))) {
    abort_argument(arg, paste("the result of", maker), x)
  }
}

# A label per variable, as cluster numbers 1, 2, ... in the order of the labels.
check_partition <- function(x, variables, arg = rlang::caller_arg(x)) {
  force(arg)
  count <- length(variables)
  if (!is.atomic(x) || length(x) != count) {
    must <- sprintf("a cluster for each of the %d variables", count)
    abort_argument(arg, must, x, sprintf("It has length %d.", length(x)))
  }
  wrong <- if (is.numeric(x)) !is.finite(x) | x != round(x) else is.na(x)
  if (any(wrong)) {
    abort_argument(arg, "made of whole numbers or labels", x[wrong][1])
  }
  x <- x[order_by_name(names(x), variables, count, arg)]
  match(x, sort(unique(x)))
}

# `x` has a number per row.
check_not_negative <- function(x, arg) {
  x <- as_numbers(x)
  wrong <- which(!is.finite(x) | x < 0)
  if (length(wrong) > 0) {
    hint <- see_rows(wrong)
    abort_argument(arg, "finite and not negative", x[wrong[1]], hint)
  }
  x
}

# The positions that put the items `given` in the order of those `wanted`. If
# the two have no name in common, the items are paired by position.
order_by_name <- function(given, wanted, count, arg) {
  if (identical(given, wanted) || !any(nzchar(intersect(given, wanted)))) {
    return(seq_len(count))
  }
  if (!setequal(given, wanted) || anyDuplicated(given)) {
    odd <- unique(c(
      setdiff(given, wanted), setdiff(wanted, given), given[duplicated(given)]
    ))
    abort_clustvar("argument", c(
      "The names of {.arg {arg}} match only in part, or are repeated.",
      x = "See {enumerate(odd, most = 5)}.",
      i = "To pair the items by position, use {.fn unname}."
    ), argument = arg, items = odd)
  }
  match(wanted, given)
}
