/* A finding of each class that a plain call can have. */
#include <assert.h>

double checked_root(double x)
{
    assert(x >= 0);
    return x / 2;
}

double repeated(double x, long times)
{
    for (long i = 0; i < times; i++)
        x = x / 2 + 1;
    return x;
}

int share(double load, int total)
{
    if (!(load > 2 && load < 100))
        return 0;
    int parts = (int)load % 8;
    return total / parts;
}
