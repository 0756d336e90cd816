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

#include <stddef.h>
#include <stdint.h>

#define CM_CONTRACT_VERSION 5

#define CM_RECORD_SECTION "cm_records"
/* Holds the struct cm_harness, and so marks an executable that can search. */
#define CM_HARNESS_SECTION "cm_harness"
/* "cmrecor" and a version byte: records are found by it, whatever padding a linker adds. */
#define CM_RECORD_MAGIC (UINT64_C(0x636d7265636f7200) | CM_CONTRACT_VERSION)
/* Stands in an instrumented unit's DW_AT_producer, followed by the unit's id. */
#define CM_PRODUCER_MARK "cm-unit="

/* In an object, this comes before "NAME DEFINITION": C that stands in for a name that the unit uses
 * and does not define. A function's stand-in calls the variable CM_STAND_IN_PREFIX NAME. */
#define CM_IMPORT_MARK "cm-import="
#define CM_STAND_IN_PREFIX "cm_stand_in_"
/* The source that holds such definitions, and the option of its link that comes before each name.
 */
#define CM_STAND_IN_SOURCE "cm-stand-ins.c"
#define CM_STAND_IN_OPTION "-DCM_STANDS_IN_FOR_"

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
    CM_SITE_HAZARD,    /* the runtime's own: whether an operation goes wrong in one way */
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
    CM_SITE_MENTION = 8, /* a CM_SITE_CALL that only uses the address */
    /* Its operands, or a call's arguments, are made of nothing but what the function was given. */
    CM_SITE_ON_ARGUMENTS = 16,
    /* For a condition among others, in && and ||: it is not the first; its decision is true if it
     * ends here with false; and the same with true. */
    CM_SITE_CONTINUES = 32,
    CM_SITE_FALSE_DECIDES_TRUE = 64,
    CM_SITE_TRUE_DECIDES_TRUE = 128,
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
    /* After false and after true: how many sites on the next condition of its decision is, or 0. */
    uint16_t onward[2];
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

enum cm_hazard_kind {
    CM_HAZARD_NAN,
    CM_HAZARD_OVERFLOW,
    CM_HAZARD_ZERO_DIVISOR,
    CM_HAZARD_CONVERSION,
    CM_HAZARD_INDEX,
    CM_HAZARD_KINDS,
};

/* Something that can go wrong with floats, or with which the code reports a failure. */
struct cm_operation {
    uint8_t row;                 /* in cm_operators, of rt/program/operators.h */
    uint8_t hazards;             /* a bit for each kind that it can have */
    uint8_t width, result_width; /* in bits; that of an integer is 64 at most */
    uint32_t file, line, column;
    uint32_t length; /* of an indexed array; for a pointer, the size of an element */
};

struct cm_span {
    void *address;
    uint64_t size;
};

/* What code may do with the memory behind a pointer parameter. */
enum cm_usage_flag {
    CM_USAGE_READS = 1,  /* reads some of it that it has not written first */
    CM_USAGE_WRITES = 2, /* writes it, or memory that its pointers lead to */
    CM_USAGE_FREES = 4,
    CM_USAGE_KEEPS = 8,        /* stores the pointer where it outlives the call */
    CM_USAGE_STORES_NEW = 16,  /* stores there a pointer to a block that the call has allocated */
    CM_USAGE_FREES_PARTS = 32, /* frees a block that one of its pointers leads to */
    CM_USAGE_TESTS = 64,       /* compares the pointer with null */
    CM_USAGE_HANDS_OVER = 128, /* gives the pointer to unknown code */
};

/* A location is a variable of static duration, or one field in all structs of a type. A callee is
 * `function`, or if there is none, whatever the location holds. */
