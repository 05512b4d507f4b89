// Registers the routines. Referring to the Rust library from C also keeps the
// linker from dropping it.

#include <R_ext/Rdynload.h>
#include <Rinternals.h>

void R_init_clustvar_extendr(DllInfo *dll);
void register_extendr_panic_hook(void);
SEXP clustvar_resume(SEXP args);

static const R_ExternalMethodDef external_routines[] = {
    {"clustvar_resume", (DL_FUNC)&clustvar_resume, 1},
    {NULL, NULL, 0},
};

void R_init_clustvar(DllInfo *dll) {
  register_extendr_panic_hook();
  R_registerRoutines(dll, NULL, NULL, NULL, external_routines);
  R_init_clustvar_extendr(dll);
}
