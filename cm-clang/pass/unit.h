/* The translation unit: how it was compiled, and the files that its code comes from. */
#ifndef CM_PASS_UNIT_H
#define CM_PASS_UNIT_H

#include "cm-clang/pass/ir.h"
#include "rt/common/text.h"
#include "rt/contract.h"

struct source_file {
    struct cm_file facts;
    bool is_system;
    uint32_t *accepted_lines; /* whose hazards a comment accepts */
    size_t accepted_count;
};

struct unit {
    LLVMModuleRef module;
    LLVMContextRef context;
    LLVMBuilderRef builder;
    char id[17];
    char *directory, *source;
    struct cm_text options; /* each ends in a zero byte */
    uint32_t option_count;
    bool is_for_lto, has_debug_option;
    const char *level; /* the last -O option */
    struct digests *digests;
    struct pointer_table float_dependents, enclosed;
    uint32_t float_modes;
    struct cm_text effects, imports; /* of the module as Clang made it */

    const char **prefix_maps; /* each OLD=NEW */
    char **system_directories;
    size_t prefix_map_count, system_directory_count;
    struct source_file *files;
    uint32_t file_count;
    struct spelling *spellings; /* the names of files in the debug information */
    size_t spelling_count;

    struct pointer_table functions_behind; /* of each constant that has been asked about */
    LLVMValueRef global; /* the struct cm_unit, which has no value until emit_unit */
};

void read_unit(LLVMModuleRef module, struct unit *unit);
/* The index of the file that holds an instruction or function. */
uint32_t file_of(struct unit *unit, LLVMValueRef located);

void declare_unit(struct unit *unit);
/* Comes after the last call of file_of. */
void emit_unit(const struct unit *unit);

#endif
