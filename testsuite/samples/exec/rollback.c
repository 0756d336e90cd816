/* Each function aborts if it finds a trace of an earlier call, and then leaves one. */
#include <assert.h>
#include <errno.h>
#include <fcntl.h>
#include <fenv.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

static int *from_setup;
static volatile pid_t *callers;

/* Before the sandbox starts, so that the test can see which processes have called. */
__attribute__((constructor)) static void open_callers(void)
{
    int file = open("callers", O_RDWR);
    if (file >= 0)
        callers = mmap(NULL, 4096, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
}

void cm_setup(void)
{
    from_setup = calloc(1, sizeof *from_setup);
}

static int mark(volatile void *place, double x)
{
    volatile char *byte = place;
    assert(*byte == 0);
    *byte = 1;
    return x > 2;
}

int in_variable(double x)
{
    static char variable;
    return mark(&variable, x);
}

int in_many_pages(double x)
{
    static char pages[1000][4096];
    for (int i = 0; i < 1000; i++)
        mark(pages[i], x);
    return 0;
}

int in_thread_variable(double x)
{
    static _Thread_local char variable;
    return mark(&variable, x);
}

int in_old_heap(double x)
{
    return mark(from_setup, x);
}

int in_new_heap(double x)
{
    char *last = NULL;
    for (int i = 0; i < 8; i++)
        last = malloc(100000);
    return mark(last + 50000, x) + mark(malloc(1 << 20), x);
}

int in_stack(double x)
{
    char deep[100000];
    return mark(deep, x);
}

int before_buffer(double x, char *buffer)
{
    return mark(buffer - 1, x);
}

int in_c_library(double x)
{
    assert(!getenv("MARK") && errno == 0);
    setenv("MARK", "1", 1);
    printf("%g\n", x);
    errno = EDOM;
    return 0;
}

int in_float_unit(double x)
{
    assert(fegetround() == FE_TONEAREST && !fetestexcept(FE_INVALID));
    fesetround(FE_UPWARD);
    feraiseexcept(FE_INVALID);
    return x > 2;
}

int in_signal_mask(double x)
{
    sigset_t all, old;
    sigfillset(&all);
    sigprocmask(SIG_BLOCK, &all, &old);
    assert(!sigismember(&old, SIGUSR1));
    return x > 2;
}

int in_kernel(double x)
{
    assert(umask(0123) != 0123 && fcntl(20, F_GETFD) < 0);
    dup2(0, 20);
    return x > 2;
}

int complains(double x)
{
    fprintf(stderr, "cannot take %s\n", x > 2 ? "much" : "little");
    abort();
}

int notes_caller(double x, unsigned char number)
{
    free(malloc(1 << 20));
    printf("%g\n", x);
    if (!callers[number])
        callers[number] = getpid();
    if (number == 2)
        abort();
    return number == 3 ? *(volatile int *)8 : 0;
}

static void *touch_nothing(void *unused)
{
    return unused;
}

int starts_many_threads(double x)
{
    pthread_t threads[96];
    for (int i = 0; i < 96; i++)
        assert(pthread_create(&threads[i], NULL, touch_nothing, NULL) == 0);
    for (int i = 0; i < 96; i++)
        pthread_join(threads[i], NULL);
    return x > 2;
}
