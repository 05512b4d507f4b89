// Columns that borrow their cells from a matrix, dense or sparse.

#include <R_ext/Rdynload.h>
#include <Rinternals.h>

// The cells of a double vector. Without `rows` they are all in `values`. With
// them, every other row has the value `fill`. src/rust/src/columns.rs mirrors this.
typedef struct {
  R_xlen_t length;
  R_xlen_t count;
  const double *values;
  const int *rows;
  double fill;
} cells_t;

// A column as the engine reads it: a factor's `codes`, or else the `cells` of doubles.
// Any other has the length -1.
typedef struct {
  cells_t cells;
  const int *codes;
  R_xlen_t levels;
} column_t;

cells_t clustvar_cells(SEXP column);
column_t clustvar_column(SEXP columns, R_xlen_t position);
// Copies of the stored values and of their rows.
SEXP values_of(cells_t cells);
SEXP rows_of(cells_t cells);
int is_borrowed_column(SEXP x);
// `rows` is NULL for a dense column. Its cells start at `offset` in both vectors.
SEXP new_borrowed_column(SEXP values, SEXP rows, R_xlen_t offset, R_xlen_t count,
                         R_xlen_t length, double fill);
void register_borrowed_columns(DllInfo *dll);