enum cm_effect_kind {
    CM_EFFECT_NAMES, /* `argument` is the parameter called `name` */
    CM_EFFECT_READS,
    CM_EFFECT_WRITES,
    CM_EFFECT_CALLS,
    CM_EFFECT_HOUSES,  /* the location may hold `function` */
    CM_EFFECT_LEADS,   /* the initial value of the variable leads to `function` */
    CM_EFFECT_USES,    /* `argument`, as the cm_usage_flag bits in `detail` say */
    CM_EFFECT_RELATES, /* compares `argument` with `other`; `detail` is 1 if they bound a range */
    CM_EFFECT_CASTS,   /* uses what `argument` points to as a `name` of `size` bytes */
    CM_EFFECT_PASSES,  /* `argument` as the callee's `other`; see enum cm_passing */
    CM_EFFECT_TAKES,   /* stores the callee's result behind `argument` */
};

enum cm_passing {
    CM_PASSES_ITSELF = 1,
    CM_PASSES_INSIDE = 2,  /* the address of one of its fields */
    CM_PASSES_PART = 4,    /* a pointer that it holds */
    CM_PASSES_WRITTEN = 8, /* after it has filled it */
};

/* Arguments count as LLVM has them, up to this number, which stands for the result. */
enum { CM_RESULT_ARGUMENT = 32 };

/* Effects are hints: a wrong one costs coverage, and never makes a figure wrong. */
struct cm_effect {
    uint8_t kind, argument, other, detail;
    uint32_t function, name; /* offsets of strings in the text, or CM_NONE */
    /* With `name`, the location: a struct's size and the field's offset; or 0, and 1 if the
     * variable is static. */
    uint32_t size, offset;
};

struct cm_effects {
    uint32_t count;
    struct cm_effect items[]; /* followed by their text */
};

struct cm_file {
    const char *path; /* absolute */
    uint64_t hash;    /* cm_hash of the content when compiled; 0 if it could not be read */
};

/* An exported variable has one of these with its digest, and one for each variable that it imports.
 * A name is the cm_hash of a symbol. */
struct cm_variable_digest {
    uint64_t name, value;
};

enum cm_float_mode { CM_SETS_ROUNDING = 1, CM_FLUSHES_SUBNORMALS = 2 };

struct cm_unit {
    const char *id;        /* 16 hexadecimal digits */
    const char *directory; /* where the compiler ran */
    const char *source;    /* as the command named it */
    const char *language;  /* "c" or "c++" */
    /* The user's options, less inputs, outputs and the mode; each ends in a zero byte. */
    const char *arguments;
    const struct cm_file *files; /* the source, then the headers that hold a site or function */
    const struct cm_variable_digest *exports;
    const struct cm_effects *effects; /* of the variables' initial values */
    uint32_t argument_count, file_count;
    uint32_t export_count;
    uint32_t float_modes; /* enum cm_float_mode: those that its code may change */
};

enum cm_function_flag {
    CM_FUNCTION_STATIC = 1,
    CM_FUNCTION_SYSTEM = 2, /* defined in a header in a default or -isystem directory */
    CM_FUNCTION_INLINE = 4, /* one of possibly many copies: C99 or C++ inline, or a template */
    CM_FUNCTION_WEAK = 8,   /* a weak definition, which another may override */
    /* An inline definition that stands for an external one. If the runtime sets its record's
     * address, its probed copy calls that instead, as a build without optimisation would. */
    CM_FUNCTION_SUBSTITUTE = 16,
    CM_FUNCTION_STARTUP = 32,  /* a constructor or destructor of the program */
    CM_FUNCTION_ENCLOSED = 64, /* only direct calls from instrumented functions reach it */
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
    const uint64_t *imports; /* the names of those it leads to, if another unit may define them */
    const struct cm_effects *effects;
    const struct cm_operation *operations;
    const unsigned char *code; /* see rt/program/code.h */
    /* A hash of its code, its options and the initial values of the variables that it leads to.
     * Lines, paths and other functions' code have no part in it. */
    uint64_t digest;
    uint32_t site_count, side_count, next_count, case_count, literal_count, state_count;
    uint32_t import_count, flags, file, line;
    uint32_t operation_count, code_size;
    uint64_t code_digest; /* 0 if it has no code */
    struct cm_side start; /* the sites that can come first */
};

struct cm_record;

/* A tag names a site and says whether its condition holds. Only these functions know how. */
static inline uint32_t cm_tag(uint32_t site, int holds)
{
    return 2 * site + (holds != 0);
}

