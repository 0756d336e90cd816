/* A single-header library, and a convenience that is no part of it. */
static double deep(double x)
{
    if (x == 1.25)
        return 1;
    return 0;
}

static double helper(double x)
{
    return deep(x);
}

double library_call(double x)
{
    return helper(x);
}

static inline double convenience(double x)
{
    if (x == 2.25)
        return 1;
    return 0;
}
