/* For gcov: each way of going wrong is behind a branch of its own. */
#include <stdlib.h>

static int *volatile nowhere;
static volatile int zero;

__attribute__((constructor)) static void construct(void)
{
    zero = 0; /* once: constructor */
}

void cm_setup(void)
{
    zero = 0; /* once: setup */
}

static int fault(void)
{
    *nowhere = 1;
    if (zero)
        return 1; /* never: after the fault */
    return 2;     /* never: after the fault too */
}

static void spin(void)
{
    while (!zero)
        continue;
}

int mixed(double x)
{
    if (x == 1)
        return fault(); /* once: crash */
    if (x == 2)
        abort(); /* once: abort */
    if (x == 3)
        exit(1); /* once: exit */
    if (x == 4)
        spin(); /* once: hang */
    return 0;   /* once: return */
}
