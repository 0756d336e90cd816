#include "lib.h"

#include <stdio.h>

int main(int argc, char **argv)
{
    printf("%s %g\n", argv[argc - 1], used(argc));
    return 0;
}
