/* What the pass, the harness and the runtime agree on, and all that they share.
 *
 * The pass gives each function a record in the section CM_RECORD_SECTION. The record leads to the
 * function's facts (its sites and their control flow) and its unit (how it was compiled). Nothing
 * refers to the runtime: it finds the records and fills in their probes.
 *
 * The harness gives each function a signature, which the runtime joins to the record by unit and
 * symbol. Any change to a layout here needs a new CM_CONTRACT_VERSION. */
#ifndef CM_CONTRACT_H
#define CM_CONTRACT_H

#include <stdint.h>

#define CM_VERSION "0.1.0"
#define CM_CONTRACT_VERSION 1

#define CM_RECORD_SECTION "cm_records"
/* Holds the struct cm_harness, and so marks an executable that can search. */
#define CM_HARNESS_SECTION "cm_harness"
/* "cmrecor" and a version byte: records are found by it, whatever padding a linker adds. */
#define CM_RECORD_MAGIC (UINT64_C(0x636d7265636f7200) | CM_CONTRACT_VERSION)
/* Stands in an instrumented unit's DW_AT_producer, followed by the unit's id. */
#define CM_PRODUCER_MARK "cm-unit="

#define CM_NONE UINT32_MAX

/* ---- From the pass ---- */

enum cm_site_kind {
    CM_SITE_BRANCH,    /* a condition; side 0 is false and side 1 true */
    CM_SITE_SWITCH,    /* a side for each distinct target; side 0 is the default's */
    CM_SITE_FLAG,      /* a comparison that only yields a value; two sides, never counted */
    CM_SITE_PART,      /* one equality of those that make up the next `(a | b) == 0` */
    CM_SITE_MAGNITUDE, /* the argument of a fabs, with its sign, as the left operand */
    CM_SITE_MARK,      /* the start of a function with no other probe, or an endless loop */
    CM_SITE_REJECT,    /* a cm_assume has failed; nothing follows */
    CM_SITE_CALL,      /* a call of `callee`, or a use of its address; has no probe */
};

enum cm_operands {
    CM_OPERANDS_SIGNED,   /* sign-extended; also integers compared for equality */
    CM_OPERANDS_UNSIGNED, /* zero-extended */
    CM_OPERANDS_POINTER,
    CM_OPERANDS_FLOAT, /* the bits of a float of 32, 64, 80 or 128 bits, zero-extended */
};

/* A predicate is the set of relations under which it holds. */
enum cm_relation { CM_EQUAL = 1, CM_GREATER = 2, CM_LESS = 4, CM_UNORDERED = 8 };

enum cm_site_flag {
    CM_SITE_COUNTED = 1, /* its sides are branches of the source; not so inside a cm_assume */
    CM_SITE_MASKED = 2,  /* the left operand is the result of a bitwise and */
    CM_SITE_BOOLEAN = 4, /* no comparison was written: the operands are the truth value and 0 */
};

/* Indices are into the arrays of the function's facts. Kinds with no choice have one side. */
struct cm_site {
    uint8_t kind, operands, predicate, flags;
    uint32_t width; /* of the operands, in bits */
    uint32_t file;  /* index into the unit's files */
    uint32_t line, column;
    uint32_t first_side, side_count;
    uint32_t first_case, case_count;
    uint32_t callee; /* offset of a symbol in `text`, or CM_NONE */
};

/* Pointers are not steered, since code that tests one goes on to use it. Nor is a branch on the
 * order of integers, so that the optimiser still knows how often a loop runs. */
static inline int cm_is_steerable(const struct cm_site *site)
{
    if (site->kind != CM_SITE_BRANCH && site->kind != CM_SITE_FLAG)
        return 0;
    if (site->operands == CM_OPERANDS_POINTER || site->flags & CM_SITE_BOOLEAN)
        return 0;
    return site->operands == CM_OPERANDS_FLOAT || site->kind == CM_SITE_FLAG ||
           site->predicate == CM_EQUAL || site->predicate == (CM_LESS | CM_GREATER);
}

/* `nexts[first_next ...]` are the sites that can come straight after; CM_NONE is the return. */
struct cm_side {
    uint32_t first_next, next_count;
};

/* The values from `low` to `high`, sign-extended, lead to the switch's side number `side`. */
struct cm_case {
    int64_t low, high;
    uint64_t side;
};

struct cm_span {
    void *address;
    uint64_t size;
};

struct cm_file {
    const char *path; /* absolute */
    uint64_t hash;    /* cm_hash of the content when compiled; 0 if it could not be read */
};

struct cm_unit {
    const char *id;        /* 16 hexadecimal digits */
    const char *directory; /* where the compiler ran */
    const char *source;    /* as the command named it */
    const char *language;  /* "c" or "c++" */
    /* The user's options, less inputs, outputs and the mode; each ends in a zero byte. */
    const char *arguments;
    const struct cm_file *files; /* the source, then the headers that hold a site or function */
    uint32_t argument_count, file_count;
};

enum cm_function_flag {
    CM_FUNCTION_STATIC = 1,
    CM_FUNCTION_SYSTEM = 2, /* defined in a header in a default or -isystem directory */
    CM_FUNCTION_INLINE = 4, /* one of possibly many copies: C99 or C++ inline, or a template */
    CM_FUNCTION_WEAK = 8,   /* a weak definition, which another may override */
};

