/* The inputs that cover these functions spell out addresses. */
#include <stdint.h>
#include <stdlib.h>

static int anchor;

int at_static(double x, uintptr_t guess)
{
    if (guess == (uintptr_t)&anchor)
        return 1;
    return x > 0;
}

int at_stack(double x, uintptr_t guess)
{
    volatile int local = 0;
    if (guess == (uintptr_t)&local)
        return 1;
    return x > local;
}

int at_heap(double x, uintptr_t guess)
{
    void *block = malloc(64);
    uintptr_t address = (uintptr_t)block;
    free(block);
    if (guess == address)
        return 1;
    return x > 0;
}
