/* Names and declarations as the source has them, for people to read. Each is for cm_release. */
#ifndef CM_HARNESS_SPELLING_H
#define CM_HARNESS_SPELLING_H

#include "cm-clang/harness/dwarf.h"

/* The name of a function or type, in C++ with its namespaces and classes. */
char *cm_spell_name(const struct cm_dwarf_unit *unit, struct cm_die *die);
/* "const double *x" for the declarator "x"; the type alone for "". A null type is void. */
char *cm_spell_type(const struct cm_dwarf_unit *unit, struct cm_die *type, const char *declarator);
/* "(double x, int n)", for a function or a function type. */
char *cm_spell_parameters(const struct cm_dwarf_unit *unit, struct cm_die *function);

#endif
