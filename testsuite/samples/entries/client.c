#include "system/library.h"

double client(double x)
{
    return convenience(x);
}
