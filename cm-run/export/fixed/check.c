/* Runs the tests and prints TAP. Each test has a process of its own, so it starts from the
 * program's fresh state, and a crash costs one test.
 *
 * Usage: check [--ulps N] [NUMBER]     A NUMBER runs that test in this process, for a debugger.
 *
 * Floats are compared as bits, and no function of libm is called: it may be what is tested. */
#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif
#include "check.h"

#include <fcntl.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    TIME_LIMIT = 60,     /* seconds for a test; each returned at once when it was recorded */
    SHOWN_FAILURES = 20, /* wrong values in one test */
    LOOP_DEPTH = 64,
};

/* In memory that a test shares with the runner. */
static struct test_verdict {
    int has_returned;
    unsigned long failures;
    char report[16384];
} * verdict;

static unsigned long long ulps;

static struct loop {
    const char *name;
    cm_size index;
} loops[LOOP_DEPTH];
static int loop_count;

static _Noreturn void give_up(const char *what)
{
    perror(what);
    exit(2);
}

static void *map(size_t size, int sharing)
{
    void *pages = mmap(NULL, size, PROT_READ | PROT_WRITE, sharing | MAP_ANONYMOUS, -1, 0);
    if (pages == MAP_FAILED)
        give_up("mmap");
    return pages;
}

void *cm_buffer(cm_size count, cm_size size)
{
    size_t page = (size_t)sysconf(_SC_PAGESIZE), room = (count * size / page + 1) * page;
    char *end = (char *)map(room + page, MAP_PRIVATE) + room;
    if (mprotect(end, page, PROT_NONE) != 0)
        give_up("mprotect");
    return end - count * size;
}

int cm_loop(const char *name, cm_size index, cm_size end)
{
    if (loop_count && strcmp(loops[loop_count - 1].name, name) == 0)
        loop_count--;
    if (index < end && loop_count < LOOP_DEPTH)
        loops[loop_count++] = (struct loop){name, index};
    return index < end;
}

/* ---- Failures ---- */

static __attribute__((format(printf, 1, 2))) void report(const char *format, ...)
{
    size_t used = strlen(verdict->report);
    va_list arguments;
    va_start(arguments, format);
    if (verdict->failures <= SHOWN_FAILURES)
        vsnprintf(verdict->report + used, sizeof verdict->report - used, format, arguments);
    va_end(arguments);
}

static void begin_failure(const char *name)
{
    verdict->failures++;
    report("# value:    %s", name);
    for (int i = 0; i < loop_count; i++)
        report("%s %s = %zu", i ? "," : " where", loops[i].name, loops[i].index);
    report("\n");
}

static void report_natural(cm_unsigned value)
{
    if (value >= 10)
        report_natural(value / 10);
    report("%d", (int)(value % 10));
}

static void report_integer(const char *label, int is_signed, cm_unsigned value)
{
    int is_negative = is_signed && (cm_signed)value < 0;
    report("# %-9s %s", label, is_negative ? "-" : "");
    report_natural(is_negative ? -value : value);
    report("\n");
}

void cm_expect_integer(const char *name, int is_signed, cm_unsigned actual, cm_unsigned expected)
{
    if (actual == expected)
        return;
    begin_failure(name);
    report_integer("expected:", is_signed, expected);
    report_integer("actual:", is_signed, actual);
}

void cm_expect_null(const char *name, int is_null, int is_expected)
{
    if (is_null == is_expected)
        return;
    begin_failure(name);
    report("# expected: %sNULL\n# actual:   %sNULL\n", is_expected ? "" : "not ",
           is_null ? "" : "not ");
}

static void report_string(const char *label, const char *string)
{
    report("# %-9s %s", label, string ? "\"" : "NULL\n");
    if (!string)
        return;
    for (const unsigned char *next = (const unsigned char *)string; *next; next++)
        report(*next < ' ' ? "\\%03o" : "%c", *next);
    report("\"\n");
}

void cm_expect_string(const char *name, const char *actual, const char *expected)
{
    if (actual && strcmp(actual, expected) == 0)
        return;
    begin_failure(name);
    report_string("expected:", expected);
    report_string("actual:", actual);
}

