/* What the tests are written with. It includes nothing, so that no name of the C library can clash
 * with one of the code under test. */
#ifndef CM_CHECK_H
#define CM_CHECK_H

typedef __SIZE_TYPE__ cm_size;
__extension__ typedef __int128 cm_signed;
__extension__ typedef unsigned __int128 cm_unsigned;

struct cm_test {
    void (*run)(void);
    const char *function;
    const char *file; /* in the corpus */
    const char *input;
};

/* The tests of one executable, which are numbered from `first` among `total`. */
struct cm_suite {
    const struct cm_test *const *groups; /* it and each group end in an empty item */
    unsigned long first, total;
    unsigned long long ulps;
    void (*setup)(void);
};

extern const struct cm_suite cm_suite;

/* A compiler that cannot see which function it calls cannot put a builtin in its place. */
#define CM_CALL(function) (*(__typeof__(&(function)) volatile[]){&(function)}[0])

#define CM_INFINITY __builtin_inf()
#define CM_ANY_NAN __builtin_nan("")
#define CM_WIDE(high, low) ((cm_unsigned)(high) << 64 | (low))
/* The float of that type which has these bits. */
#define CM_FROM_BITS(type, pattern)                                                                \
    ((union {                                                                                      \
         cm_unsigned bits;                                                                         \
         type value;                                                                               \
     }){pattern}                                                                                   \
         .value)

#define CM_CLEAR(variable) __builtin_memset(&(variable), 0, sizeof(variable))
/* Copies a string's bytes, less its closing zero. */
#define CM_COPY(array, string) __builtin_memcpy(array, string, sizeof(string) - 1)

/* Zeroed elements that end at a page which cannot be touched. */
void *cm_buffer(cm_size count, cm_size size);

/* The same from calloc, for code that frees or reallocates them. */
void *cm_block(cm_size count, cm_size size);

/* A FILE that reads those bytes. Writing fails at that byte, counting from 1, or never for 0. */
void *cm_stream(const char *content, cm_size size, unsigned failing_byte);

/* From here on, what the code gets from malloc or realloc starts as zeros. */
void cm_zero_new_blocks(void);
/* Makes that allocation from now fail, counting from 1; none for 0. */
void cm_fail_allocation(unsigned number);

/* Gives the next of the values each time that it is evaluated, and then starts again. */
#define CM_NEXT(type, ...)                                                                         \
    __extension__({                                                                                \
        static cm_size cm_next;                                                                    \
        type cm_values[] = {__VA_ARGS__};                                                          \
        cm_values[cm_next++ % (sizeof cm_values / sizeof *cm_values)];                             \
    })
#define CM_COMPLEX(type, real, imaginary) __builtin_complex((type)(real), (type)(imaginary))
#define CM_PRODUCT(first, second) ((long)(first) > 0 ? (long)(first) * (long)(second) : 0)
#define CM_REPEAT(times) for (cm_size cm_round = 0; cm_round < (times); cm_round++)
/* The square root of the magnitude. */
double cm_root(double value);

/* Loops from `from` to just before `to`, so that a failure can show the index. */
#define CM_FOR(index, from, to)                                                                    \
    for (cm_size index = (from); cm_loop(#index, index, (to)); (index)++)
int cm_loop(const char *name, cm_size index, cm_size end);

#define CM_WIDTH(value) _Generic((value), long double : 80, default : 8 * sizeof(value))
#define CM_EXPECT_FLOAT(actual, expected)                                                          \
    cm_expect_float(#actual, CM_WIDTH(actual), (__typeof__(actual)[]){actual, expected},           \
                    sizeof(actual))
#define CM_EXPECT_SIGNED(actual, expected) cm_expect_integer(#actual, 1, actual, expected)
#define CM_EXPECT_UNSIGNED(actual, expected) cm_expect_integer(#actual, 0, actual, expected)
#define CM_EXPECT_NULL(actual) cm_expect_null(#actual, !(actual), 1)
#define CM_EXPECT_NOT_NULL(actual) cm_expect_null(#actual, !(actual), 0)
#define CM_EXPECT_STRING(actual, expected) cm_expect_string(#actual, actual, expected)
/* `offset` is in bytes. */
#define CM_EXPECT_POINTER(actual, buffer, offset)                                                  \
    cm_expect_pointer(#actual, actual, #buffer, buffer, offset)

/* `pair` is the actual value and then the expected one, each of `size` bytes. */
void cm_expect_float(const char *name, int width, const void *pair, cm_size size);
void cm_expect_integer(const char *name, int is_signed, cm_unsigned actual, cm_unsigned expected);
void cm_expect_null(const char *name, int is_null, int is_expected);
void cm_expect_string(const char *name, const char *actual, const char *expected);
void cm_expect_pointer(const char *name, const void *actual, const char *buffer_name,
                       const void *buffer, cm_size offset);

#endif
