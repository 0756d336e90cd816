#include <stdlib.h>

double fragile(double x)
{
    if (x == 3) {
#ifndef FIXED
        abort();
#endif
        return 0;
    }
    return x;
}

double sturdy(double x)
{
    if (x > 1)
        return 1;
    return x;
}
