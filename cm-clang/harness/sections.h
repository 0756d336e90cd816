/* Hands libdwarf the debug sections of an ELF file, and nothing else. Its own reader refuses the
 * section groups of an object file, which is where -gsplit-dwarf=single leaves the DWARF. */
#ifndef CM_HARNESS_SECTIONS_H
#define CM_HARNESS_SECTIONS_H

#include <libdwarf/libdwarf.h>
#include <stdbool.h>
#include <stddef.h>

/* libdwarf changed this interface when it began to number its releases. */
#ifdef DW_LIBDWARF_VERSION_MAJOR
typedef Dwarf_Obj_Access_Interface_a cm_debug_access;
#else
typedef Dwarf_Obj_Access_Interface cm_debug_access;
#endif

struct cm_debug_sections {
    cm_debug_access access; /* for dwarf_object_init_b */
    /* Private. */
    int descriptor;
    struct Elf *elf;
    struct cm_debug_section *items;
    size_t count;
};

/* Takes the .dwo sections if `is_split`, and otherwise the others. Returns null, or why it could
 * not; either way `sections` is to be closed. */
const char *cm_debug_sections_open(const char *path, bool is_split,
                                   struct cm_debug_sections *sections);
/* Ends what dwarf_object_init_b began. */
void cm_debug_finish(Dwarf_Debug debug);
void cm_debug_sections_close(struct cm_debug_sections *sections);

#endif