static inline uint32_t cm_tag_site(uint32_t tag)
{
    return tag / 2;
}

static inline int cm_tag_holds(uint32_t tag)
{
    return (int)(tag & 1);
}

/* `tag` counts sites from the function's first. A switch passes its value as
 * `left`. Where cm_is_steerable, the code goes on with the truth value that the probe returns,
 * which is the real one except while the search steers (see exec/trace.h). */
typedef uint32_t cm_probe(struct cm_record *record, uint32_t tag, uint64_t left, uint64_t right);
/* The same for operands of more than 64 bits. */
typedef uint32_t cm_wide_probe(struct cm_record *record, uint32_t tag, uint64_t left_low,
                               uint64_t right_low, uint64_t left_high, uint64_t right_high);

/* The bits of an operation's operands, and last of its result, each in the low bytes of a slot. An
 * index has two operands, the pointer and itself, and is its own result. */
enum { CM_OPERAND_SLOTS = 3, CM_RESULT_SLOT = CM_OPERAND_SLOTS, CM_SLOT_SIZE = 16 };

/* Hears of an operation, by its number in the function. The code goes on with the result that this
 * leaves. */
typedef void cm_operate(struct cm_record *record, uint32_t number, void *slots);

/* What instrumented code calls in place of the C library's functions of these names. */
struct cm_hooks {
    void *(*malloc)(size_t size);
    void *(*calloc)(size_t count, size_t size);
    void *(*realloc)(void *block, size_t size);
    void (*free)(void *block);
    /* Unless it is null, hears of each local array or variable whose address is passed on, when it
     * comes into being. */
    void (*note_local)(const void *start, size_t size);
    /* The C library's four, in the same order, for calls that reach them through a pointer. */
    void (*replaced[4])(void);
};

struct cm_record {
    uint64_t magic;
    cm_probe *probe; /* null while idle; the runtime writes this and the next five */
    cm_wide_probe *wide_probe;
    const struct cm_hooks *hooks;
    cm_operate *operate; /* if it is not null, calls go to the function's watched copy */
    uint64_t first_tag, first_operation;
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
    CM_TYPE_OPAQUE, /* bytes that the search cannot fill, such as a pointer to an unknown struct */
};

