/* Operations that can go wrong, in code that answers for it. */
#include <cm.h>
#include <errno.h>
#include <math.h>

double guarded(double x)
{
    return x >= 0 && x <= 1e100 ? sqrt(x) : 0;
}

double repaired(double x)
{
    double y = log(x);
    return isfinite(y) ? y : -1000;
}

int with_status(double x, double *root)
{
    *root = sqrt(x);
    return x < 0 ? 7 : 0;
}

int with_checked_result(double x, double *logarithm)
{
    *logarithm = log(x);
    if (!isfinite(*logarithm))
        return -1;
    return 0;
}

double with_errno(double x)
{
    if (x == 0)
        errno = ERANGE;
    return 1 / x;
}

double on_purpose(double x)
{
    static const double huge = 1e300;
    return x > 700 ? huge * huge : 1;
}

double assuming(double x)
{
    cm_assume(x >= 1);
    return acosh(x);
}

double accepted(double x)
{
    return sqrt(x); /* CM_ACCEPT_HAZARD: a NaN is how this says no */
}
