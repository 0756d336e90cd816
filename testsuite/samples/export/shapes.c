/* A function for each way in which values go in and come out. */
#include <stdbool.h>
#include <stddef.h>

#ifndef GAIN
#define GAIN 0.5
#endif

typedef float lanes __attribute__((vector_size(16)));
enum rounding { DOWN = -1, NEAREST, UP };

struct point {
    double x, y;
};

struct __attribute__((packed)) filter {
    char name[4];
    int order : 5;
    bool is_on : 1;
    double *taps;
    const struct point *origin;
    union {
        int code;
        double level;
    };
};

double amplify(double x)
{
    return x * GAIN;
}

float identity(float x)
{
    return x;
}

void split(long double x, long double *low, __float128 *high, double rest[8])
{
    *low = x * GAIN;
    *high = (__float128)x / 3;
    rest[7] = GAIN * 2 - 1;
}

struct point turn(struct point p, enum rounding result, double _Complex z)
{
    return (struct point){result == UP ? -p.y : __imag__ z, p.x};
}

lanes twice(lanes v)
{
    return v + v;
}

__int128 widen(double x, __int128 base, unsigned long i)
{
    return x > 0 ? base : (__int128)i;
}

const double *advance(struct filter *filter, const char *unit)
{
    if (unit[0] == 'k')
        filter->order = -filter->order;
    filter->taps[0] += filter->origin->y + filter->level;
    return ++filter->taps;
}

static double hidden(double x)
{
    return x + GAIN;
}

double (*const handlers[])(double) = {hidden};

double count_calls(double tested_count_calls)
{
    static int calls;
    return tested_count_calls + ++calls;
}
