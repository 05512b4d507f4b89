# The R code that the explorer offers to copy. It will be pasted at the top
# level, so it may name only what exists there.

# `object` is a name of `x`, if it has one. `start` and `end` go around a key in
# a call of `as_clustvar()`.
explorer_code <- function(x, written) {
  knits <- isTRUE(getOption("knitr.in.progress"))
  top <- if (knits) knitr::knit_global() else globalenv()
  is_name <- is.symbol(written) && as.character(written) != "." &&
    identical(get0(as.character(written), top), x)
  if (is_name) {
    name <- deparse1(written, backtick = TRUE)
    return(list(object = name, start = call_start(written), end = ")"))
  }
  settings <- reading_arguments(x)
  table <- Find(function(code) gives_data_of(code, settings, x, top), c(
    as.list(x$call)[2], lapply(ls(top), as.name)
  ))
  values <- vapply(settings, deparse1, "", backtick = TRUE)
  arguments <- sprintf(", %s = %s", names(settings), values)
  list(
    start = call_start(table %||% quote(your_table)),
    end = paste(c(arguments, ")"), collapse = "")
  )
}

call_start <- function(data) {
  sprintf("as_clustvar(%s, ", deparse1(data, backtick = TRUE))
}

# Those with which `as_clustvar()` reads a table as it was read for `x`.
reading_arguments <- function(x) {
  settings <- settings_of(x$rec)
  usual <- stored_settings(usual_reading())
  names <- c("missing", "ranks", "signed", "ordinal", "robust", "polychoric")
  differs <- !mapply(identical, settings[names], usual[names])
  # Without ratings, the default has Pearson's correlations anyway.
  has_ratings <- any(book_of(x$rec)$type == "rating")
  differs["polychoric"] <- differs["polychoric"] &&
    (has_ratings || is_latent(x$rec))
  given <- as.list(x$call)[c("weights", "weight_type", "adjust", "codebook")]
  Filter(Negate(is.null), c(given, settings[names[differs]]))
}

# Only code that selects from a table is run, since any other may draw random
# numbers or read a file.
gives_data_of <- function(code, settings, x, top) {
  selecting <- c("[", "[[", "$", "::", ":", "c", "-", "(", "~", "+")
  only_selects <- function(code) {
    all(setdiff(all.names(code), all.vars(code)) %in% selecting)
  }
  if (!is.language(code) || !all(vapply(c(code, settings), only_selects, NA))) {
    return(FALSE)
  }
  names <- variable_names(x$rec)
  read_again <- function() {
    table <- eval(code, top)
    if (identical(nrow(table), x$rec$n) && all(names %in% colnames(table))) {
      arguments <- c(list(table, list(names)), lapply(settings, eval, top))
      suppressWarnings(suppressMessages(do.call(as_clustvar, arguments)))$rec
    }
  }
  # Whatever stops it shows that this is not the table.
  rec <- tryCatch(read_again(), error = function(error) NULL)
  !is.null(rec) && identical(rec$X, x$rec$X)
}
