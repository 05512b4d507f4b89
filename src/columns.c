// An ALTREP class of doubles, so that a column of a matrix is an ordinary vector to
// R without being copied, or made dense. R code that asks for its memory gets a
// plain copy, which from then on is the column.

#include "columns.h"

#include <R_ext/Altrep.h>
#include <limits.h>
#include <string.h>

static R_altrep_class_t borrowed_class;

// The elements of `data1`. `data2` is the plain copy, or NULL.
enum { VALUES, ROWS, PLACE, PARTS };
enum { OFFSET, COUNT, HEIGHT, FILL, PLACE_SIZE };

SEXP new_borrowed_column(SEXP values, SEXP rows, R_xlen_t offset, R_xlen_t count,
                         R_xlen_t length, double fill) {
  SEXP parts = PROTECT(Rf_allocVector(VECSXP, PARTS));
  SET_VECTOR_ELT(parts, VALUES, values);
  SET_VECTOR_ELT(parts, ROWS, rows);
  SET_VECTOR_ELT(parts, PLACE, Rf_allocVector(REALSXP, PLACE_SIZE));
  double place[PLACE_SIZE] = {(double)offset, (double)count, (double)length, fill};
  memcpy(REAL(VECTOR_ELT(parts, PLACE)), place, sizeof place);
  SEXP column = R_new_altrep(borrowed_class, parts, R_NilValue);
  UNPROTECT(1);
  return column;
}

int is_borrowed_column(SEXP x) {
  return ALTREP(x) && R_altrep_inherits(x, borrowed_class);
}

cells_t clustvar_cells(SEXP column) {
  SEXP plain = is_borrowed_column(column) ? R_altrep_data2(column) : column;
  if (plain != R_NilValue) {
    return (cells_t){XLENGTH(plain), XLENGTH(plain), REAL_RO(plain), NULL, 0};
  }
  SEXP parts = R_altrep_data1(column), rows = VECTOR_ELT(parts, ROWS);
  const double *place = REAL_RO(VECTOR_ELT(parts, PLACE));
  R_xlen_t offset = (R_xlen_t)place[OFFSET];
  return (cells_t){(R_xlen_t)place[HEIGHT], (R_xlen_t)place[COUNT],
                   REAL_RO(VECTOR_ELT(parts, VALUES)) + offset,
                   rows == R_NilValue ? NULL : INTEGER_RO(rows) + offset, place[FILL]};
}

column_t clustvar_column(SEXP columns, R_xlen_t position) {
  SEXP x = VECTOR_ELT(columns, position), levels = Rf_getAttrib(x, R_LevelsSymbol);
  if (levels == R_NilValue && TYPEOF(x) == REALSXP) {
    return (column_t){.cells = clustvar_cells(x)};
  }
  if (levels != R_NilValue && TYPEOF(x) == INTSXP) {
    return (column_t){{.length = XLENGTH(x)}, INTEGER_RO(x), Rf_xlength(levels)};
  }
  return (column_t){.cells = {.length = -1}};
}

SEXP values_of(cells_t cells) {
  SEXP values = Rf_allocVector(REALSXP, cells.count);
  for (R_xlen_t k = 0; k < cells.count; k++) {
    REAL(values)[k] = cells.values[k];
  }
  return values;
}

SEXP rows_of(cells_t cells) {
  SEXP rows = Rf_allocVector(INTSXP, cells.count);
  for (R_xlen_t k = 0; k < cells.count; k++) {
    INTEGER(rows)[k] = cells.rows[k];
  }
  return rows;
}

static R_xlen_t column_length(SEXP column) {
  return (R_xlen_t)REAL_RO(VECTOR_ELT(R_altrep_data1(column), PLACE))[HEIGHT];
}

