/* Buffers, whose lengths the search must find, and pointers within structs. */
#include <stddef.h>
#include <string.h>

int of_vector(const double v[3])
{
    if (v[0] == 1 && v[2] == -8.5)
        return 1;
    return 0;
}

int of_matrix(double m[4][4])
{
    if (m[3][2] == 32.5)
        return 1;
    return 0;
}

int of_counted(const double *a, size_t n)
{
    if (n == 37 && a[n - 1] == 0.75)
        return 1;
    return 0;
}

int of_variable_rows(int n, double m[n][n])
{
    if (n == 3 && m[2][1] == 21.5)
        return 1;
    return 0;
}

int of_rows(float **rows)
{
    if (rows[1][2] == 12.5F)
        return 1;
    return 0;
}

int of_output(double x, double *restrict half, int *restrict sign)
{
    *half = x / 2;
    *sign = 1;
    if (*half == 21.25)
        return 1;
    return 0;
}

int of_string(const char *unit)
{
    if (strcmp(unit, "furlong") == 0)
        return 1;
    return 0;
}

int of_optional(const double *x)
{
    if (!x)
        return -1;
    if (*x == 4.75)
        return 1;
    return 0;
}

struct node {
    double value;
    struct node *next;
};

int of_list(const struct node *list)
{
    int place = 0;
    for (; list; list = list->next)
        if (++place == 3 && list->value == 33.25)
            return 1;
    return 0;
}

struct series {
    size_t count;
    const float *samples;
};

int of_inner_buffer(struct series s)
{
    if (s.count == 10 && s.samples[s.count - 1] == -0.5F)
        return 1;
    return 0;
}

int of_handle_output(double x, void **handle)
{
    *handle = NULL;
    if (x == 19.5)
        return 1;
    return 0;
}
