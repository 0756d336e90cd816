/* Hands libdwarf the debug sections of an ELF file, and nothing else. Its own reader refuses the
 * section groups of an object file, which is where -gsplit-dwarf=single leaves the DWARF. */
#ifndef CM_HARNESS_SECTIONS_H
#define CM_HARNESS_SECTIONS_H

#include <libdwarf/libdwarf.h>
#include <stdbool.h>
#include <stddef.h>

struct cm_debug_sections {
    Dwarf_Obj_Access_Interface access; /* for dwarf_object_init_b */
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
void cm_debug_sections_close(struct cm_debug_sections *sections);

#endif
