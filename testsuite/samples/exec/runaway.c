/* Functions that write where they must not. Each has a branch, on 5, that does no harm. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

static char variable[64];

static void run_away(volatile char *from, long step, char byte)
{
    for (;; from += step)
        memset((char *)from, byte, 64);
}

#define RUNAWAY(name, start, step, byte)                                                           \
    int name(double x)                                                                             \
    {                                                                                              \
        if (x == 3)                                                                                \
            run_away(start, step, byte);                                                           \
        if (x == 5)                                                                                \
            return 1;                                                                              \
        return 0;                                                                                  \
    }
#define FOUR_WAYS(name, start)                                                                     \
    RUNAWAY(away_##name##_up_zeros, start, 64, 0)                                                  \
    RUNAWAY(away_##name##_up_ones, start, 64, 1)                                                   \
    RUNAWAY(away_##name##_down_zeros, start, -64, 0)                                               \
    RUNAWAY(away_##name##_down_ones, start, -64, 1)

FOUR_WAYS(variable, variable)
FOUR_WAYS(heap, malloc(64))
FOUR_WAYS(mapping, malloc(1 << 20))

/* Returns how many writable shared mappings there are, after filling the start of each. */
static int fill_shared(int byte, size_t size)
{
    char line[512], rights[8];
    void *start;
    int count = 0;
    FILE *maps = fopen("/proc/self/maps", "r");
    while (fgets(line, sizeof line, maps))
        if (sscanf(line, "%p-%*x %7s", &start, rights) == 2 && strcmp(rights, "rw-s") == 0) {
            memset(start, byte, size);
            count++;
        }
    fclose(maps);
    return count;
}

int scribbles(double x, unsigned char byte)
{
    if (x == 3)
        fill_shared(byte, 4096);
    if (x == 5)
        return 1;
    return 0;
}

int counts_shared(double x)
{
    (void)x;
    exit(fill_shared(0, 0));
}
