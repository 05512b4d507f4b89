# What each reduction of the predictors costs ridge regression, in five-fold
# cross-validation: of the AUC for two classes, and of R squared for a number.

library(clustvar)
suppressPackageStartupMessages(library(recipes))
source("bench/tables.R")
source("bench/harness.R")

with_outcome <- function(data, name, change = identity) {
  data <- as.data.frame(data)
  cbind(data[names(data) != name], .y = change(data[[name]]))
}

tables <- list(
  credit = with_outcome(modeldata::credit_data, "Status"),
  ames = with_outcome(modeldata::ames, "Sale_Price", log10),
  attrition = with_outcome(modeldata::attrition, "Attrition"),
  mdrr = with(from_caret("mdrr"), cbind(mdrrDescr, .y = mdrrClass)),
  blood_brain = with(from_caret("BloodBrain"), cbind(bbbDescr, .y = logBBB)),
  sonar = with_outcome(from("Sonar", "mlbench"), "Class"),
  boston = with_outcome(MASS::Boston, "medv"),
  cells = with_outcome(modeldata::cells[-1], "class"),
  meats = with_outcome(modeldata::meats[c(1:100, 102)], "fat")
)

as_numbers <- function(recipe) {
  recipe |>
    step_impute_mean(all_numeric_predictors()) |>
    step_unknown(all_nominal_predictors()) |>
    step_dummy(all_nominal_predictors()) |>
    step_zv(all_predictors())
}

reductions <- list(
  all = as_numbers,
  step_clustvar = function(recipe) {
    step_clustvar(recipe, all_predictors()) |> step_zv(all_predictors())
  },
  step_drop_redundant = function(recipe) {
    as_numbers(step_drop_redundant(recipe, all_predictors(), by = "outcome"))
  },
  step_corr = function(recipe) step_corr(as_numbers(recipe), all_predictors()),
  step_pca = function(recipe) {
    step_normalize(as_numbers(recipe), all_predictors()) |>
      step_pca(all_predictors(), threshold = 0.9)
  }
)

# The penalty is that with the least error when each row is left out.
ridge_predictions <- function(x, y, new) {
  x <- scale(x)
  new <- scale(new, attr(x, "scaled:center"), attr(x, "scaled:scale"))
  parts <- svd(x)
  along <- drop(crossprod(parts$u, y - mean(y)))
  error <- function(penalty) {
    kept <- parts$d^2 / (parts$d^2 + penalty)
    residuals <- y - mean(y) - parts$u %*% (kept * along)
    mean(abs(residuals / (1 - 1 / nrow(x) - parts$u^2 %*% kept)))
  }
  penalties <- 10^seq(-3, 4, 0.25)
  penalty <- penalties[which.min(vapply(penalties, error, 0))]
  drop(new %*% parts$v %*% (parts$d * along / (parts$d^2 + penalty))) + mean(y)
}

accuracy <- function(predicted, y) {
  if (!is.factor(y)) {
    return(1 - mean((y - predicted)^2) / mean((y - mean(y))^2))
  }
  is_high <- as.integer(y) == 2
  (mean(rank(predicted)[is_high]) - (sum(is_high) + 1) / 2) / sum(!is_high)
}

cross_validate <- function(reduce, data) {
  set.seed(1)
  folds <- sample(rep_len(1:5, nrow(data)))
  of_fold <- function(fold) {
    train <- data[folds != fold, ]
    prepared <- quietly(prep(reduce(recipe(.y ~ ., train))))
    columns <- function(rows) {
      as.matrix(quietly(bake(prepared, rows, all_predictors())))
    }
    x <- columns(train)
    test <- data[folds == fold, ]
    predicted <- ridge_predictions(x, as.double(train$.y), columns(test))
    c(accuracy(predicted, test$.y), ncol(x))
  }
  rowMeans(vapply(1:5, of_fold, double(2)))
}

results <- lapply(tables, function(data) {
  vapply(reductions, cross_validate, double(2), data)
})
part <- function(row) t(vapply(results, function(x) x[row, ], double(5)))
losses <- cbind(`accuracy of all` = part(1)[, 1], part(1)[, 1] - part(1)[, -1])
print_scores(losses[rownames(losses) != "meats", ], 3)
print_scores(losses["meats", , drop = FALSE], 3)
print_scores(part(2), 0)
