/* A callback with a context, and a pair of pointers into one buffer. */

int bisect(double (*f)(double x, void *context), void *context, double low, double high,
           double *root)
{
    if (f(low, context) * f(high, context) > 0)
        return -1;
    for (int i = 0; i < 5; i++) {
        *root = (low + high) / 2;
        double y = f(*root, context);
        if (y == 0)
            return 0;
        if (y < 0)
            low = *root;
        else
            high = *root;
    }
    return 1;
}

int count_positive(const double *first, const double *last)
{
    int count = 0;
    for (; first != last; first++)
        if (*first > 0)
            count++;
    return count;
}
