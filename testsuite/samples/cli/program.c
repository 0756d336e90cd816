/* A program with a main of its own, which reports all that the runtime could have disturbed. */
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/personality.h>
#include <unistd.h>

double clamp(double x)
{
    if (x < -1)
        return -1;
    return x > 1 ? 1 : x;
}

__attribute__((constructor)) static void greet(void)
{
    if (getenv("GREET"))
        puts("constructor");
}

int main(int argc, char **argv)
{
    printf("own main: errno %d, personality %d, arguments", errno, personality(0xffffffff));
    for (int i = 1; i < argc; i++)
        printf(" %s", argv[i]);
    printf(", descriptors");
    for (int descriptor = 0; descriptor < 64; descriptor++)
        if (fcntl(descriptor, F_GETFD) >= 0)
            printf(" %d", descriptor);
    printf(", handled signals");
    for (int number = 1; number < 32; number++) {
        struct sigaction action;
        if (sigaction(number, NULL, &action) == 0 && action.sa_handler != SIG_DFL)
            printf(" %d", number);
    }
    int variables = 0;
    while (__environ[variables])
        variables++;
    printf(", %d variables\n", variables);
    return 7;
}
