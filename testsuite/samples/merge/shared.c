/* Entries that share a helper, each reaching other branches of it. */
#include <stdlib.h>

static int grade(double x)
{
    if (x * x < 0)
        return 0;
    return x > 10 ? 2 : 1;
}

int low(double x)
{
    return grade(x < 1 ? x : 1);
}

int high(double x)
{
    return grade(x > 20 ? x : 20);
}

double checked(double x)
{
    if (x == 7)
        abort();
    return x;
}

int corner(double x, double y, double z)
{
    int count = 0;
    if (x > 0)
        count++;
    if (y > 0)
        count++;
    if (z > 0)
        count++;
    return count;
}
