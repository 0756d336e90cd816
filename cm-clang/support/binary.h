/* Look-ups in what compilers and linkers make. What they return is valid until the file closes. */
#ifndef CM_SUPPORT_BINARY_H
#define CM_SUPPORT_BINARY_H

#include "cm-clang/support/arguments.h"

#include <stdint.h>

enum cm_binary_kind {
    CM_BINARY_OTHER,
    CM_BINARY_OBJECT,
    CM_BINARY_EXECUTABLE, /* position-independent or not */
    CM_BINARY_SHARED,
    CM_BINARY_ARCHIVE, /* thin or not */
    CM_BINARY_BITCODE,
};

struct cm_binary {
    const char *name; /* the path, or a member's name */
    enum cm_binary_kind kind;
    bool is_x86_64; /* ELF of the one target that has a runtime */
    char *bytes;
    size_t size;
    struct Elf *elf; /* null unless it is ELF */
};

struct cm_symbol {
    const char *name;
    const char *section; /* null if it has none: undefined, absolute or common */
    uint64_t value, size;
    bool is_defined, is_local, is_weak, is_function;
};

/* Fails, with the cause in errno, only if `path` is no regular file that can be read. */
bool cm_binary_open(const char *path, struct cm_binary *binary);
void cm_binary_close(struct cm_binary *binary);

/* The content of the first section called `name`, or null. `size` may be null. */
const void *cm_binary_section(const struct cm_binary *binary, const char *name, size_t *size);
/* The named symbols, for cm_release: those of the full table, or else of the dynamic one. */
struct cm_symbol *cm_binary_symbols(const struct cm_binary *binary, size_t *count);
/* Adds the names of the shared libraries that it needs. */
void cm_binary_needed(const struct cm_binary *binary, struct cm_arguments *names);
/* The name by which programs need a shared library, or null if it states none. */
const char *cm_binary_soname(const struct cm_binary *binary);
/* Visits an archive's members in order. Any other file is its own only member. */
void cm_binary_members(const struct cm_binary *binary,
                       void (*visit)(void *context, const struct cm_binary *member), void *context);
/* Whether it, or one of its members, holds the records of instrumented code. */
bool cm_binary_is_instrumented(const struct cm_binary *binary);

#endif
