/* The part of a harness that is the same for every program. The generated part sets CM_HAS_MAIN,
 * includes this file, and ends by defining cm_harness. */
#include "contract.h"

/* Where Clang cannot compute with half precision, it can still store it. */
#if defined(__clang__) && !defined(__FLT16_MAX__)
#define _Float16 __fp16
#endif

/* Null unless the program defines it. */
void cm_setup(void) __attribute__((weak));

/* An assembler refuses a symbol that has the name of its section. */
extern const struct cm_harness cm_harness __asm__("__cm_harness")
    __attribute__((section(CM_HARNESS_SECTION), visibility("hidden")));

static void before_constructors(int argc, char **argv, char **environment)
{
    cm_preinit(&cm_harness, argc, argv, environment);
}

static void (*preinit_entry)(int, char **, char **)
    __attribute__((section(".preinit_array"), used)) = before_constructors;

#if CM_HAS_MAIN

/* With --wrap=main, the C library calls the second, and the first is the program's own. */
int __real_main(int argc, char **argv, char **environment);

int __wrap_main(int argc, char **argv, char **environment)
{
    cm_start(&cm_harness, argc, argv);
    return __real_main(argc, argv, environment);
}

#else

int main(int argc, char **argv)
{
    cm_start(&cm_harness, argc, argv);
    return 0;
}

#endif
