/* Code whose calls leave something behind. */
#include <fcntl.h>
#include <fenv.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

static volatile double one = 1, tiny = 0x1p-80;
static void *volatile kept;
static int table = -1;

void cm_setup(void)
{
    const char *mishap = getenv("SETUP_MISHAP");
    if (mishap)
        exit(atoi(mishap));
    table = open("table", O_RDONLY);
}

int counts_calls(double x)
{
    static int calls;
    if (++calls > 3)
        return x > 0;
    return 2;
}

int caches(double x)
{
    static double *last;
    if (!last)
        last = calloc(1, sizeof *last);
    else if (*last == x)
        return 1;
    *last = x;
    return 0;
}

int changes_rounding(double x)
{
    int was_upward = 0;
    if (one + tiny > one)
        was_upward = 1;
    fesetround(FE_UPWARD);
    if (x == 12.25)
        return 2;
    return was_upward;
}

int unmasks_exceptions(double x)
{
    if (x > 1e300)
        feenableexcept(FE_ALL_EXCEPT);
    else if (x * x == 1522756)
        return 1;
    return 0;
}

int changes_handler(double x)
{
    if (signal(SIGWINCH, SIG_IGN) == SIG_IGN)
        return 1;
    if (x == 12.25)
        return 2;
    return 0;
}

int leaks(double x)
{
    kept = malloc(100000);
    *(volatile char *)kept = (char)dup(0);
    if (x * x * x == 1860867)
        return 1;
    return 0;
}

int reads_table(double x)
{
    char first = 0;
    read(table, &first, 1);
    return first + (int)x;
}

/* The probes and their observers must leave no trace, however many batches the trace fills. */
int keeps_environment(double x)
{
    volatile long double wide = x;
    int count = 0;
    fesetround(FE_DOWNWARD);
    feclearexcept(FE_ALL_EXCEPT);
    for (int i = 0; i < 3000; i++)
        if (one > 0.3 && wide > -1)
            count++;
    if (count && (fetestexcept(FE_INEXACT) || fegetround() != FE_DOWNWARD))
        abort();
    return count;
}
