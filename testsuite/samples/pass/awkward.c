/* Code that instrumentation could break. It must print what it does under plain Clang. */
#include <complex.h>
#include <math.h>
#include <pthread.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdio.h>

typedef float floats __attribute__((vector_size(16)));
typedef int lanes __attribute__((ext_vector_type(4)));

static volatile int three = 3;
static int early;

__attribute__((constructor)) static void before_main(void)
{
    if (three > 2.5)
        early = 1;
}

static int vectors(float x)
{
    floats a = {x, 1, 2, 3}, b = {1, 1, 5, 0};
    lanes signs = {-1, 0, three, -4}, chosen = signs < 0 ? -signs : signs;
    return (a > b)[0] + (a == b)[1] + chosen.w;
}

static int odd_widths(int n)
{
    _BitInt(7) small = n;
    unsigned _BitInt(100) large = (unsigned _BitInt(100))n << 90;
    switch ((__int128)n << 70) {
    case (__int128)3 << 70:
        n += 10;
        break;
    case 0:
        n += 20;
    }
    return n + (small < 5) + (large > 7 ? 2 : 4);
}

static int ranges(unsigned n)
{
    switch (n) {
    case 0x7fffff00 ... 0x80000100:
        return 1;
    case 3 ... 5:
    case 100 ... 1000:
        return 2;
    default:
        return 3;
    }
}

__attribute__((always_inline)) static inline int add_immediate(int value, const int amount)
{
#ifdef __OPTIMIZE__
    __asm__("addl %1, %0" : "+r"(value) : "i"(amount));
    return value;
#else
    return value + amount;
#endif
}

static int assembly(int n)
{
    __asm__ goto("testl %0, %0; jz %l1" : : "r"(n) : : zero);
    __asm__ volatile("only_once:");
    return add_immediate(n, 4);
zero:
    return -1;
}

__attribute__((naked)) static int naked(void)
{
    __asm__("movl $9, %eax; ret");
}

__attribute__((const, noinline)) static double constant(double x)
{
    return x < 0 ? -x : x;
}

__attribute__((pure, target("sse4.2"), ms_abi)) static int foreign(double x, int n)
{
    return x > n || n > three;
}

static int chosen_at_load(int n)
{
    return n ? n : 7;
}

/* Runs before the program is fully relocated, and before any sanitizer is ready. */
__attribute__((no_sanitize("address", "undefined"), used)) static void *resolve(void)
{
    return three > 1 ? (void *)chosen_at_load : NULL;
}

int indirect(int n) __attribute__((ifunc("resolve")));

static int tail(int n)
{
    if (n > 100)
        return 0;
    __attribute__((musttail)) return chosen_at_load(n);
}

static int interpret(int n)
{
    static const void *const steps[] = {&&add, &&twice, &&stop};
    int next = 0;
    goto *steps[next++];
add:
    n += 1;
    goto *steps[next++];
twice:
    n *= 2;
    goto *steps[next++];
stop:
    return n;
}

static jmp_buf place;

static int jumps(void)
{
    volatile int rounds = 0;
    if (setjmp(place) < 3)
        longjmp(place, ++rounds);
    return rounds;
}

static void release(const int *held)
{
    early += *held;
}

static int cleanups(int n)
{
    for (;;) {
        __attribute__((cleanup(release))) int held = n;
        double list[n + 1];
        list[n] = held;
        if (list[n--] == 1)
            return early;
        if (n > 9)
            break;
    }
    return 0;
}

static double variadic(int count, ...)
{
    va_list arguments;
    va_start(arguments, count);
    double complex product = 1;
    while (count-- > 0)
        product *= va_arg(arguments, double) + I;
    va_end(arguments);
    return fabs(creal(product));
}

static atomic_int total;

static void *work(void *argument)
{
    static _Thread_local int own;
    for (int i = 0; i < 1000; i++)
        own += i * 0.5 > 100;
    total += own;
    return argument;
}

int main(void)
{
    pthread_t threads[2];
    for (int i = 0; i < 2; i++)
        if (pthread_create(&threads[i], NULL, work, NULL) || pthread_join(threads[i], NULL))
            return 1;
    printf("%d %d %d %d\n", early, vectors(three), odd_widths(three), total);
    printf("%d %d %d\n", ranges(0x7ffffffeU + three), ranges(three * 100), ranges(three * 3));
    printf("%d %d %g %d\n", assembly(three), naked(), constant(-three), foreign(2.5, three));
    printf("%d %d %d %d\n", indirect(three), tail(three), interpret(three), jumps());
    printf("%d %g\n", cleanups(three), variadic(2, 2.0, 3.0));
    return 0;
}
