/* Entries that depend on other code in each way that --changed has to see. */
#include <stdlib.h>

extern const double limit;
extern int (*const methods[2])(int);

static int sign(double level)
{
    if (level > 0)
        return 1;
    if (level < 0)
        return -1;
    return 0;
}

int rising(double x)
{
    return sign(x > 0 ? 1 : 0);
}

int falling(double x)
{
    return sign(x < 0 ? -1 : 0);
}

int dispatch(double x)
{
    return methods[x > 0](4);
}

int bounded(double value)
{
    if (value * value < 0)
        return 2;
    if (value > limit)
        return 1;
    return 0;
}

int fragile(double x)
{
    if (x == 3)
        abort();
    return 0;
}
