/* Every kind of input, finding and record that the first release wrote. Its search of this file
 * made corpus/. Neither may change. */
#include <cm.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum mode { NEAREST, UPWARD = 4 };
typedef float lanes __attribute__((vector_size(16)));

struct frame {
    struct {
        double height;
    } size;
    float cells[2][2];
    unsigned ready : 1;
    int step : 5;
    union {
        double real;
        long whole;
    } either;
};

static double threshold;

void cm_setup(void)
{
    threshold = 2;
}

static int above(double x)
{
    if (x > threshold)
        return 1;
    return 0;
}

int floats(float a, double b, long double c, __float128 d, _Complex double z, lanes v)
{
    if (b != b || a > 1 || c < -1 || d > 1 || __imag__ z > 1 || v[2] > 1)
        return 1;
    return above(b);
}

int integers(double x, bool on, enum mode mode, signed char small, unsigned long big, __int128 huge)
{
    cm_assume(x >= 0);
    if (on && mode == UPWARD && small < 0 && big > 9 && huge < 0)
        return 1;
    return 0;
}

int aggregates(struct frame frame, const struct frame *other)
{
    if (!other || frame.ready || frame.step < 0 || frame.cells[1][0] > 1)
        return 0;
    return above(other->size.height + frame.either.real);
}

int buffers(const double *values, int count, const char *unit)
{
    if (count == 3 && values[2] > 1 && strcmp(unit, "km") == 0)
        return 1;
    return 0;
}

static int uncalled(double x)
{
    if (x * x < 0)
        return 1;
    return 0;
}

int (*const hook)(double) = uncalled;

int faulty(double x)
{
    volatile int *volatile nowhere = (volatile int *)8;
    if (x == 1)
        abort();
    if (x == 2)
        exit(3);
    if (x == 3)
        return *nowhere;
    if (x == 4)
        return fork();
    while (x == 5)
        continue;
    return 0;
}

int parity(int n)
{
    if (n & 1)
        return 1;
    return 0;
}

double apply(double (*f)(double), double x)
{
    return f(x);
}
