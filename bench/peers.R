# Peers that are a few lines of R, and not a package.

# What people run when the exact method is too slow: average linkage on 1 - r^2.
shortcut <- function(x) {
  z <- scale(x)
  fastcluster::hclust(as.dist(1 - (crossprod(z) / (nrow(z) - 1))^2), "average")
}
