/* Each use of a hook; hooks.c runs it. */
#include <stdlib.h>

void own(void *block);
void use(double *values);

void (*releases[])(void *) = {free, own};

void allocate(void)
{
    void *first = malloc(3), *second = realloc(calloc(2, 4), 9);
    free(first);
    releases[0](second);
    releases[1](NULL);
}

double lend(int count)
{
    double kept[2] = {1, 2}, fixed[3];
    use(fixed + 1);
    double varying[count];
    use(varying);
    return kept[count % 2];
}
