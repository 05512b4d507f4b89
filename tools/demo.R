# The README's example. Usage: Rscript tools/demo.R PICTURE

library(clustvar)

fit <- clustvar(psych::bfi[1:25])
print(fit)

path <- commandArgs(trailingOnly = TRUE)
png(path, width = 840, height = 600, res = 120)
plot(fit, type = "correlations")
invisible(dev.off())
cat("\nSaved the plot as ", path, "\n", sep = "")
