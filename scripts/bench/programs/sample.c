/* Calls one of GSL's special functions on random arguments, or on given ones, with a handler that
 * only takes note. Prints 2 if it has returned success with a NaN or an infinity for moderate
 * arguments, 1 if only for other finite ones, and 0 if never.
 *
 * Usage: sample FUNCTION KINDS SECONDS [VALUE...]     KINDS has d, i or r for each parameter. */
#include <dlfcn.h>
#include <math.h>
#include <setjmp.h>
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/time.h>
#include <time.h>

enum { REGISTERS = 8, LONGEST_CALL_MICROSECONDS = 4000, CONFIRMING_SECONDS = 5 };

/* x86-64 passes integers and doubles in registers of their own, so one type fits all. */
typedef int any_function(long, long, long, long, long, long, double, double, double, double, double,
                         double);

static sigjmp_buf next_call;
static volatile sig_atomic_t was_reported, is_stale;

static void note_report(void)
{
    was_reported = 1;
}

static void abandon(int signal)
{
    if (signal != SIGVTALRM || is_stale)
        siglongjmp(next_call, 1);
    is_stale = 1;
}

static double random_real(void)
{
    double sign = lrand48() % 3 ? 1 : -1;
    switch (lrand48() % 5) {
    case 0:
        return sign * (double)(lrand48() % 9) / 2;
    case 1:
        return sign * drand48() * 20;
    case 2:
        return sign * pow(10, drand48() * 8 - 3);
    case 3:
        return sign * pow(10, drand48() * 18 - 9);
    default:
        return sign * pow(10, drand48() * 630 - 322);
    }
}

static double random_integer(void)
{
    return floor(pow(2, drand48() * (lrand48() % 4 ? 5 : 14)) - 1) * (lrand48() % 4 ? 1 : -1);
}

static int call(any_function *function, const char *kinds, char **values)
{
    long n[REGISTERS] = {0}, *integer = n;
    double x[REGISTERS] = {0}, *real = x, results[REGISTERS][3] = {{0}};
    int is_moderate = 1, is_wrong = 0;
    for (int i = 0; kinds[i]; i++) {
        double value = *values           ? strtod(*values++, NULL)
                       : kinds[i] == 'd' ? random_real()
                                         : random_integer();
        if (kinds[i] == 'd')
            is_moderate &= (*real++ = value) == 0 || (fabs(value) >= 1e-9 && fabs(value) <= 1e9);
        else
            *integer++ = kinds[i] == 'i' ? (long)value : (long)results[i];
    }
    was_reported = is_stale = 0;
    int status = function(n[0], n[1], n[2], n[3], n[4], n[5], x[0], x[1], x[2], x[3], x[4], x[5]);
    for (int i = 0; kinds[i]; i++)
        is_wrong |= !isfinite(results[i][0]) || !isfinite(results[i][1]);
    return is_wrong && status == 0 && !was_reported ? 1 + is_moderate : 0;
}

int main(int argc, char **argv)
{
    static int worst, calls;
    void *gsl = dlopen("libgsl.so", RTLD_LAZY);
    any_function *function = gsl && argc > 3 ? (any_function *)dlsym(gsl, argv[1]) : NULL;
    if (!function || strlen(argv[2]) > REGISTERS)
        return 2;
    ((void (*)(void (*)(void)))dlsym(gsl, "gsl_set_error_handler"))(note_report);
    struct timeval period = {argc > 4 ? CONFIRMING_SECONDS : 0, LONGEST_CALL_MICROSECONDS};
    static char stack[1 << 16];
    sigaltstack(&(stack_t){.ss_sp = stack, .ss_size = sizeof stack}, NULL);
    for (const int *signal = (const int[]){SIGVTALRM, SIGSEGV, SIGFPE, 0}; *signal; signal++)
        sigaction(*signal, &(struct sigaction){.sa_handler = abandon, .sa_flags = SA_ONSTACK},
                  NULL);
    setitimer(ITIMER_VIRTUAL, &(struct itimerval){period, period}, NULL);
    sigsetjmp(next_call, 1);
    while (worst < 2 &&
           (calls++ == 0 || (double)clock() < strtod(argv[3], NULL) * CLOCKS_PER_SEC)) {
        int verdict = call(function, argv[2], argv + 4);
        worst = verdict > worst ? verdict : worst;
    }
    setitimer(ITIMER_VIRTUAL, &(struct itimerval){0}, NULL);
    printf("%d\n", worst);
    return 0;
}
