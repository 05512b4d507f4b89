# Bootstrap samples, each as a weight for every row.

# Counts are turned into repeated rows, as long as that gives no more rows than
# this.
most_copies <- function(rec) max(1e5, 4 * rec$n)

# Drawing takes several copies of the samples, and of the rows' weights.
sample_bytes <- function(rec, count) rec$n * (160 + 48 * count)

# A column per sample.
draw_samples <- function(count, rec) {
  weights <- source_weights(rec) %||% rep(1, rec$n)
  copies <- row_cases(rec)
  drawn <- if (sum(copies) > most_copies(rec)) {
    stats::rpois(rec$n * count, copies)
  } else {
    rows <- rep(seq_len(rec$n), copies)
    draw <- function(sample) {
      tabulate(rows[sample.int(length(rows), replace = TRUE)], rec$n)
    }
    vapply(seq_len(count), draw, integer(rec$n))
  }
  matrix(drawn * weights / pmax(1, copies), rec$n)
}

run_samples <- function(samples, rec, study, ...) {
  study$steps <- ask_steps(steps_of(rec), "resample", variable_names(rec))
  run_engine(engine_stability, engine_source(rec, rec$X), study, samples, ...)
}

# In batches, which bounds the memory of the samples.
resample <- function(rec, study, B) {
  # Half of the memory is left to the engine.
  fitting <- (memory_limit() / 2) %/% sample_bytes(rec, 1)
  per_batch <- max(1, min(fitting, max(thread_count(), 2^20 %/% rec$n)))
  check_memory(sample_bytes(rec, min(per_batch, B)))
  progress <- new_progress()
  on.exit(progress$close())
  run_batch <- function(done) {
    count <- min(per_batch, B - done)
    progress$span(done / B, (done + count) / B)
    run_samples(draw_samples(count, rec), rec, study, progress = progress)
  }
  lapply(seq(0, B - 1, by = per_batch), run_batch)
}

resample_on_workers <- function(rec, study, B) {
  check_memory(sample_bytes(rec, B))
  tasks <- lapply(worker_shares(B), draw_samples, rec)
  distribute_tasks(tasks, run_samples, rec, study)
}
