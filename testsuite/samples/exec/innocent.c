/* Code that is correct, or that fails only on arguments that no real caller would pass. */
#include <cm.h>
#include <pthread.h>
#include <setjmp.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

struct node {
    double value;
    struct node *next, *spare;
    double (*weigh)(double);
};

struct variant {
    int is_pointer;
    union {
        double number;
        double *pointer;
    };
};

double element(const double *values, long index)
{
    return values[index];
}

double second_value(const struct node *node)
{
    return node->spare ? 0 : node->next->value;
}

double weighed(const struct node *node)
{
    return node->weigh(node->value);
}

double value_of(const struct variant *variant)
{
    return variant->is_pointer ? *variant->pointer : variant->number;
}

void destroy(double *values)
{
    free(values);
}

int naps(double x)
{
    for (int i = 0; i < 9; i++)
        usleep(100000);
    return x == 42.5 ? puts("awake") : 0;
}

static void *classify(void *x)
{
    return *(double *)x == 1234.5 ? x : NULL;
}

int asks_thread(double x)
{
    pthread_t thread;
    void *answer = NULL;
    pthread_create(&thread, NULL, classify, &x);
    pthread_join(thread, &answer);
    return answer != NULL;
}

static sigjmp_buf rescue;

static void jump_back(int signal)
{
    siglongjmp(rescue, signal); /* NOLINT(bugprone-signal-handler) */
}

int handles_own_signal(double x)
{
    signal(SIGFPE, jump_back);
    if (sigsetjmp(rescue, 1))
        return -1;
    return x < 0 ? raise(SIGFPE) : 0;
}

double assumes(double x)
{
    cm_assume(x > 5);
    return x;
}

/* These two are at fault: they test for null, and then go on regardless. */

double checks_in_vain(const struct node *node)
{
    double bonus = node->next ? 1 : 0;
    return bonus + node->next->value; /* NOLINT(clang-analyzer-core.NullDereference) */
}

double indexes_own_table(const double *values, long index)
{
    static volatile double table[4];
    return values[0] + table[index];
}

struct range {
    double low, high;
};

struct range widen(double x, double *steps, const char **unit)
{
    if (x > 0)
        steps[1] = x / 4;
    *unit = NULL;
    return (struct range){-x, x};
}