enum cm_type_flag {
    CM_TYPE_CHARACTER = 1, /* plain char, whose buffers and arrays are strings */
    CM_TYPE_COMPLEX = 2,   /* a struct of the fields re and im */
    CM_TYPE_CONSTANT = 4,  /* a pointer to const */
    CM_TYPE_VECTOR = 8,    /* an array that is passed as a SIMD vector */
    CM_TYPE_FLEXIBLE = 16, /* an array declared with [], which Clang passes unlike one with [0] */
    /* The rest are for pointers whose element is not what their declaration says. */
    CM_TYPE_CAST = 32, /* to void; the element is what the code casts it to, a union of several such
                          types, or else a byte */
    CM_TYPE_CALLBACK = 64, /* to a function; the element is its tape: see struct cm_callback */
    CM_TYPE_STREAM = 128,  /* to a FILE; the element is struct cm_stream */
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

/* What lies behind a FILE pointer in an input. Reading gives `content`, and then the end of the
 * file. Writing fails at byte number `failing_byte`, counting from 1; never if that is 0. */
struct cm_stream {
    char *content;
    uint32_t failing_byte;
};

/* One thing that a callback hands back: its result, or what it writes through a parameter. Each
 * value comes from a buffer, which starts again at its end; if that is null, the result is zero or
 * nothing is written. */
struct cm_channel {
    uint32_t parameter; /* CM_NONE for the result */
    uint32_t values;    /* the tape's field that points to the buffer: "return", or "arg3" */
    /* The tape's field, "arg3_count", that says how many elements each call writes, or CM_NONE. It
     * is an enum: see cm_count_choice. */
    uint32_t count;
    /* If the parameter points to a struct that holds the buffer: that field. Otherwise CM_NONE. */
    uint32_t through;
};

/* A count is the product of up to two integers: parameters, or with `through` the struct's fields.
 * Each factor is the index plus 1, or 0 for none. */
enum { CM_COUNT_FACTORS = 256 };

static inline uint32_t cm_count_choice(uint32_t first, uint32_t second)
{
    return first + CM_COUNT_FACTORS * second;
}

/* With d = x - coefficients[0] and a, b, c the other three, each float that the callback hands back
 * is the following. Its x is the first float among its parameters, or behind a pointer to const. */
enum cm_formula {
    CM_FORMULA_NONE,       /* "none": from its buffer */
    CM_FORMULA_POLYNOMIAL, /* "polynomial": a + d * (b + d * c) */
    CM_FORMULA_POLE,       /* "pole": a + b / d + c / (d * d) */
    CM_FORMULA_ROOT,       /* "root": a + b / sqrt(fabs(d)) + c * sqrt(fabs(d)) */
    CM_FORMULA_STEP,       /* "step": d < 0 ? a : b + c * d */
};

enum { CM_COEFFICIENTS = 4, CM_TRAMPOLINES = 8, CM_MOST_CHANNELS = 8 };

/* A function type. */
struct cm_callback {
    const struct cm_type *parameters; /* a struct with a field for each: arg1, arg2... */
    const struct cm_type *result;     /* null for void */
    const struct cm_channel *channels;
    uint32_t channel_count;
    /* The tape's field "formula", which "coefficients" (doubles) follows; CM_NONE unless a float
     * goes in and one comes out. */
    uint32_t formula;
    /* Functions of this type. Each calls cm_answer with its number. */
    void (*trampolines[CM_TRAMPOLINES])(void);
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
    const struct cm_callback *callback; /* with CM_TYPE_CALLBACK */
    /* A number from 1 for the struct that it is, or that it points to, even if that is opaque. It
     * is the same for one struct in every unit. Otherwise 0. */
    uint32_t object;
};

/* FOO_R: calls `target` with the fields of `arguments`, stores its value in `result`, and returns
 * cm_distance(). */
typedef double cm_representing(void (*target)(void), const void *arguments, void *result);

enum cm_signature_flag {
    CM_SIGNATURE_UNPROTOTYPED = 1, /* a K&R definition, which takes promoted arguments */
    CM_SIGNATURE_FLOATING = 2,     /* some input is floating-point, callable or not */
    CM_SIGNATURE_MS_ABI = 4,       /* it has Microsoft's calling convention */
    CM_SIGNATURE_PLAIN = 8,        /* numbers and buffers of them are enough to call it */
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

/* An exported variable. */
struct cm_global {
    const char *name, *symbol; /* they differ for the callback behind a function's stand-in */
    const struct cm_type *type;
    void *address; /* null if the link has no such variable */
    uint32_t is_constant;
};

/* A struct, by the name that the compiler has for it. `type` is null if no unit defines it. */
struct cm_object {
    const char *name;
    uint64_t size; /* as declared */
    const struct cm_type *type;
};

struct cm_harness {
    uint32_t version; /* CM_CONTRACT_VERSION */
    uint32_t has_main;
    uint32_t members_left_out; /* instrumented archive members that the link did not pull in */
    uint32_t signature_count;
    const struct cm_signature *signatures;
    const struct cm_global *globals; /* in the order of their names */
    const struct cm_object *objects; /* by number */
    uint32_t global_count, object_count;
    void (*setup)(void); /* the program's cm_setup, or null */
    const char *link_directory;
    const char *const *link_arguments; /* the user's, ending in a null pointer */
};

/* ---- From the runtime, for the harness ---- */

/* Ends the trace of a call, and gives the input's distance from the search's goal. */
double cm_distance(void);

/* Answers a call of a callback's trampoline. `arguments` is of its `parameters`, and `result`,
 * which starts as zeros, of its `result`. */
void cm_answer(const struct cm_callback *callback, uint32_t trampoline, const void *arguments,
               void *result);

/* Runs from .preinit_array, before any constructor. */
void cm_preinit(const struct cm_harness *harness, int argc, char **argv, char **environment);

/* Runs in place of main. Returns only if the program's own main is to run. */
void cm_start(const struct cm_harness *harness, int argc, char **argv);

#endif
