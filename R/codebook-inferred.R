# What the values show about the columns, and what stays in doubt. The engine's
# `data/meaning/` does the judging.

# What the engine finds in the numeric `columns`, with the names of those that
# it was `asked` about. A column whose lowest and highest values both have many
# digits is a measurement without codes, and is skipped to save time.
value_meanings <- function(columns, cases, profile) {
  is_typed <- function(x) (round(x, 2) == x) %in% TRUE
  j <- which(is_typed(profile$low) | is_typed(profile$high))
  if (length(j) == 0) {
    return(NULL)
  }
  stems <- sub("[._ ]*\\d+[._]?\\w?$|[._]\\w$", "", names(columns)[j])
  context <- list(
    cases = total_cases(columns, cases), stems = match(stems, stems),
    columns = length(columns)
  )
  found <- run_engine(
    engine_meaning, engine_rows(columns[j], cases), context,
    cells = length(j) / 2 * length(columns[[1]])
  )
  c(found, list(asked = names(columns)[j]))
}

# The `book` with what was `found` for its `open` columns, and the `doubts`. The
# ends that a file states overrule what the values show.
with_meanings <- function(book, found, open, finds_ratings) {
  at <- match(found$asked, book$variable)
  is_open <- found$asked %in% open
  by_column <- function(listed) {
    j <- at[listed$column]
    is_inside <- listed$value >= book$low[j] & listed$value <= book$high[j]
    kept <- is_open[listed$column] & !is_inside %in% TRUE
    split(listed$value[kept], j[kept])
  }
  codes <- by_column(found$codes)
  j <- as.integer(names(codes))
  book$missing[j] <- Map(c, book$missing[j], lapply(codes, coded))
  book$basis[j] <- "inferred"
  doubts <- by_column(found$doubts)
  doubts <- doubts[is.na(book$low[as.integer(names(doubts))])]
  is_item <- finds_ratings & is_open & !is.na(found$ends[1, ]) &
    book$type[at] == "number"
  book <- set_entries(book, at[is_item], list(
    type = "rating", low = found$ends[1, is_item],
    high = found$ends[2, is_item], basis = "inferred"
  ))
  list(book = book, doubts = value_doubts(book, doubts))
}

# `doubts` has the values in doubt, named by their column's place in the `book`.
value_doubts <- function(book, doubts) {
  j <- as.integer(names(doubts))
  change <- function(values, j) {
    if (book$type[j] == "rating") {
      list(ends = range(setdiff(seq(book$low[j], book$high[j]), values)))
    }
  }
  changes <- Map(function(values, j) {
    known <- book$missing[[j]]
    c(change(values, j), list(missing = sort(c(unname(known), values))))
  }, doubts, j)
  keys <- vapply(changes, rlang::hash, "")
  lapply(unname(split(seq_along(j), match(keys, keys))), function(same) {
    new_doubt(book$variable[j[same]], changes[[same[1]]], paste(
      enumerate(number_labels(doubts[[same[1]]]), ""),
      "may stand for a missing value, but was kept. If it does:"
    ))
  })
}

# `change` has the arguments of the `update()` that gives the other reading.
new_doubt <- function(columns, change, problem) {
  list(columns = columns, change = change, problem = gsub("\\s+", " ", problem))
}

# Lines of R that declare the other reading of each of the `doubts`, starting
# from the code of a `codebook`.
doubt_lines <- function(doubts, codebook) {
  line <- function(doubt, from) {
    arguments <- c(list(from, doubt$columns), doubt$change)
    paste("codebook <-", deparse1(as.call(c(quote(update), arguments)), ""))
  }
  lines <- Map(line, doubts, list(quote(codebook)))
  lines[[1]] <- line(doubts[[1]], codebook)
  unlist(lines)
}

# `whole` is the code of what the columns are of, by default the user's table.
warn_doubts <- function(doubts, whole = NULL) {
  if (length(doubts) == 0) {
    return()
  }
  whole <- call("var_codebook", whole %||% table_code())
  lines <- doubt_lines(doubts, whole)
  problem <- function(x) paste0(name_columns(x$columns, 5), ": ", x$problem)
  bullets <- c(rbind(vapply(doubts, problem, ""), lines))
  rlang::warn(
    c(
      "Some columns can be read in two ways.",
      stats::setNames(bullets, rep(c("x", " "), length(doubts))),
      i = paste0(
        "Then give `codebook = codebook`. To keep the present reading, give ",
        "`codebook = ", deparse1(whole), "`."
      )
    ),
    class = warning_classes("unsure"), code = lines,
    columns = unlist(lapply(doubts, `[[`, "columns"))
  )
}

# The user's own code for the table, so that a line with it runs as printed.
table_code <- function() {
  frame <- user_call() %||% emptyenv()
  arguments <- c("outside", "data", "chunk", "X.quanti", "x")
  name <- Find(function(name) exists(name, frame, inherits = FALSE), arguments)
  written <- function(name) eval(call("substitute", as.name(name)), frame)
  code <- if (!is.null(name) && is.null(frame$training)) written(name)
  if (!is.null(frame$X.quali)) {
    parts <- Filter(Negate(is.null), list(code, written("X.quali")))
    code <- as.call(c(quote(data.frame), parts, check.names = FALSE))
  }
  if (is.language(code) && !identical(code, quote(.))) code else quote(data)
}

# The same for a line that assigns to the table, which takes a plain name.
table_name <- function() {
  code <- table_code()
  if (is.name(code)) deparse1(code, backtick = TRUE) else "data"
}