void cm_expect_pointer(const char *name, const void *actual, const char *buffer_name,
                       const void *buffer, cm_size offset)
{
    if (actual == (const char *)buffer + offset)
        return;
    begin_failure(name);
    report("# expected: %zu bytes into %s, which is at %p\n# actual:   %p\n", offset, buffer_name,
           buffer, actual);
}

/* ---- Floats ---- */

struct number {
    cm_unsigned bits;
    cm_unsigned rank;     /* how many floats lie below its magnitude */
    cm_unsigned infinity; /* the rank of that; a NaN's is higher */
    int width, fraction_bits, is_negative;
};

static struct number number_at(const void *bytes, int width)
{
    struct number number = {.width = width};
    memcpy(&number.bits, bytes, (size_t)width / 8);
    int fraction_bits = width == 16   ? 10
                        : width == 32 ? 23
                        : width == 64 ? 52
                        : width == 80 ? 63
                                      : 112;
    /* The x87 format stores its leading bit too. */
    int below_exponent = fraction_bits + (width == 80);
    cm_unsigned top = ((cm_unsigned)1 << (width - 1 - below_exponent)) - 1;
    cm_unsigned fraction = number.bits & (((cm_unsigned)1 << fraction_bits) - 1);
    number.rank = (number.bits >> below_exponent & top) << fraction_bits | fraction;
    number.infinity = top << fraction_bits;
    number.fraction_bits = fraction_bits;
    number.is_negative = (int)(number.bits >> (width - 1));
    return number;
}

/* From the bits, as a conversion would flush a subnormal to zero under -ffast-math. */
static long double magnitude_of(const struct number *number)
{
    cm_unsigned lead = (cm_unsigned)1 << number->fraction_bits;
    int field = (int)(number->rank / lead), bias = (int)(number->infinity / lead / 2);
    long double value = (long double)(number->rank % lead + (field ? lead : 0));
    int exponent = (field ? field : 1) - bias - number->fraction_bits;
    for (; exponent > 0; exponent--)
        value *= 2;
    for (; exponent < 0; exponent++)
        value /= 2;
    return value;
}

/* The code under test may have chosen a locale with another decimal point. */
static void report_decimal(int digits, long double magnitude)
{
    char text[64];
    snprintf(text, sizeof text, "%.*Lg", digits, magnitude);
    size_t whole = strspn(text, "0123456789"), point = strcspn(text + whole, "0123456789e");
    report("%.*s%s%s", (int)whole, text, point ? "." : "", text + whole + point);
}

static void report_float(const char *label, const struct number *number)
{
    int digits = number->width == 16 ? 5 : number->width == 32 ? 9 : number->width == 64 ? 17 : 21;
    report("# %-9s %s", label, number->is_negative ? "-" : "");
    if (number->rank >= number->infinity)
        report(number->rank == number->infinity ? "inf" : "nan");
    else
        report_decimal(digits, magnitude_of(number));
    report("  bits(0x");
    for (int shift = number->width - 4; shift >= 0; shift -= 4)
        report("%x", (unsigned)(number->bits >> shift & 15));
    report(")\n");
}

static cm_unsigned ulps_between(const struct number *left, const struct number *right)
{
    if (left->is_negative != right->is_negative)
        return left->rank + right->rank;
    return left->rank > right->rank ? left->rank - right->rank : right->rank - left->rank;
}

void cm_expect_float(const char *name, int width, const void *pair, cm_size size)
{
    struct number actual = number_at(pair, width),
                  expected = number_at((const char *)pair + size, width);
    cm_unsigned infinity = actual.infinity, distance = ulps_between(&actual, &expected);
    int nans = (actual.rank > infinity) + (expected.rank > infinity);
    int are_finite = actual.rank < infinity && expected.rank < infinity;
    if (actual.bits == expected.bits || nans == 2 || (are_finite && ulps && distance <= ulps))
        return;
    begin_failure(name);
    report_float("expected:", &expected);
    report_float("actual:", &actual);
    report("# distance: ");
    if (nans) {
        report("no number of ULPs, as one is a NaN\n");
        return;
    }
    report_natural(distance);
    report(" ULP%s%s\n", distance == 1 ? "" : "s",
           actual.rank || expected.rank ? "" : ", but the zeros' signs differ");
}

