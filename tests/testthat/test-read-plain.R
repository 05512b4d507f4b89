test_that("the short way gives the rec and the conditions of the long one", {
  skip_if_not_installed("Matrix")
  numbers <- blocks(40, 12)
  counts <- matrix(as.integer(round(3 * numbers)), 40)
  frame <- data.frame(numbers[, 1:3], counts[, 1:2], row.names = 140:101)
  tables <- list(
    numbers = numbers, counts = counts, frame = frame,
    sparse = sparse_counts(),
    named_rows = `rownames<-`(numbers, paste0("row", 1:40)),
    three_rows = numbers[1:3, ], two_rows = numbers[1:2, ],
    one_column = numbers[, 1, drop = FALSE],
    gaps = replace(numbers, 7, NA), gaps_in_counts = replace(counts, 7, NA),
    infinite = replace(numbers, 7, Inf), constant = cbind(frame, same = 1L),
    totals = rbind(abs(numbers), colSums(abs(numbers)))
  )
  outcome <- function(code) {
    tryCatch(evaluate_promise(code), clustvar_error = conditionMessage)
  }
  for (name in names(tables)) {
    raw <- gather_for_reading(tables[[name]], NULL, c("x", "y"))
    for (weight_type in c("auto", "sampling")) {
      reading <- check_reading(weight_type = weight_type)
      expect_identical(
        outcome(read_unweighted(raw, reading)),
        outcome(read_rows(raw, NULL, reading)$rec),
        info = name
      )
    }
  }
  expect_warning(hclustvar(tables$totals), class = "clustvar_warning_total")
})
