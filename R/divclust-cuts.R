# Where a number is cut. Any point between the values on its two sides parts the
# same rows, so we take one that reads well, and that R reads back exactly.

# The multiple of the first of the `steps` that has one above `below` and not
# above `above`. It is the nearest to the middle.
roundest_between <- function(below, above, steps) {
  middle <- below / 2 + above / 2
  multiples <- c(rbind(round(middle / steps), ceiling(middle / steps))) *
    rep(steps, each = 2)
  multiples <- as.double(sprintf("%.15g", multiples))
  c(multiples[which(multiples > below & multiples <= above)], above)[1]
}

# Midpoints, with no more digits than they need.
shorten_midpoints <- function(splits) {
  cuts <- splits$cut
  todo <- which(!is.na(cuts))
  for (digits in 6:17) {
    cuts[todo] <- as.double(sprintf("%.*g", digits, splits$cut[todo]))
    gap <- splits$above[todo] - splits$below[todo]
    todo <- todo[abs(cuts[todo] - splits$cut[todo]) >= gap / 10]
  }
  cuts
}

# Replaces cuts that would print with meaningless digits by round ones. Those
# are the midpoints next to a filled gap, which have the digits of a mean, and
# the midpoints between times, which have parts of a second.
readable_cuts <- function(splits, typical, units, has_gaps) {
  cuts <- shorten_midpoints(splits)
  filled <- typical[splits$variable]
  is_filled <- has_gaps[splits$variable] &
    (splits$below == filled | splits$above == filled)
  for (i in which(!is.na(cuts) & (is_filled | !is.na(units)))) {
    size <- max(abs(splits$below[i]), abs(splits$above[i]))
    steps <- switch(units[i],
      Date = 10^-(0:6), POSIXct = c(86400, 3600, 60, 10^-(0:5)),
      10^(ceiling(log10(size)) - 0:15)
    )
    cuts[i] <- roundest_between(splits$below[i], splits$above[i], steps)
  }
  cuts
}

# Per split, the unit of its variable if that is a time.
split_units <- function(splits, rec) {
  units <- c(character(), attr(rec, "units"))
  unname(units[variable_names(rec)[splits$variable]])
}

format_number <- function(x) {
  text <- sprintf("%.15g", x)
  inexact <- which(suppressWarnings(as.double(text)) != x)
  replace(text, inexact, sprintf("%.17g", x[inexact]))
}

format_time <- function(seconds) {
  whole <- floor(seconds)
  part <- sub("[.]?0*$", "", substring(sprintf("%.5f", seconds - whole), 2))
  paste0(format(.POSIXct(whole, "UTC"), "%Y-%m-%d %H:%M:%S"), part)
}

# Each cut as `text` for people, and as `code` for R.
format_cuts <- function(splits, units) {
  text <- code <- replace(format_number(splits$cut), is.na(splits$cut), NA)
  days <- which(units == "Date")
  text[days] <- format(.Date(ceiling(splits$cut[days])))
  code[days] <- sprintf('as.Date("%s")', text[days])
  times <- which(units == "POSIXct")
  clock <- format_time(splits$cut[times])
  text[times] <- paste(clock, "UTC")
  # The time is written with its offset from UTC. R would warn if a named zone
  # differed from that of the column.
  code[times] <- sprintf(
    'as.POSIXct("%s +0000", format = "%%F %%H:%%M:%%OS %%z")', clock
  )
  list(text = text, code = code)
}
