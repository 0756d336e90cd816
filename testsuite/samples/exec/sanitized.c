/* Errors that only a sanitizer sees, each on half of the inputs. */
#include <limits.h>
#include <stdlib.h>
#include <string.h>

static volatile int four = 4, largest = INT_MAX;
static void *volatile kept;

static int narrow(double x)
{
    if (x * x == 1522756)
        return 1;
    return 0;
}

int overflows_heap(double x)
{
    int *volatile values = calloc(4, sizeof(int));
    int value = values[x < 0 ? four : 0];
    free(values);
    return value + narrow(x);
}

int overflows_stack(double x)
{
    int room[4] = {0}, *volatile values = room;
    values[x < 0 ? four : 0] = 1;
    return narrow(x);
}

int copies_too_much(double x)
{
    char *volatile room = malloc(4);
    memset(room, 0, x < 0 ? four + 1 : four);
    free(room);
    return narrow(x);
}

int overflows_integer(double x)
{
    return x < 0 ? largest + four : narrow(x);
}

int allocates(double x)
{
    while (x < 0)
        kept = malloc(100000);
    return narrow(x);
}

int only_leaks(double x)
{
    kept = malloc(8);
    return narrow(x);
}

struct node {
    double value;
    struct node *next;
};

double second_value(const struct node *node)
{
    return node->next->value;
}

double element(const double *values, long index)
{
    return values[index];
}
