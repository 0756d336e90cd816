/* Hangs that no probe or trap can see. */
#include <unistd.h>

int spins_unseen(double x)
{
    if (x < 0)
        __asm__ volatile("1: jmp 1b");
    return 0;
}

int reads_for_ever(double x)
{
    int ends[2];
    if (x < 0 && pipe(ends) == 0)
        return (int)read(ends[0], &x, 1);
    return 0;
}
