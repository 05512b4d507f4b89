// What R/read-storage.R asks about how columns are stored.

#include "columns.h"

#include <Rversion.h>

#if R_VERSION < R_Version(4, 5, 0)
#define ANY_ATTRIB(x) (ATTRIB(x) != R_NilValue)
#endif

// So many cells are read at a time from another package's column.
enum { REGION = 4096 };

static SEXP integer_column(SEXP matrix, R_xlen_t first, R_xlen_t length) {
  SEXP column = PROTECT(Rf_allocVector(INTSXP, length));
  INTEGER_GET_REGION(matrix, first, length, INTEGER(column));
  UNPROTECT(1);
  return column;
}

// The columns of a numeric matrix, or of the slots `x`, `i` and `p` of a sparse one.
SEXP clustvar_split(SEXP args) {
  SEXP dim = CADR(args), values = CADDR(args), rows = CADDDR(args), starts = CAD4R(args);
  R_xlen_t length = INTEGER_ELT(dim, 0), count = INTEGER_ELT(dim, 1);
  SEXP columns = PROTECT(Rf_allocVector(VECSXP, count));
  for (R_xlen_t j = 0; j < count; j++) {
    R_xlen_t first = rows == R_NilValue ? j * length : INTEGER_ELT(starts, j);
    R_xlen_t end = rows == R_NilValue ? first + length : INTEGER_ELT(starts, j + 1);
    SEXP column = Rf_isReal(values)
                      ? new_borrowed_column(values, rows, first, end - first, length, 0)
                      : integer_column(values, first, length);
    SET_VECTOR_ELT(columns, j, column);
  }
  UNPROTECT(1);
  return columns;
}

// Counts the cells that are not zero, and with `values` lists them.
static R_xlen_t list_nonzeros(SEXP x, double *values, int *rows) {
  double numbers[REGION];
  int integers[REGION];
  R_xlen_t count = 0;
  for (R_xlen_t first = 0; first < XLENGTH(x); first += REGION) {
    R_xlen_t size = Rf_isReal(x) ? REAL_GET_REGION(x, first, REGION, numbers)
                                 : INTEGER_GET_REGION(x, first, REGION, integers);
    for (R_xlen_t i = 0; i < size; i++) {
      double value = Rf_isReal(x) ? numbers[i] : integers[i] == NA_INTEGER ? NA_REAL : integers[i];
      if (value != 0 && values != NULL) {
        values[count] = value;
        rows[count] = (int)(first + i);
      }
      count += value != 0;
    }
  }
  return count;
}

static SEXP sparse_copy(SEXP x, R_xlen_t count) {
  SEXP values = PROTECT(Rf_allocVector(REALSXP, count));
  SEXP rows = PROTECT(Rf_allocVector(INTSXP, count));
  list_nonzeros(x, REAL(values), INTEGER(rows));
  SEXP copy = new_borrowed_column(values, rows, 0, count, XLENGTH(x), 0);
  UNPROTECT(2);
  return copy;
}

// Never asks for the memory of `x`, which would make it dense for good.
static SEXP plain_copy(SEXP x) {
  R_xlen_t length = XLENGTH(x);
  SEXP copy = PROTECT(Rf_allocVector(TYPEOF(x), length));
  if (TYPEOF(x) == REALSXP) {
    REAL_GET_REGION(x, 0, length, REAL(copy));
  } else if (TYPEOF(x) == INTSXP) {
    INTEGER_GET_REGION(x, 0, length, INTEGER(copy));
  } else if (TYPEOF(x) == LGLSXP) {
    LOGICAL_GET_REGION(x, 0, length, LOGICAL(copy));
  } else {
    for (R_xlen_t i = 0; i < length; i++) {
      SET_STRING_ELT(copy, i, STRING_ELT(x, i));
    }
  }
  SHALLOW_DUPLICATE_ATTRIB(copy, x);
  UNPROTECT(1);
  return copy;
}

static int is_bare_number(SEXP x) {
  return (TYPEOF(x) == REALSXP || TYPEOF(x) == INTSXP) && !ANY_ATTRIB(x);
}

static int is_computed_elsewhere(SEXP x) {
  int type = TYPEOF(x);
  int is_readable = type == REALSXP || type == INTSXP || type == LGLSXP || type == STRSXP;
  return is_readable && ALTREP(x) && !is_borrowed_column(x) && DATAPTR_OR_NULL(x) == NULL;
}

SEXP clustvar_own_columns(SEXP args) {
  SEXP columns = PROTECT(Rf_shallow_duplicate(CADR(args)));
  for (R_xlen_t j = 0; j < XLENGTH(columns); j++) {
    SEXP x = VECTOR_ELT(columns, j);
    if (is_computed_elsewhere(x)) {
      R_CheckUserInterrupt();
      R_xlen_t count = is_bare_number(x) ? list_nonzeros(x, NULL, NULL) : XLENGTH(x);
      SET_VECTOR_ELT(columns, j, count < XLENGTH(x) / 3 ? sparse_copy(x, count) : plain_copy(x));
    }
  }
  UNPROTECT(1);
  return columns;
}

SEXP clustvar_plain_column(SEXP args) {
  return is_borrowed_column(CADR(args)) ? plain_copy(CADR(args)) : CADR(args);
}

SEXP clustvar_stored_values(SEXP args) {
  cells_t cells = clustvar_cells(CADR(args));
  return cells.rows == NULL ? CADR(args) : values_of(cells);
}

SEXP clustvar_restock(SEXP args) {
  cells_t cells = clustvar_cells(CADR(args));
  SEXP values = CADDR(args);
  if (cells.rows == NULL || XLENGTH(values) != cells.count) {
    return values;
  }
  SEXP rows = PROTECT(rows_of(cells));
  double fill = Rf_asReal(CADDDR(args));
  SEXP column = new_borrowed_column(values, rows, 0, cells.count, cells.length, fill);
  UNPROTECT(1);
  return column;
}

// Per column, whether it is without any attribute and of the type of the second argument.
SEXP clustvar_bare_columns(SEXP args) {
  SEXP columns = CADR(args), answers = Rf_allocVector(LGLSXP, Rf_xlength(columns));
  for (R_xlen_t j = 0; j < XLENGTH(answers); j++) {
    SEXP x = VECTOR_ELT(columns, j);
    LOGICAL(answers)[j] = TYPEOF(x) == TYPEOF(CADDR(args)) && !ANY_ATTRIB(x);
  }
  return answers;
}

SEXP clustvar_level_counts(SEXP args) {
  SEXP columns = CADR(args), counts = PROTECT(Rf_allocVector(INTSXP, Rf_xlength(columns)));
  for (R_xlen_t j = 0; j < XLENGTH(counts); j++) {
    SEXP x = VECTOR_ELT(columns, j);
    INTEGER(counts)[j] = Rf_isFactor(x) ? Rf_length(Rf_getAttrib(x, R_LevelsSymbol)) : NA_INTEGER;
  }
  UNPROTECT(1);
  return counts;
}
