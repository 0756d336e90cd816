/* Structs and unions. Each is needed by value, between two scalars that show whether it took the
 * right registers, and by pointer. */
#include <complex.h>
#include <pthread.h>
#include <stdbool.h>
#include <stdio.h>

#define NEEDS(name, type, condition)                                                               \
    int name##_by_value(int before, type v, double after)                                          \
    {                                                                                              \
        if ((condition) && before == 1001 && after == 2.25)                                        \
            return 1;                                                                              \
        return 0;                                                                                  \
    }                                                                                              \
    int name##_by_pointer(const type *p)                                                           \
    {                                                                                              \
        const type v = *p;                                                                         \
        if (condition)                                                                             \
            return 1;                                                                              \
        return 0;                                                                                  \
    }

typedef struct {
    float x, y;
} point;
NEEDS(floats, point, v.x == 1.5F && v.y == -7.25F)

struct mixed {
    int n;
    double x;
};
NEEDS(mixed, struct mixed, v.n == 70000 && v.x == 0.1)

struct box {
    point corners[2];
    struct {
        double complex z;
        char label[4];
    } inner;
};
NEEDS(nested, struct box,
      v.corners[1].y == 33.5F && __imag__ v.inner.z == 0.3 && v.inner.label[2] == 'z')

struct flags {
    unsigned low : 3;
    int signed_part : 7;
    unsigned : 9;
    bool is_set : 1;
    unsigned long wide : 40;
    float x;
};
NEEDS(bit_fields, struct flags,
      v.low == 5 && v.signed_part == -41 && v.is_set && v.wide == 0x9876543210 && v.x == 8)

struct reserved {
    float x;
    long : 0;
    short n;
    unsigned : 16;
    unsigned : 32;
};
NEEDS(reserved, struct reserved, v.x == 6.25F && v.n == 616)

union word {
    float real;
    unsigned bits;
};
NEEDS(union, union word, v.bits == 0x40490fdb)

struct variant {
    char kind;
    union {
        double real;
        struct {
            short high, low;
        };
    };
};
NEEDS(anonymous, struct variant, v.kind == 'v' && v.low == 12321)

struct __attribute__((packed)) frame {
    char tag;
    double x;
    unsigned long span : 61;
};
NEEDS(packed, struct frame, v.tag == 9 && v.x == 6.5 && v.span == 0x1234567890abcde)

struct __attribute__((aligned(64))) line {
    float x;
    _Alignas(16) float y;
};
NEEDS(over_aligned, struct line, v.x == 3 && v.y == 4.5F)

typedef float lanes __attribute__((vector_size(16)));
NEEDS(vector, lanes, v[0] == 1.5F && v[3] == -9)

struct extended {
    long double x;
};
NEEDS(extended, struct extended, v.x == 0.1L)

struct with_handles {
    FILE *log;
    void *user;
    double (*model)(double);
    struct hidden *state;
    pthread_mutex_t lock;
    double gain;
};
NEEDS(handles, struct with_handles, v.gain == 0.625)

struct polynomial {
    int degree;
    float coefficients[];
};

int flexible_by_value(struct polynomial p, long after)
{
    if (p.degree == 3131 && after == 7171)
        return 1;
    return 0;
}

int flexible_by_pointer(const struct polynomial *p)
{
    if (p->degree == 5 && p->coefficients[p->degree] == 2.5F)
        return 1;
    return 0;
}

struct large {
    double cell[200];
};

int two_of_many(const struct large *p)
{
    if (p->cell[17] + p->cell[171] == 100 && p->cell[17] == 3 * p->cell[171])
        return 1;
    return 0;
}
