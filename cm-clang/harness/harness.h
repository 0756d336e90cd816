/* From DWARF to the C source of a harness. */
#ifndef CM_HARNESS_HARNESS_H
#define CM_HARNESS_HARNESS_H

#include "rt/common/text.h"
#include "rt/contract.h"

struct cm_signatures {
    struct cm_signature *items;
    struct cm_global *globals;
    struct cm_object *objects; /* structs that no signature need lead to; only `type` is set */
    uint32_t count, global_count, object_count;
};

/* Adds each function and exported variable that an instrumented unit of the linked ELF file
 * defines, following split DWARF to its .dwo files. A file with no debug information adds none. On
 * failure it adds the cause to `error`. */
bool cm_signatures_read(const char *path, struct cm_signatures *signatures, struct cm_text *error);

/* Sets the harness's signatures, globals and objects from all that has been read. Equal types, of
 * which every unit has its own, become one. */
void cm_signatures_join(struct cm_signatures *signatures, struct cm_harness *harness);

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
