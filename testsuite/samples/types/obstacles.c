/* Functions that no plain input can be made for, and some that no scenario can. */
#include <stdarg.h>
#include <stdio.h>

struct solver;
typedef double four __attribute__((vector_size(32)));

double integrate(double (*f)(double), double x)
{
    return f(x);
}

int print(FILE *stream, double x)
{
    return fprintf(stream, "%g", x);
}

double with_context(void *context, double x)
{
    return *(double *)context + x;
}

double step(struct solver *solver, double x)
{
    return solver ? x : 0;
}

double sum_list(double x, va_list more)
{
    return x + va_arg(more, double);
}

double sum(double x, ...)
{
    return x;
}

double first_lane(four v)
{
    return v[0];
}

__attribute__((regcall)) double in_registers(double x)
{
    return x;
}
