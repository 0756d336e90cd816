/* Each branch can be taken, though some look as if they could not. */
#include <stdint.h>

static int armed;
static volatile const int port;

int differs_from_itself(float x)
{
    if (x != x) /* NOLINT(misc-redundant-expression) */
        return 1;
    return 0;
}

int wraps(uint32_t count)
{
    if (count + 1 < count)
        return 1;
    return 0;
}

int overlaps(int *first, int *second)
{
    *first = 3;
    *second = 4;
    if (*first == 4)
        return 1;
    return 0;
}

void arm(int code)
{
    armed = code;
}

int is_armed(void)
{
    if (armed == 12)
        return 1;
    return 0;
}

int polled(void)
{
    if (port)
        return 1;
    return 0;
}

int after_many_rounds(unsigned rounds)
{
    unsigned sum = 0;
    for (unsigned i = 0; i < rounds; i++)
        sum += 2;
    if (sum == 5000)
        return 1;
    return 0;
}
