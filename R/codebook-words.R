# What the wording of a label says, in English, French, German and Spanish.

# In lower case, without accents, and with single spaces for all punctuation.
plain_words <- function(labels) {
  words <- chartr(
    "\u00e0\u00e1\u00e4\u00e8\u00e9\u00ea\u00ed\u00f3\u00f6\u00fa\u00fc\u00f4",
    "aaaeeeioouuo", utf8::utf8_normalize(labels, map_case = TRUE)
  )
  trimws(gsub("[^\\pL\\pN]+", " ", words, perl = TRUE))
}

has_word <- function(words, choices, before = "\\b", after = "\\b") {
  choices <- paste(unlist(strsplit(choices, ",\\s+")), collapse = "|")
  grepl(paste0(before, "(", choices, ")", after), words, perl = TRUE)
}

# Whether each label means that no answer was given. Words of the first kind may
# start a longer label, as in "Don't know / refused". The others must be the
# whole label, since they also start real answers, such as "Missing teeth".
is_no_answer <- function(labels) {
  words <- plain_words(labels)
  number <- "^(\\d+ )?(i |je )?"
  has_word(words, "(do ?n.?t|do not|does ?n.?t|does not) know, dk, no answer,
    prefer not, ha(ve|s) ?n.?t heard, can ?(no)?t (choose|say), not asked,
    not applicable, declined? to, refused? to, ne sai[st] pas, nsp,
    ne se prononce pas, (sans|pas de|non) reponse, weiss (ich )?nicht,
    keine (angabe|antwort), tnz, kann (ich )?nicht sagen, nicht generierbar,
    datenfehler, inap, na(?= .), n a, no conoce, no (lo )?s(e|abe)$, no sabe,
    no contesta, ns nc",
    number
  ) | has_word(words, "refused, refusal, skipped, missing( data| value)?,
    no response, not (stated|answered|ascertained|sure), inapplicable, iap,
    does not apply, no opinion, refus( de repondre)?, non concerne,
    (antwort )?verweigert, nicht erhoben, no (responde|aplica|procede)",
    number, "( \\d+| dk| do ?n.?t know.*| vol| spontaneous)?$"
  )
}

# 1 for a yes, 0 for a no, and NA for any other label.
yes_or_no <- function(labels) {
  words <- sub("^\\d+ ", "", plain_words(labels))
  ticked <- "checked, selected, mentioned, ticked"
  is_yes <- has_word(words, c("yes, true, oui, ja, si", ticked), "^", "$")
  is_no <- has_word(words, "no, false, non, nein", "^", "$") |
    has_word(words, ticked, "^(not |un)", "$")
  ifelse(is_yes | is_no, is_yes + 0, NA)
}

# Words of degree, with their place on a scale from -3 for the least to 3 for
# the most. A label takes the place of the first row that it matches.
degree_words <- list(
  list(-3, "not at all, never, none, nothing, jamais, aucune?, pas du tout,
    nie(mals)?, (gar|uberhaupt) nicht, keine?, nunca, nada, ninguna?"),
  list(0, "neither, neutral, undecided, ni, neutre, weder, teils"),
  list(-1.5, "not (very|so|too), pas tres, no muy"),
  list(-2, "dis(agree|satisfied|approve|like), in(accurate|satisf\\w*), false,
    un(likely|important|happy|true|favou?rable|zufrieden|wichtig), bad(ly)?,
    poor, low, worse, harmful, oppose, difficult, peor, pire, schlechter, less,
    not, pas, nicht, mauvaise?, mal[ao]?, faible,
    schlecht, lehne, niedrig, des?ac(cord|uerdo), baj[ao], rarely, seldom,
    hardly, rarement, peu, selten, wenig, kaum, rara\\w*, poc[ao]s?"),
  list(2, "agree, satis\\w*, approve, likely, importante?, good, well, true,
    accurate, happy, favou?rable, high, better, helpful, support, easy, mejor,
    meilleure?, besser, more, accord, bon(ne)?, bien,
    eleve, zu, zufrieden, gut, wichtig, hoch, acuerdo, buen[ao]?, alt[ao]"),
  list(4, "always, all, every ?day, constantly, excellente?, essential,
    toujours, immer, siempre"),
  list(2, "usually, mostly, most, a lot, great deal, severe, beaucoup,
    meistens, viel, much[ao]s?"),
  list(1, "often, frequently, many, quite a (bit|lot), souvent, oft, haufig,
    a menudo, frecuentemente, bastante"),
  list(-2, "little, few, once, slightly, mild"),
  list(-1, "sometimes, occasionally, at times, some, somewhat, several, fair,
    parfois, quelquefois, manchmal, gelegentlich, veces, algo"),
  list(0, "moderate(ly)?, medium, mid(dle)?, average, typical, same, half,
    igual, gleich, moyen(ne)?, mittel, regular, medi[ao]"),
  list(2, "very, extremely, completely, tres, sehr, muy")
)

# Words such as "somewhat", with the factor by which they multiply the place of
# the word that they qualify.
intensity_words <- list(
  list(1.45, "extremely, completely, totally, absolutely, totalmente"),
  list(1.3, "strongly, very, much, a lot .+, mucho .+, tout a fait, tres, sehr,
    voll, muy"),
  list(0.8, "moderately, almost, presque, fast, casi"),
  list(0.6, "somewhat, fairly, rather, tend to, plutot, assez, eher, algo"),
  list(0.4, "slightly .+, a little .+, un poco .+")
)

# How much of something each label says, or NA if it has no word of degree.
label_degrees <- function(labels) {
  words <- plain_words(labels)
  first_match <- function(table, otherwise) {
    values <- rep(otherwise, length(words))
    for (row in rev(table)) values[has_word(words, row[[2]])] <- row[[1]]
    values
  }
  degrees <- first_match(degree_words, NA_real_)
  # An "other" shows that the labels are a list of kinds.
  if (any(has_word(words, "others?, autres?, andere, otr[ao]s?", "^"))) {
    degrees[] <- NA
  }
  intensities <- first_match(intensity_words, 1)
  degrees * ifelse(degrees == -1.5 | degrees == -3, pmin(1, intensities),
    intensities
  )
}

# The one whole number that a label spells at its start or its end, as in "4",
# "1 - against" and "Often (5)", or NA.
spelled_numbers <- function(labels) {
  patterns <- c(
    "^[[(]?(-?\\d+)[])]?(?:$|[^\\d\\pL%+]\\D*$)",
    "^\\D*?(?:[[(]| [-=:] )(-?\\d+)[])]?$"
  )
  numbers <- rep(NA_real_, length(labels))
  for (pattern in patterns) {
    found <- grepl(pattern, labels, perl = TRUE)
    numbers[found] <- as.double(sub(pattern, "\\1", labels[found], perl = TRUE))
  }
  numbers
}

as_numerals <- function(labels) suppressWarnings(as.double(labels))