/* ---- Running ---- */

/* Returns the child's wait status. It ends by exit, which is when gcov's counts are written. */
static int run_in_child(const struct cm_test *test)
{
    int status;
    fflush(stdout);
    pid_t child = fork();
    if (child == 0) {
        alarm(TIME_LIMIT);
        test->run();
        verdict->has_returned = 1;
        exit(0);
    }
    if (child < 0 || waitpid(child, &status, 0) != child)
        give_up("fork");
    return status;
}

static void print_input(FILE *tap, const char *input)
{
    while (*input) {
        size_t size = strcspn(input, "\n");
        fprintf(tap, "#   %.*s\n", (int)size, input);
        input += size + (input[size] != '\0');
    }
}

static void print_failure(FILE *tap, const struct cm_test *test, int status)
{
    fprintf(tap, "# function: %s\n# input:    %s\n", test->function, test->file);
    print_input(tap, test->input);
    fputs(verdict->report, tap);
    if (verdict->failures > SHOWN_FAILURES)
        fprintf(tap, "# and %lu more values\n", verdict->failures - SHOWN_FAILURES);
    if (WIFSIGNALED(status) && WTERMSIG(status) == SIGALRM)
        fprintf(tap, "# it did not return within %d seconds\n", TIME_LIMIT);
    else if (WIFSIGNALED(status))
        fprintf(tap, "# it was ended by signal %d (%s)\n", WTERMSIG(status),
                strsignal(WTERMSIG(status)));
    else if (status || !verdict->has_returned)
        fprintf(tap, "# it called exit(%d)\n", WEXITSTATUS(status));
}

static int passes(FILE *tap, const struct cm_test *test, unsigned long number, int in_child)
{
    int status = 0;
    memset(verdict, 0, sizeof *verdict);
    if (in_child) {
        status = run_in_child(test);
    } else {
        test->run();
        verdict->has_returned = 1;
    }
    int has_passed = status == 0 && verdict->has_returned && !verdict->failures;
    fprintf(tap, "%sok %lu - %s\n", has_passed ? "" : "not ", number, test->file);
    if (!has_passed)
        print_failure(tap, test, status);
    fflush(tap);
    return has_passed;
}

/* Returns a stream to standard output, which the code under test no longer reaches. */
static FILE *mute(void)
{
    int nothing = open("/dev/null", O_RDWR), output = dup(STDOUT_FILENO);
    FILE *tap = output < 0 ? NULL : fdopen(output, "w");
    if (nothing < 0 || !tap || dup2(nothing, STDIN_FILENO) < 0 || dup2(nothing, STDOUT_FILENO) < 0)
        give_up("/dev/null");
    return tap;
}

static unsigned long long read_number(const char *word)
{
    if (!word || !*word || word[strspn(word, "0123456789")]) {
        fputs("usage: check [--ulps N] [NUMBER]\n", stderr);
        exit(2);
    }
    return strtoull(word, NULL, 10);
}

int main(int argc, char **argv)
{
    unsigned long only = 0, number = cm_suite.first, ran = 0, failed = 0;
    ulps = cm_suite.ulps;
    for (int i = 1; i < argc; i++) {
        if (strcmp(argv[i], "--ulps") == 0)
            ulps = read_number(argv[++i]);
        else
            only = read_number(argv[i]);
    }
    FILE *tap = only ? stdout : mute();
    verdict = map(sizeof *verdict, MAP_SHARED);
    if (!only && cm_suite.first == 1 && *cm_suite.groups)
        fprintf(tap, "1..%lu\n", cm_suite.total);
    fflush(tap);
    if (cm_suite.setup)
        cm_suite.setup();
    for (const struct cm_test *const *group = cm_suite.groups; *group; group++) {
        for (const struct cm_test *test = *group; test->run; test++, number++) {
            if (only && number != only)
                continue;
            failed += !passes(tap, test, number, !only);
            ran++;
        }
    }
    if (only && !ran)
        fprintf(stderr, "%s has the tests %lu to %lu\n", argv[0], cm_suite.first, number - 1);
    if (failed)
        fprintf(tap, "# failed %lu of the tests %lu to %lu\n", failed, cm_suite.first, number - 1);
    return failed || (only && !ran);
}
