awkward <- c(
  "</script><b>", "a|b", "*x*", "$\\alpha$", "100%", "\u6e29\u5ea6", "a--b",
  "\\(x\\)"
)

knit_text <- function(code, ...) {
  skip_if_not_installed("knitr")
  chunk <- c("```{r, echo = FALSE, error = FALSE}", code, "```")
  knitr::knit(text = chunk, quiet = TRUE, envir = list2env(list(...)))
}

test_that("every result and summary knits as a table", {
  objects <- sample_objects()
  for (name in setdiff(names(objects), "var_moments")) {
    x <- objects[[name]]
    for (code in c("x", if (name != "clustvar_k") "summary(x)")) {
      text <- knit_text(code, x = x)
      expect_match(text, "\n[|][-:|]+[|]\n", label = paste(name, code))
      expect_no_match(text, "## ", fixed = TRUE)
    }
  }
})

test_that("a summary whose value is not shown still prints itself", {
  text <- knit_text("for (i in 1) summary(x)", x = clustvar(mtcars, 2))
  expect_match(text, "## 2 clusters of 11")
})

test_that("a silent summary has the same fields, and prints later", {
  objects <- sample_objects()
  for (x in objects[!names(objects) %in% c("var_moments", "clustvar_k")]) {
    printed <- capture.output(fields <- summary(x))
    later <- expect_silent(summary(x, print = FALSE))
    expect_identical(later[], fields)
    expect_identical(capture.output(later), printed)
  }
  rows <- summary(objects$hclustvar, print = FALSE)[1:2, ]
  expect_identical(class(rows), "data.frame")
})

test_that("a saved summary opens whole from format 2", {
  fresh <- summary(sample_objects()$clustvar, print = FALSE)
  saved <- fixture("format-2-summary")
  for (table in c("clusters", "variables")) {
    expect_equal(saved[[table]], fresh[[table]][names(saved[[table]])])
  }
  expect_equal(saved$correlations, fresh$correlations)
  expect_output(print(saved), "52.07%.*Odor.Intensity.before.shaking")
})

test_that("names come out of pandoc as they went in", {
  skip_if_not_installed("rmarkdown")
  skip_if_not(rmarkdown::pandoc_available() && l10n_info()[["UTF-8"]])
  fit <- cutreevar(hclustvar(stats::setNames(wine[3:10], awkward)), 2)
  source <- withr::local_tempfile(fileext = ".md")
  writeLines(knit_text("summary(x)", x = fit), source)
  page <- withr::local_tempfile()
  rmarkdown::pandoc_convert(source, "html", rmarkdown::from_rmarkdown(), page)
  escaped <- gsub(">", "&gt;", gsub("<", "&lt;", awkward))
  for (cell in paste0(">", escaped, "</td>")) {
    expect_match(readLines(page), cell, fixed = TRUE, all = FALSE)
  }
  for (name in awkward) expect_output(print(fit), name, fixed = TRUE)
})

test_that("printing says what it cut, and takes `n` and `digits`", {
  part <- cutreevar(hclustvar(blocks(30, 120, 2)), 2)
  expect_output(print(part), "more.*n = Inf")
  whole <- capture.output(print(part, n = Inf, digits = 5))
  expect_all(names(part$cluster) %in% unlist(strsplit(whole, "[ ,]+")))
  expect_no_match(whole, "n = Inf")
  expect_match(
    whole, sprintf("%.3f%%", 100 * part$wss[1] / part$size[1]), all = FALSE
  )
  expect_output(print(summary(part, print = FALSE, n = 3)), "and 117 more")
  expect_output(print(divclust(iris, 30), n = Inf), "C30, ")
  expect_fault(print(part, n = 0), "argument", "`n`")
  expect_fault(summary(part, print = FALSE, digits = -1), "argument", "digits")
})

test_that("loadings print sorted, with the small ones blank", {
  fit <- factor_analysis(mtcars, 2, rotation = "varimax")
  block <- Find(function(block) block$kind == "table", factor_report(fit))
  sizes <- abs(fit$loadings[block$table[[1]], ])
  main <- max.col(sizes)
  expect_false(is.unsorted(main - apply(sizes, 1, max)))
  expect_identical(unname(is.na(block$table[2:3])), unname(sizes < 0.3))
  expect_output(print(fit, cutoff = 0), sprintf("%.2f", min(sizes)))
})

test_that("LaTeX and HTML sources get plain text, and no Markdown", {
  skip_if_not_installed("knitr")
  chunks <- list(
    c("<<>>=", "clustvar(mtcars, 2)", "summary(clustvar(mtcars, 2))", "@"),
    c("<!--begin.rcode", "clustvar(mtcars, 2)", "end.rcode-->")
  )
  for (chunk in chunks) {
    output <- knitr::knit(text = chunk, quiet = TRUE)
    expect_match(output, "## 2 clusters of 11", fixed = TRUE)
    expect_false(grepl("|:-", output, fixed = TRUE))
  }
})

test_that("a long sentence is folded in the console, and whole in a report", {
  skip_if_not_installed("knitr")
  withr::local_options(width = 40)
  fit <- clustvar(mtcars, 2, adjust = ~ am + log(wt) + poly(hp, 2) + disp + vs)
  sentence <- "Adjusted for am, log(wt), poly(hp, 2), disp, vs"
  printed <- capture.output(fit)
  expect_false(sentence %in% printed)
  expect_match(paste(trimws(printed), collapse = " "), sentence, fixed = TRUE)
  knitted <- strsplit(knitr::knit_print(fit), "\n")[[1]]
  expect_true(escape_markdown(sentence) %in% knitted)
})
