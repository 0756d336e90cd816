/* From DWARF to the C source of a harness. */
#ifndef CM_HARNESS_HARNESS_H
#define CM_HARNESS_HARNESS_H

#include "rt/base/text.h"
#include "rt/contract.h"

struct cm_signatures {
    struct cm_signature *items;
    size_t count;
};

/* Adds a signature for each function that an instrumented unit of the linked ELF file defines,
 * following split DWARF to its .dwo files. A file with no debug information adds none. On failure
 * it adds the cause to `error`. */
bool cm_signatures_read(const char *path, struct cm_signatures *signatures, struct cm_text *error);

/* Writes the C source that defines `harness` under the name cm_harness, with a FOO_R for each
 * signature that has no obstacle. It includes "harness.c", the fixed part, and compiles with Clang
 * or GCC given only -I and the library folder. If `harness->has_main`, the link needs
 * -Wl,--wrap=main; if not, the source defines main.
 *
 * `addresses` is null, or for a build without records gives for each signature the linker symbol
 * of its function (null for none). */
void cm_harness_write(const struct cm_harness *harness, const char *const *addresses,
                      struct cm_text *source);

#endif
