/* How a program tells cm-run what it is. The form is private to the two, and has a version. */
#ifndef CM_PROGRAM_DESCRIBE_H
#define CM_PROGRAM_DESCRIBE_H

#include "rt/common/text.h"
#include "rt/program/program.h"

/* Changes with any change to the description. */
enum { CM_DESCRIPTION_FORMAT = 2 };

/* Adds the whole program as JSON, but for its addresses. In a string, each character stands for
 * the byte of that number, so that file names need not be UTF-8. */
/* Adds what only proofs need: the code of each function, and then the content of each global if it
 * is a constant without pointers. Each comes after its size, as a uint32_t. */
void cm_program_describe_code(const struct cm_program *program, struct cm_text *text);
void cm_program_describe(const struct cm_program *program, struct cm_text *text);

/* A number or string within a struct. Writer and reader share these tables, each of which ends with
 * a null name. */
struct cm_plain_member {
    const char *name;
    size_t offset;
    size_t size; /* of a number; 0 for a string, which may be null */
};

extern const struct cm_plain_member cm_plain_harness[], cm_plain_unit[], cm_plain_file[],
    cm_plain_function[], cm_plain_signature[], cm_plain_type[], cm_plain_field[],
    cm_plain_enumerator[], cm_plain_channel[], cm_plain_global[], cm_plain_site[], cm_plain_side[],
    cm_plain_case[], cm_plain_index[];

#endif
