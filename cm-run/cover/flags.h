/* From the flags that Clang was given to those that make GCC compute the same. */
#ifndef CM_COVER_FLAGS_H
#define CM_COVER_FLAGS_H

#include "cm-clang/support/arguments.h"
#include "rt/contract.h"

/* Adds the unit's recorded flags that bear on the meaning of its code, with -ffp-contract=off
 * unless they say otherwise. Left out are optimisation levels, warnings, debug information, LTO,
 * sanitizers, profiling and dependency files. Relative paths stay so. */
void cm_flags_of_unit(const struct cm_unit *unit, struct cm_arguments *flags);
/* The same for the words of any command. */
void cm_flags_portable(char *const *words, struct cm_arguments *flags);

/* Adds what makes any GCC or Clang accept the old-style C that some Clang does. */
void cm_flags_lenient(struct cm_arguments *flags);
/* The -std flag for the C++ that Clang compiles when none is given. */
const char *cm_flags_cxx_standard(void);

#endif
