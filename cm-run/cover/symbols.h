/* The symbols of the rebuilt objects, which must all fit in one executable. */
#ifndef CM_COVER_SYMBOLS_H
#define CM_COVER_SYMBOLS_H

#include "cm-run/cover/build.h"

/* Gives each function for which `wanted` is true a symbol that a harness can link to, also if it is
 * static or has a namesake, and keeps apart the private symbols of shared libraries. Returns those
 * symbols by function, null where GCC emitted none. The objects stay as they are: the link takes
 * each unit's `object`, which this sets. */
const char **cm_symbols_expose(struct cm_rebuild *rebuild, const bool *wanted);

/* Whether the ELF file has a symbol among `names` that is defined, or else that is undefined. */
bool cm_symbols_any(const char *path, const struct cm_arguments *names, bool is_defined);

/* Writes the list of gcov's counters for --cm-observe --counters, and returns its path. */
char *cm_symbols_write_counters(const struct cm_rebuild *rebuild);

#endif
