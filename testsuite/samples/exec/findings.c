/* Each function goes wrong on half of its inputs, and has a narrow branch in the other half. */
#include <assert.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define GOES_WRONG(name, ...)                                                                      \
    int name(double x)                                                                             \
    {                                                                                              \
        if (x < 0) {                                                                               \
            __VA_ARGS__;                                                                           \
        }                                                                                          \
        if (x * x == 1522756)                                                                      \
            return 1;                                                                              \
        return 0;                                                                                  \
    }

static int *volatile nowhere;
static volatile int zero, sink;
static void *volatile kept;

static int descend(int depth)
{
    volatile char frame[200] = {0};
    return zero ? 0 : descend(depth + 1) + frame[depth % 100];
}

__attribute__((noinline)) static void smash(void)
{
    char small[8];
    kept = small;
    memset(kept, 0x41, 256 + zero);
    kept = NULL;
}

static void free_twice(void)
{
    kept = malloc(8);
    free(kept);
    free(kept); /* NOLINT(clang-analyzer-unix.Malloc) */
}

static void grow(void)
{
    kept = malloc(1 << 20);
    *(volatile char *)kept = 1;
}

static void *fault(void *unused)
{
    *nowhere = 1;
    return unused;
}

static void *spin(void *unused)
{
    while (!zero)
        continue;
    return unused;
}

static void on_thread(void *(*body)(void *))
{
    pthread_t thread;
    pthread_create(&thread, NULL, body, NULL);
    pthread_join(thread, NULL);
}

static void lock_twice(void)
{
    pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
    pthread_mutex_lock(&mutex);
    pthread_mutex_lock(&mutex);
}

static void block_signals(void)
{
    sigset_t all;
    sigfillset(&all);
    sigprocmask(SIG_BLOCK, &all, NULL);
}

GOES_WRONG(segfaults, *nowhere = 1)
GOES_WRONG(divides, sink = 7 / zero)
GOES_WRONG(traps, __builtin_trap())
GOES_WRONG(recurses, sink = descend(0))
GOES_WRONG(smashes, smash())
GOES_WRONG(frees_twice, free_twice())
GOES_WRONG(asserts, assert(zero > 0))
GOES_WRONG(aborts, abort())
GOES_WRONG(exits, exit(3))
GOES_WRONG(exits_at_once, _exit(0))
GOES_WRONG(kills_itself, raise(SIGKILL))
GOES_WRONG(loops, while (!zero) sink++)
GOES_WRONG(sleeps, sleep(100))
GOES_WRONG(dozes, for (;;) usleep(10000))
GOES_WRONG(pauses, pause())
GOES_WRONG(polls, poll(NULL, 0, -1))
GOES_WRONG(deadlocks, lock_twice())
GOES_WRONG(allocates, for (;;) grow())
GOES_WRONG(leaks_without_end, for (;;) kept = malloc(100000))
GOES_WRONG(asks_too_much, kept = malloc((size_t)1 << 40); *(volatile char *)kept = 1)
GOES_WRONG(faults_on_thread, on_thread(fault))
GOES_WRONG(loops_on_thread, on_thread(spin))
GOES_WRONG(ignores_faults, signal(SIGSEGV, SIG_IGN); *nowhere = 1)
GOES_WRONG(blocks_faults, block_signals(); *nowhere = 1)
