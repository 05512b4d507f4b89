// Registers the routines. Referring to the Rust library from C also keeps the
// linker from dropping it.

#include "columns.h"

void R_init_clustvar_extendr(DllInfo *dll);
void register_extendr_panic_hook(void);
void clustvar_start_protecting(void);
SEXP clustvar_resume(SEXP args);
SEXP clustvar_split(SEXP args);
SEXP clustvar_own_columns(SEXP args);
SEXP clustvar_pack_columns(SEXP args);
SEXP clustvar_unpack_columns(SEXP args);
SEXP clustvar_plain_column(SEXP args);
SEXP clustvar_stored_values(SEXP args);
SEXP clustvar_restock(SEXP args);
SEXP clustvar_bare_columns(SEXP args);
SEXP clustvar_level_counts(SEXP args);

static const R_ExternalMethodDef external_routines[] = {
    {"clustvar_resume", (DL_FUNC)&clustvar_resume, 1},
    {"clustvar_split", (DL_FUNC)&clustvar_split, 4},
    {"clustvar_own_columns", (DL_FUNC)&clustvar_own_columns, 1},
    {"clustvar_pack_columns", (DL_FUNC)&clustvar_pack_columns, 1},
    {"clustvar_unpack_columns", (DL_FUNC)&clustvar_unpack_columns, 1},
    {"clustvar_plain_column", (DL_FUNC)&clustvar_plain_column, 1},
    {"clustvar_stored_values", (DL_FUNC)&clustvar_stored_values, 1},
    {"clustvar_restock", (DL_FUNC)&clustvar_restock, 3},
    {"clustvar_bare_columns", (DL_FUNC)&clustvar_bare_columns, 2},
    {"clustvar_level_counts", (DL_FUNC)&clustvar_level_counts, 1},
    {NULL, NULL, 0},
};

void R_init_clustvar(DllInfo *dll) {
  register_extendr_panic_hook();
  clustvar_start_protecting();
  R_registerRoutines(dll, NULL, NULL, NULL, external_routines);
  R_init_clustvar_extendr(dll);
  register_borrowed_columns(dll);
}
