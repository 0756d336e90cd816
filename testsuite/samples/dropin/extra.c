#include "lib.h"

double extra(double x)
{
    if (x == 7)
        return used(x);
    return 0;
}