// The position of the first stored cell from `row` on.
static R_xlen_t first_from(cells_t cells, R_xlen_t row) {
  R_xlen_t low = 0, high = cells.count;
  while (low < high) {
    R_xlen_t middle = low + (high - low) / 2;
    if (cells.rows[middle] < row) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  return low;
}

static R_xlen_t read_region(SEXP column, R_xlen_t first, R_xlen_t size, double *target) {
  cells_t cells = clustvar_cells(column);
  if (size > cells.length - first) {
    size = cells.length - first;
  }
  if (size <= 0) {
    return 0;
  }
  if (cells.rows == NULL) {
    memcpy(target, cells.values + first, size * sizeof(double));
    return size;
  }
  for (R_xlen_t i = 0; i < size; i++) {
    target[i] = cells.fill;
  }
  R_xlen_t end = first_from(cells, first + size);
  for (R_xlen_t k = first_from(cells, first); k < end; k++) {
    target[cells.rows[k] - first] = cells.values[k];
  }
  return size;
}

static double read_cell(SEXP column, R_xlen_t row) {
  double value = NA_REAL;
  read_region(column, row, 1, &value);
  return value;
}

static const void *memory_if_any(SEXP column) {
  cells_t cells = clustvar_cells(column);
  return cells.rows == NULL ? cells.values : NULL;
}

static void *memory(SEXP column, Rboolean writes) {
  if (!writes && memory_if_any(column) != NULL) {
    return (void *)memory_if_any(column);
  }
  if (R_altrep_data2(column) == R_NilValue) {
    SEXP plain = PROTECT(Rf_allocVector(REALSXP, column_length(column)));
    read_region(column, 0, XLENGTH(plain), REAL(plain));
    R_set_altrep_data2(column, plain);
    UNPROTECT(1);
  }
  return REAL(R_altrep_data2(column));
}

static SEXP duplicate_column(SEXP column, Rboolean deep) {
  if (R_altrep_data2(column) != R_NilValue) {
    return Rf_duplicate(R_altrep_data2(column));
  }
  return R_new_altrep(borrowed_class, R_altrep_data1(column), R_NilValue);
}

// A sparse column as plain R data: a list of its values, their rows counted from
// zero, its length and its fill.
static SEXP packed(cells_t cells) {
  SEXP parts = PROTECT(Rf_allocVector(VECSXP, 4));
  SET_VECTOR_ELT(parts, 0, values_of(cells));
  SET_VECTOR_ELT(parts, 1, rows_of(cells));
  SET_VECTOR_ELT(parts, 2, Rf_ScalarReal((double)cells.length));
  SET_VECTOR_ELT(parts, 3, Rf_ScalarReal(cells.fill));
  UNPROTECT(1);
  return parts;
}

// The column of such a list, or NULL if that is damaged.
static SEXP unpacked(SEXP parts) {
  if (XLENGTH(parts) != 4) {
    return R_NilValue;
  }
  SEXP values = VECTOR_ELT(parts, 0), rows = VECTOR_ELT(parts, 1);
  double length = Rf_asReal(VECTOR_ELT(parts, 2));
  if (!Rf_isReal(values) || TYPEOF(rows) != INTSXP || XLENGTH(rows) != XLENGTH(values) ||
      !(length >= 0 && length <= INT_MAX)) {
    return R_NilValue;
  }
  const int *row = INTEGER_RO(rows);
  R_xlen_t count = XLENGTH(rows);
  for (R_xlen_t k = 0; k < count; k++) {
    if (row[k] <= (k > 0 ? row[k - 1] : -1) || row[k] >= (R_xlen_t)length) {
      return R_NilValue;
    }
  }
  double fill = Rf_asReal(VECTOR_ELT(parts, 3));
  return new_borrowed_column(values, rows, 0, count, (R_xlen_t)length, fill);
}

// NULL if no column is sparse.
SEXP clustvar_pack_columns(SEXP args) {
  SEXP columns = PROTECT(Rf_shallow_duplicate(CADR(args))), answer = R_NilValue;
  for (R_xlen_t j = 0; j < Rf_xlength(columns); j++) {
    SEXP x = VECTOR_ELT(columns, j);
    if (is_borrowed_column(x) && clustvar_cells(x).rows != NULL) {
      SET_VECTOR_ELT(columns, j, packed(clustvar_cells(x)));
      answer = columns;
    }
  }
  UNPROTECT(1);
  return answer;
}

// NULL if a column is damaged.
SEXP clustvar_unpack_columns(SEXP args) {
  SEXP columns = PROTECT(Rf_shallow_duplicate(CADR(args)));
  SEXP answer = TYPEOF(columns) == VECSXP ? columns : R_NilValue;
  for (R_xlen_t j = 0; j < Rf_xlength(answer); j++) {
    if (TYPEOF(VECTOR_ELT(columns, j)) == VECSXP) {
      SET_VECTOR_ELT(columns, j, unpacked(VECTOR_ELT(columns, j)));
      answer = VECTOR_ELT(columns, j) == R_NilValue ? R_NilValue : columns;
    }
  }
  UNPROTECT(1);
  return answer;
}

// Format 2 saved a sparse column as this class, with that list as its state.
static SEXP from_saved_state(SEXP altrep_class, SEXP state) {
  SEXP column = TYPEOF(state) == VECSXP ? unpacked(state) : R_NilValue;
  if (column == R_NilValue) {
    Rf_error("A saved sparse column is damaged.");
  }
  return column;
}

void register_borrowed_columns(DllInfo *dll) {
  // Objects of format 2 name the class, so it is never renamed.
  borrowed_class = R_make_altreal_class("borrowed_column", "clustvar", dll);
  R_set_altrep_Length_method(borrowed_class, column_length);
  R_set_altrep_Duplicate_method(borrowed_class, duplicate_column);
  R_set_altrep_Unserialize_method(borrowed_class, from_saved_state);
  R_set_altvec_Dataptr_method(borrowed_class, memory);
  R_set_altvec_Dataptr_or_null_method(borrowed_class, memory_if_any);
  R_set_altreal_Elt_method(borrowed_class, read_cell);
  R_set_altreal_Get_region_method(borrowed_class, read_region);
}