struct cm_facts {
    const struct cm_unit *unit;
    const char *symbol; /* null in the one record of a unit that defines variables only */
    const struct cm_site *sites;
    const struct cm_side *sides;
    const uint32_t *nexts;
    const struct cm_case *cases;
    /* Strings, each ending in a zero byte: first the literals that the function compares with
     * (strcmp and its kin), then the callees' symbols. */
    const char *text;
    const struct cm_span *state; /* the variables of static duration that it writes */
    uint32_t site_count, side_count, next_count, case_count, literal_count, state_count;
    uint32_t flags, file, line;
    struct cm_side start; /* the sites that can come first */
};

struct cm_record;

/* `tag` is twice the site's index, plus 1 if its condition holds. A switch passes its value as
 * `left`. Where cm_is_steerable, the code goes on with the truth value that the probe returns,
 * which is the real one except while the search steers (see exec/trace.h). */
typedef uint32_t cm_probe(struct cm_record *record, uint32_t tag, uint64_t left, uint64_t right);
/* The same for operands of more than 64 bits. */
typedef uint32_t cm_wide_probe(struct cm_record *record, uint32_t tag, uint64_t left_low,
                               uint64_t right_low, uint64_t left_high, uint64_t right_high);

struct cm_record {
    uint64_t magic;
    cm_probe *probe; /* null while idle; the runtime writes this and the next two */
    cm_wide_probe *wide_probe;
    uint64_t first_tag;
    void (*address)(void); /* null if the function has no callable copy here */
    const struct cm_facts *facts;
};

/* ---- From the harness ---- */

enum cm_type_kind {
    CM_TYPE_BOOL,
    CM_TYPE_SIGNED,
    CM_TYPE_UNSIGNED,
    CM_TYPE_FLOAT,
    CM_TYPE_STRUCT,
    CM_TYPE_UNION,
    CM_TYPE_ARRAY,
    CM_TYPE_POINTER,
    CM_TYPE_OPAQUE, /* bytes that stay zero: a pointer to a function, to void or to a FILE */
};

enum cm_type_flag {
    CM_TYPE_CHARACTER = 1, /* plain char, whose buffers and arrays are strings */
    CM_TYPE_COMPLEX = 2,   /* a struct of the fields re and im */
    CM_TYPE_CONSTANT = 4,  /* a pointer to const */
    CM_TYPE_VECTOR = 8,    /* an array that is passed as a SIMD vector */
    CM_TYPE_FLEXIBLE = 16, /* an array declared with [], which Clang passes unlike one with [0] */
};

struct cm_type;

struct cm_field {
    const char *name; /* "" for an anonymous struct or union, whose members count as its parent's */
    const struct cm_type *type;
    uint64_t offset;     /* in bytes */
    uint32_t bit_offset; /* 0 to 7, from the least significant bit at `offset` */
    uint32_t bit_count;  /* 0 unless a bit-field */
};

struct cm_enumerator {
    const char *name;
    int64_t value;
};

/* Typedefs and qualifiers are resolved. An enum is an integer with enumerators. */
struct cm_type {
    uint32_t kind, flags;
    const char *name; /* as the source spells it, for messages */
    uint64_t size, alignment;
    uint32_t width;                /* a scalar's bits of value: 80 for long double */
    uint64_t count;                /* of fields, array elements or enumerators */
    const struct cm_type *element; /* of an array or pointer */
    const struct cm_field *fields;
    const struct cm_enumerator *enumerators;
};

/* FOO_R: calls `target` with the fields of `arguments`, stores its value in `result`, and returns
 * cm_distance(). */
typedef double cm_representing(void (*target)(void), const void *arguments, void *result);

enum cm_signature_flag {
    CM_SIGNATURE_UNPROTOTYPED = 1, /* a K&R definition, which takes promoted arguments */
    CM_SIGNATURE_FLOATING = 2,     /* some input is floating-point, callable or not */
    CM_SIGNATURE_MS_ABI = 4,       /* it has Microsoft's calling convention */
};

struct cm_signature {
    const char *unit, *symbol;
    const char *name;        /* the symbol, or a C++ function's qualified name */
    const char *declaration; /* "double erf(double x)" */
    const char *obstacle;    /* why it cannot be called, or null */
    uint32_t flags;
    const struct cm_type *parameters; /* a struct with a field for each */
    const struct cm_type *result;     /* null for void */
    cm_representing *represent;       /* null if there is an obstacle */
    void (*address)(void);            /* set only in a build that has no records */
};

struct cm_harness {
    uint32_t version; /* CM_CONTRACT_VERSION */
    uint32_t has_main;
    uint32_t members_left_out; /* instrumented archive members that the link did not pull in */
    uint32_t signature_count;
    const struct cm_signature *signatures;
    void (*setup)(void); /* the program's cm_setup, or null */
    const char *link_directory;
    const char *const *link_arguments; /* the user's, ending in a null pointer */
};

/* ---- From the runtime, for the harness ---- */

/* Ends the trace of a call, and gives the input's distance from the search's goal. */
double cm_distance(void);

/* Runs from .preinit_array, before any constructor. */
void cm_preinit(const struct cm_harness *harness, int argc, char **argv, char **environment);

/* Runs in place of main. Returns only if the program's own main is to run. */
void cm_start(const struct cm_harness *harness, int argc, char **argv);

#endif
