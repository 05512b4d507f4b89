library(clustvar)

tree <- hclustvar(wine)
print(cutreevar(tree, k = 6))

png("dendrogram.png", width = 1400, height = 1000, res = 150)
plot(tree)
rect.hclust(tree, k = 6, border = "#D55E00")
invisible(dev.off())
cat("\nSaved the tree as dendrogram.png\n")
