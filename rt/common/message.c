#include "rt/common/message.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

const char *cm_program_name = "cm-clang";

static void report(const char *level, const char *format, va_list arguments)
{
    fprintf(stderr, "%s: %s", cm_program_name, level);
    vfprintf(stderr, format, arguments);
    fputc('\n', stderr);
    fflush(stderr);
}

void cm_note(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    report("", format, arguments);
    va_end(arguments);
}

void cm_warn(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    report("warning: ", format, arguments);
    va_end(arguments);
}

void cm_fail(const char *format, ...)
{
    va_list arguments;
    fflush(stdout);
    va_start(arguments, format);
    report("error: ", format, arguments);
    va_end(arguments);
    _exit(CM_EXIT_BAD_INPUT);
}

void cm_exit(int status)
{
    if (fflush(stdout) != 0 && errno != EPIPE)
        cm_fail("cannot write to standard output: %s", strerror(errno));
    _exit(status);
}
