test_that("item texts are shown whole, and names go on being used", {
  withr::local_options(width = 80)
  x <- big_five()[16:25]
  text <- "I get <b>angry</b> {easily} | & am *often* upset by small things"
  attr(x$N1, "label") <- text
  fit <- clustvar(x)
  expect_identical(tidy(fit)$label, c(text, rep(NA, 9)))
  printed <- paste(trimws(capture.output(summary(fit))), collapse = " ")
  expect_match(printed, text, fixed = TRUE)
  expect_match(
    knitr::knit_print(summary(fit, print = FALSE)), "&#60;b&#62;angry"
  )
  for (drawn in list(drawn_text(plot(fit)), drawn_text(plot(hclustvar(x))))) {
    expect_match(
      paste(drawn, collapse = " "), "N1: I get <b>angry</b>", fixed = TRUE
    )
  }
  expect_match(paste(drawn_text(plot(fit)), collapse = " "), text, fixed = TRUE)
  expect_true("N1" %in% scale_keys(fit)[[1]])
  expect_same(predict(fit, big_five()), fit$scores)
})

test_that("a text wraps, and a name loses its middle", {
  expect_identical(
    shorten(c("one two three four five six", "abcdefghijklmnop"), 10, 2),
    c("one two\nthree f...", "abcd..mnop")
  )
})
