/* Each way in which one function comes to call another. main prints what must not depend on which
 * copy runs; `routes` has goals that a search meets only if its callees are probed. */
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>

#define LEAF(name, key)                                                                            \
    double name(double x)                                                                          \
    {                                                                                              \
        if (x == (key))                                                                            \
            return 1;                                                                              \
        return 0;                                                                                  \
    }

static LEAF(direct, 11.5);
static LEAF(by_pointer, 12.5);
static LEAF(by_table, 13.5);
static LEAF(from_variadic, 14.5);
static LEAF(from_goto, 15.5);
static LEAF(from_nodebug, 16.5);
static LEAF(by_alias, 17.5);
static LEAF(by_ifunc, 18.5);
static LEAF(after_jump, 19.5);
__attribute__((weak)) LEAF(weak, 20.5);
__attribute__((const)) LEAF(constant, 21.5);

typedef double unary(double);
static unary *const table[] = {by_table};
double alias(double) __attribute__((alias("by_alias")));

static unary *resolve(void)
{
    return by_ifunc;
}
double resolved(double) __attribute__((ifunc("resolve")));

static double apply(unary *function, double x)
{
    return function(x);
}

static double variadic(int count, ...)
{
    va_list rest;
    va_start(rest, count);
    double x = va_arg(rest, double);
    va_end(rest);
    return from_variadic(x);
}

static double computed(double x)
{
    static void *const labels[] = {&&only};
    goto *labels[0];
only:
    return from_goto(x);
}

__attribute__((nodebug)) static double undescribed(double x)
{
    return from_nodebug(x);
}

static double jumps(double x)
{
    jmp_buf place;
    if (!setjmp(place))
        longjmp(place, 1);
    return after_jump(x);
}

static void labelled(void)
{
    __asm__ volatile("only_once: nop");
}

double routes(double x)
{
    (void)constant(x);
    return direct(x) + apply(by_pointer, x) + table[0](x) + variadic(1, x) + computed(x) +
           undescribed(x) + alias(x) + resolved(x) + jumps(x) + weak(x);
}

struct big {
    double values[5];
};

struct big shift(struct big big, long double by, signed char sign)
{
    static int calls;
    big.values[4] += (double)by * sign + ++calls;
    return big;
}

unary *address(void)
{
    return by_pointer;
}

unary *const stored = by_pointer;

int main(void)
{
    struct big (*volatile indirect)(struct big, long double, signed char) = shift;
    struct big big = indirect(shift((struct big){{1, 2, 3, 4, 5}}, 2, -1), 8, 3);
    labelled();
    printf("%g %g %d %g\n", big.values[0], big.values[4], address() == stored, routes(14.5));
    return 0;
}
