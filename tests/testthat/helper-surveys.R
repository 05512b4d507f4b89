big_five <- function() package_data("bfi", "psych")[1:25]

big_five_keys <- list(
  agree = c("-A1", "A2", "A3", "A4", "A5"),
  conscientious = c("C1", "C2", "C3", "-C4", "-C5"),
  extraversion = c("-E1", "-E2", "E3", "E4", "E5"),
  neuroticism = c("N1", "N2", "N3", "N4", "N5"),
  openness = c("O1", "-O2", "O3", "O4", "-O5")
)

imperfect_credit <- function() {
  x <- as.data.frame(package_data("credit_data", "modeldata"))
  x$Age[1:40] <- 999
  x$Job <- replace(as.character(x$Job), 1:2, "diver")
  x$Term <- ordered(cut(x$Time, 3))
  x
}
