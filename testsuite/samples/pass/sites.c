/* One function for each thing that a record tells. The file `sites.txt` holds what they must. */
#include <cm.h>
#include <math.h>
#include <string.h>

void act(void);

int joins(double x, unsigned n, const char *p)
{
    while (x < 1 && !(n >= 2))
        x *= 2;
    return p || n & 4;
}

int scopes(int n)
{
    for (;;) {
        volatile int local = n++;
        if (local == 1)
            break;
        if (local == 2)
            return 0;
    }
    act();
    return 1;
}

int words(int high, int low, int other)
{
    return ((high - 0x3ff00000) | low | (high ^ other)) == 0;
}

int flags(float x, long double y, _Bool wanted)
{
    int near = fabsl(y) <= 1;
    if (wanted)
        return near;
    return isnan(x) ? 2 : 3;
}

int cases(unsigned n)
{
    switch (n) {
    case 1:
    case 2:
        act();
    case 0xffffffff: /* NOLINT(bugprone-branch-clone) */
        break;
    case 3:
        break;
    case 10 ... 999:
        return 1;
    }
    return 0;
}

double assumes(double x)
{
    cm_assume(x > 0 && x < 1);
    return x;
}

void forever(void)
{
    for (;;)
        act();
}

static int counter, table[10];
static _Thread_local int own;
static const char *const units[] = {"km", "mile"};

int remembers(const char *name, int unit)
{
    counter = own = strcmp(name, "m");
    memset(table, 0, sizeof table);
    return strncmp(name, units[unit], 2);
}

static void hidden(void)
{
}

void dispatches(int index)
{
    static void (*const actions[])(void) = {act, hidden};
    actions[index]();
}
