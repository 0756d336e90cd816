#include "limit.h"

double twice(double x)
{
    return 2 * limit(x);
}
