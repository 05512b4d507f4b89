library(testthat)
library(clustvar)

test_check("clustvar")
