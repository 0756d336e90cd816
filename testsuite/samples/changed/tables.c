/* Code and data that no entry names in a call. */
#include <cm.h>

const double limit = 7;
static int offset;

static int twice(int n)
{
    return 2 * n;
}

static int grow(int n)
{
    return twice(n) + offset;
}

static int stay(int n)
{
    return n;
}

int (*const methods[2])(int) = {stay, grow};

static int first_offset(void)
{
    return 11;
}

__attribute__((constructor)) static void prepare(void)
{
    offset = first_offset();
}

void cm_setup(void)
{
    offset += 1;
}
