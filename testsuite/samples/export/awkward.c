/* Functions with inputs that make no regression test, and one that is fine. */
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

static double scale;

void cm_setup(void)
{
    scale = 3;
}

double chatty(double x)
{
    puts("not ok 1");
    if (x < 0)
        abort();
#ifdef QUIT
    exit(0);
#endif
    return x * scale;
}

double stamped(double x)
{
    return x + (double)time(NULL);
}

double partisan(double x)
{
#ifdef __clang__
    return x + 1;
#else
    return x + 2;
#endif
}

/* It gets its memory only outside the search's allowance. */
int greedy(double x)
{
    static void *volatile room;
    room = malloc((size_t)x);
    return room != NULL;
}

int main(void)
{
    return 1;
}
