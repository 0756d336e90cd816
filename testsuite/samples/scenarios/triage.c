/* Findings whose class takes an experiment, each beside a defect that looks like it. */
#include <stdio.h>
#include <stdlib.h>

enum layout { BY_ROWS, BY_COLUMNS, PACKED };

double first_stride(enum layout layout, double rows)
{
    static const int transposed[] = {1, 0, 2};
    if ((unsigned)layout > PACKED)
        return 0;
    if (transposed[layout] == 2) {
        fputs("that layout is not supported\n", stderr);
        abort();
    }
    return rows;
}

int print_with(FILE *stream, const char *format, double value)
{
    if (format[0] == '\0' || format[1] != 's')
        return 0;
    return fprintf(stream, format, 1L, value);
}

double percentage(const char *text, double value)
{
    double *volatile scale = NULL;
    if (text[0] == '%')
        return value * *scale; /* NOLINT(clang-analyzer-core.NullDereference) */
    return value;
}

/* It loops only over a long span. */
double sum_between(int from, int to)
{
    double sum = 0;
    if (from < 1000 || to < from)
        return 0;
    for (int i = from; i < to; i++)
        sum += 1.0 / i;
    return sum;
}

int halvings(int n)
{
    int count = 0;
    for (; n != 0; n >>= 1)
        count ^= 1;
    return count;
}

struct series {
    size_t count;
    double *values;
};

struct series *series_new(size_t count)
{
    struct series *series = count <= 64 ? calloc(1, sizeof *series) : NULL;
    if (series && count > 0 && (series->values = calloc(count, sizeof(double))))
        series->count = count;
    return series;
}

double series_first(const struct series *series)
{
    return series->values[0];
}
