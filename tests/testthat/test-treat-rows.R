test_that("clean tables are left as they are", {
  for (x in list(mtcars, iris, wine, package_data("bfi", "psych"))) {
    fit <- withr::with_seed(1, clustvar(x))
    expect_identical(nrow(fit$treated), 0L)
    plain <- withr::with_seed(1, clustvar(x, robust = FALSE))
    expect_identical(fit$scores, plain$scores)
  }
})

test_that("a code for missing gives the fit of NA in its place", {
  items <- as.matrix(package_data("bfi", "psych")[1:25])
  tables <- list(
    `9` = `[<-`(items, 1:60, , 9), `999` = replace(items, is.na(items), 999),
    `9` = replace(items, seq(1, length(items), by = 19), 9),
    `-9` = with_no_record(), `999` = coded_999()
  )
  for (j in seq_along(tables)) {
    x <- tables[[j]]
    code <- names(tables)[j]
    fit <- withr::with_seed(1, clustvar(x))
    clean <- replace(x, x == as.double(code), NA)
    expected <- ignoring_gaps(withr::with_seed(1, clustvar(clean)))
    expect_same(fit$scores, expected$scores)
    expect_same(predict(fit, x), fit$scores)
    expect_output(print(fit), paste(code, "read as missing"))
    expect_close(as.matrix(augment(fit)[colnames(x)]), x)
    expect_caution(hclustvar(x), "wild", paste(code, "may stand for"))
  }
})

test_that("a row of totals is set aside, and still scored", {
  subtotals <- rowsum(mtcars, mtcars$cyl)
  expected <- clustvar(mtcars)
  for (x in list(with_a_total(), rbind(with_a_total(), subtotals))) {
    fit <- clustvar(x)
    expect_identical(fit$treated$row, 33:nrow(x))
    expect_same(fit$scores[1:32, ], expected$scores)
    expect_same(predict(fit, x), fit$scores)
    expect_lt(max(abs(fit$scores)), 3 * max(abs(expected$scores)))
  }
  expect_output(print(clustvar(with_a_total())), "33 rows.*row 33 set aside")
  stab <- withr::with_seed(1, stability(fit, 10, FALSE))
  expect_equal(
    stab$matCR, withr::with_seed(1, stability(expected, 10, FALSE))$matCR
  )
})

test_that("a second header is set aside, or refused with a remedy", {
  skip_if_not_installed("haven")
  text <- as.data.frame(lapply(ratings(), function(x) letters[x]))
  fit <- suppressMessages(clustvar(rbind(paste("On", names(text)), text)))
  expect_identical(fit$treated$row, 1L)
  expect_close(fit$scores[-1, ], suppressMessages(clustvar(text))$scores)
  expect_all(is.finite(fit$scores))

  x <- cbind(ratings(), seconds = sample(100:900, 200))
  headers <- list(
    rbind(paste("On", names(x))), rbind(rep(c("-", "s"), c(12, 1))),
    rbind(paste("On", names(x)), sprintf('{"id": "%s"}', names(x)))
  )
  for (header in headers) {
    data <- rbind(`colnames<-`(header, names(x)), x)
    message <- conditionMessage(expect_fault(clustvar(data), "misread"))
    expect_no_match(message, "mark for missing")
    eval(str2lang(regmatches(message, regexpr("data <- [^`]*", message))))
    expect_close(clustvar(data)$scores, clustvar(x)$scores)
  }
})

test_that("one odd person makes no cluster", {
  x <- with_one_odd_person()
  fit <- clustvar(x)
  expect_identical(fit$unrelated, c("u", "v"))
  expect_same(expect_silent(predict(fit, x)), fit$scores)
  expect_identical(augment(fit)$u, x$u)
})

test_that("skewed data gives its clusters", {
  fit <- clustvar(exp(2 * blocks(500, 25, 5)))
  expect_equal(unname(fit$cluster), planted(25, 5))
  expect_message(coef(fit), class = "clustvar_message_treated")
  expect_caution(hclustvar(skewed()), "wild", "robust = TRUE")
  expect_silent(hclustvar(skewed(), robust = FALSE))
})

test_that("no row carries a quarter of the score of several variables", {
  for (name in c("ames", "lending_club", "scat")) {
    fit <- suppressWarnings(clustvar(package_data(name, "modeldata")))
    squares <- scale(fit$scores[, fit$size > 1])^2
    shares <- t(squares) / colSums(squares, na.rm = TRUE)
    expect_lt(max(shares, na.rm = TRUE), 0.25)
  }
})

test_that("the step treats new rows alike, and gives no NA", {
  skip_if_not_installed("recipes")
  x <- as.data.frame(with_no_record())
  step <- step_clustvar(recipes::recipe(~., x), dplyr::everything())
  baked <- as.matrix(recipes::bake(recipes::prep(step), x))
  scores <- clustvar(x)$scores
  expect_close(baked, replace(scores, is.na(scores), 0))
})

test_that("series that wander get advice", {
  walks <- apply(noise(1000, 50) - 0.5, 2, cumsum)
  expect_caution(clustvar(walks, 2), "trend", "diff")
  expect_silent(clustvar(diff(walks), 2))
})

test_that("a total is found where the spread barely has room for it", {
  set.seed(1)
  x <- matrix(1e6 + runif(3000), 1000)
  subtotals <- rowsum(x, rep(1:100, 10))
  x <- unname(rbind(x, subtotals, 0.996 * colSums(x)))
  expect_caution(hclustvar(x), "total", "Row 1101")
  gaps <- rbind(x, matrix(c(NA, NA, 1), 500, 3, byrow = TRUE))
  expect_caution(hclustvar(gaps, missing = "mean"), "total", "Row 1101")
})

test_that("a row of totals is named, wherever it stands", {
  x <- with_a_total()
  expect_caution(hclustvar(x), "total", 'Row 33, "Total".*-33')
  expect_silent(hclustvar(x[-33, ]))
  expect_caution(pcamix(signif(as.matrix(x[33:1, ]), 3)), "total", "Row 1,")
  subtotals <- rowsum(mtcars, mtcars$cyl)
  expect_caution(divclust(rbind(x, subtotals), 2), "total", "Row 33")
  expect_caution(hclustvar(x, weights = 1:33), "total")
  chunks <- c(var_moments(x[1:20, ]), var_moments(x[-(1:20), ]))
  expect_caution(hclustvar(chunks), "total")
})
