/* Twenty-five functions that share a helper. */

static double fold(double x)
{
    if (x < -100)
        return -x;
    return x;
}

#define FUNCTION(n)                                                                                \
    double function_##n(double x, double y)                                                        \
    {                                                                                              \
        if (fold(x) > (n) + 0.5)                                                                   \
            return 1;                                                                              \
        if (y == (n) / 4.0)                                                                        \
            return 2;                                                                              \
        return 3;                                                                                  \
    }
#define FIVE(n) FUNCTION(n##1) FUNCTION(n##2) FUNCTION(n##3) FUNCTION(n##4) FUNCTION(n##5)

FIVE(1)
FIVE(2)
FIVE(3)
FIVE(4)
FIVE(5)
