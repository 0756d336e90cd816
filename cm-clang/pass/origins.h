/* Where a function's pointers come from, whatever the order of its statements. */
#ifndef CM_PASS_ORIGINS_H
#define CM_PASS_ORIGINS_H

#include "cm-clang/pass/ir.h"

enum { MOST_TRACED_CALLS = 64 };

/* Each member is a set, with a bit for each argument or traced call. */
struct origin {
    uint32_t itself; /* the argument, perhaps advanced along its array */
    uint32_t inside; /* the address of one of its fields */
    uint32_t part;   /* a pointer that was loaded from it */
    uint32_t moved;  /* those of `itself` that were advanced */
    uint64_t calls;  /* the result of these */
};

struct origins {
    struct pointer_table table; /* by value, or by the local that holds one */
    struct origin **all;
    size_t count;
    LLVMValueRef calls[MOST_TRACED_CALLS];
    unsigned call_count;
};

struct origins find_origins(LLVMValueRef function);
struct origin origin_of(const struct origins *origins, LLVMValueRef value);
void release_origins(struct origins *origins);

/* The struct whose field the value is the address of, or null. */
LLVMTypeRef struct_indexed_by(LLVMValueRef address);
/* For a load of a local that is set once, the value that it is set to; otherwise the value. */
LLVMValueRef behind_local(LLVMValueRef value);

#endif
