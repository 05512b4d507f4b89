# What the two recipe steps share.

# The `rec` of the step's columns, unless it has none, and whether it
# `uses_weights`.
read_training <- function(step, training, info) {
  weights <- recipes::get_case_weights(info, training)
  reading <- step_reading(step)
  used <- recipes::are_weights_used(weights, reading$weight_type == "auto")
  # Frequency weights leave no doubt.
  reading$weight_type <- sub("auto", "counts", reading$weight_type)
  covariates <- intersect(all.vars(reading$adjust), names(training))
  list(uses_weights = used, rec = if (length(step$columns) > 0) {
    read_table(
      I(training[c(step$columns, covariates)]),
      weights = if (isTRUE(used)) as.double(unclass(weights)),
      reading = reading, drop = TRUE, min_variables = 1
    )
  })
}

# A step of an earlier format lacks some of these fields.
step_reading <- function(x) {
  check_reading(
    x[["missing"]] %||% "pairwise", x[["ranks"]] %||% FALSE,
    x[["weight_type"]] %||% "auto", x[["ordinal"]] %||% TRUE,
    x[["robust"]] %||% TRUE, call = x, x[["signed"]] %||% FALSE,
    x[["adjust"]][[1]]
  )
}

training_outcome <- function(training, info) {
  names <- unique(info$variable[info$role %in% "outcome"])
  if (length(names) != 1) {
    abort_clustvar("argument", '{.code by = "outcome"} needs a recipe with one
      outcome, and this has {length(names)}.', argument = "by")
  }
  unname(training[[names]])
}

dials_parameter <- function(fun, range) {
  list(pkg = "dials", fun = fun, range = range)
}

tunable_table <- function(step, component, parameters) {
  same <- function(value) rep(value, length(parameters))
  as_tidy(list(
    name = names(parameters), call_info = parameters, source = same("recipe"),
    component = same(component), component_id = same(step$id)
  ))
}
