# A small table, saved and read the ways people do.

clean <- local({
  x <- small_mixed()[c(1:4, 7:8)]
  x[1:4] <- round(x[1:4], 3)
  x$x7 <- c("caf\u00e9", "th\u00e9", "eau", "jus")[x$x7]
  x$x8 <- as.character(x$x8)
  x
})
tree <- hclustvar(clean)

csv_lines <- function(x = clean, sep = ",", dec = ".") {
  cells <- lapply(x, function(column) sub(".", dec, column, fixed = TRUE))
  c(paste(names(x), collapse = sep), do.call(paste, c(cells, sep = sep)))
}

local_file <- function(lines, encoding = "UTF-8", env = parent.frame()) {
  path <- withr::local_tempfile(fileext = ".csv", .local_envir = env)
  text <- paste0(lines, "\r\n", collapse = "")
  writeBin(iconv(text, "UTF-8", encoding, toRaw = TRUE)[[1]], path)
  path
}

readers <- list(
  read.csv = utils::read.csv,
  readr = function(path) {
    skip_if_not_installed("readr")
    suppressMessages(suppressWarnings(readr::read_csv(path, progress = FALSE)))
  }
)

for (name in names(readers)) {
  read <- readers[[name]]

  test_that(paste("marks, padding and blank lines change nothing:", name), {
    lines <- csv_lines()
    padded <- c(lines[1], csv_lines(sep = " , ")[-1])
    padded[2:9] <- lines[2:9]
    marked <- c(paste0("\ufeff", lines[1]), lines[-1])
    for (variant in list(lines, padded, marked, append(lines, "", 9))) {
      expect_same_tree(hclustvar(read(local_file(variant))), tree)
    }
  })

  test_that(paste("Latin-1 gives the clean tree and a warning:", name), {
    skip_if_not(l10n_info()$`UTF-8`)
    x <- read(local_file(csv_lines(), "latin1"))
    expect_caution(actual <- hclustvar(x), "encoding", "`x7`")
    expect_same_tree(actual, tree)
    expect_identical(actual$rec$X$x7, tree$rec$X$x7)
  })

  test_that(paste("blank cells are missing, and blank rows named:", name), {
    gaps <- blanks <- clean
    gaps[3, c(1, 5)] <- NA
    blanks[3, c(1, 5)] <- ""
    x <- read(local_file(csv_lines(blanks)))
    expect_same_tree(suppressMessages(hclustvar(x)), hclustvar(gaps))
    x <- read(local_file(c(csv_lines(), ",,,,,")))
    expect_caution(suppressMessages(hclustvar(x)), "empty_rows", "41")
  })

  test_that(paste("a wrong separator or a title is explained:", name), {
    x <- read(local_file(csv_lines(sep = ";")))
    expect_fault(hclustvar(x), "size", "read.csv2")
    x <- read(local_file(c("Survey 2024,,,,,", csv_lines())))
    expect_fault(hclustvar(x), "misread", 'Survey.2024.*"x1".*skip')
  })
}

test_that("semicolons and decimal commas are read, or explained", {
  path <- local_file(csv_lines(sep = ";", dec = ","))
  expect_same_tree(hclustvar(read.csv2(path)), tree)
  x <- read.csv(path, sep = ";")
  expect_fault(hclustvar(x), "misread", "`x1`.*decimal comma")
  skip_if_not_installed("readr")
  expect_same_tree(hclustvar(suppressMessages(readr::read_csv2(path))), tree)
  expect_fault(hclustvar(readers$readr(path)), "size", "read.csv2")
})

test_that("an Excel sheet is read, or its title explained", {
  skip_if_not_installed("readxl")
  skip_if_not_installed("openxlsx")
  path <- withr::local_tempfile(fileext = ".xlsx")
  book <- openxlsx::buildWorkbook(list(clean = clean, titled = "Survey"))
  openxlsx::writeData(book, "titled", clean, startRow = 2)
  openxlsx::saveWorkbook(book, path)
  expect_same_tree(hclustvar(readxl::read_excel(path)), tree)
  titled <- suppressMessages(readxl::read_excel(path, "titled"))
  expect_fault(hclustvar(titled), "misread", "`Survey`.*skip")
})

test_that("SPSS and Stata files are read", {
  skip_if_not_installed("haven")
  coded <- transform(clean, x7 = factor(x7))
  path <- withr::local_tempfile()
  haven::write_sav(coded, path)
  expect_same_tree(hclustvar(haven::read_sav(path)), tree)
  haven::write_dta(coded, path)
  expect_same_tree(hclustvar(haven::read_dta(path)), tree)
})

test_that("tick boxes give one fit, whether blanks are read as NA or not", {
  blanks <- tick_boxes()
  blanks[] <- Map(sub, "x", c("TV", "web", "radio", "post"), blanks)
  gaps <- replace(blanks, blanks == "", NA)
  suppressMessages({
    fit <- clustvar(blanks)
    expect_identical(clustvar(gaps)$coef, fit$coef)
    expect_same(predict(fit, gaps), fit$scores)
    expect_same(predict(clustvar(gaps), blanks), fit$scores)
  })
})

test_that("values below a limit and durations get a line that converts them", {
  x <- round(30 * exp(traits(80, 3) / 2), 2)
  table <- each_column(x, function(v) ifelse(v < 25, "< LOD", v))
  table$a1[1] <- NA
  table$played <- c(NA, sprintf("%d:%02d", 2:80 %/% 2, 2:80 %% 60))
  error <- expect_fault(clustvar(table), "misread", "limit of detection")
  expect_match(conditionMessage(error), "durations")
  eval(str2expression(error$code))
  expect_identical(table$played, c(NA, 60 * (2:80 %/% 2) + 2:80 %% 60))
  expect_identical(which(is.na(table$a1)), 1L)
  expect_identical(table$a2, ifelse(x$a2 < 25, min(x$a2[x$a2 >= 25]) / 2, x$a2))
  expect_s3_class(quiet_fit(table), "clustvar")
})

test_that("a list of imputed copies is not taken for one table", {
  data <- lapply(1:3, function(i) traits(100, seed = i))
  message <- conditionMessage(expect_fault(clustvar(data), "type", "imputed"))
  line <- regmatches(message, regexpr("var_cor[(][^`]*", message))
  expect_identical(clustvar(eval(str2lang(line)))$k, 3L)
})
