/* Each function has one branch that nothing can take. */
#include <math.h>

static const float steps[] = {0.5F, 1.5F, 2.5F};

int absolute(double x)
{
    if (fabs(x) < 0)
        return 1;
    return 0;
}

int ordered(double low, double high)
{
    if (!(low < high))
        return 0;
    if (high == low)
        return 1;
    return 2;
}

int looked_up(unsigned char i)
{
    if (steps[i % 3] > 3)
        return 1;
    return 0;
}

static int halved(int count)
{
    if (count > 500)
        return 0;
    return count / 2;
}

int its_caller(unsigned char count)
{
    return halved(count);
}

static int sign(double x)
{
    return x > 0 ? 1 : -1;
}

int by_result(double x)
{
    if (sign(x) == 0)
        return 1;
    return 0;
}

int counted(const double *values)
{
    int found = 0;
    for (int i = 0; i < 4; i++) {
        if (i < 0)
            return -1;
        found += values[i] > 0;
    }
    return found;
}
