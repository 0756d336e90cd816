#include "cm-run/cover/flags.h"

#include "cm-clang/support/compiler.h"
#include "cm-clang/support/paths.h"
#include "cm-clang/support/process.h"
#include "rt/common/memory.h"

#include <stdlib.h>
#include <string.h>

static const char *const irrelevant[] = {
    /* Optimisation, diagnostics and debug information. */
    "-O*", "-W*", "-w", "-pedantic*", "--pedantic*", "-R*", "-Qunused-arguments", "-g*", "-v", "-H",
    "-fcolor-diagnostics", "-fno-color-diagnostics", "-fansi-escape-codes", "-fdiagnostics-*",
    "-fno-diagnostics-*", "-fcaret-diagnostics", "-fno-caret-diagnostics", "-ferror-limit=*",
    "-fdebug-*", "-fstandalone-debug", "-flimit-debug-info", "-fno-limit-debug-info",
    "-serialize-diagnostics", "-fvectorize", "-fno-vectorize", "-fslp-vectorize",
    "-fno-slp-vectorize", "-flto*", "-fno-lto", "-fthinlto*", "-ffat-lto-objects",
    "-fwhole-program*",
    /* Other instrumentation. */
    "-fsanitize*", "-fno-sanitize*", "-fprofile*", "-fno-profile*", "-fcoverage*", "--coverage",
    "-coverage", "-ftest-coverage", "-p", "-pg", "-fpass-plugin=*",
    /* Other outputs. */
    "-M*", "-save-temps*", "--save-temps*", "-ftime-*", "-fstack-usage", "-emit-llvm",
    /* The link, and the choice of a toolchain. */
    "-l", "-L", "-T", "-u", "-e", "-z", "-Xlinker", "-s", "-shared", "-static*", "-pie", "-no-pie",
    "-rdynamic", "-rpath", "-fuse-ld=*", "--ld-path=*", "-target", "--gcc-toolchain=*",
    "-fintegrated-*", "-fno-integrated-*", "-integrated-as", "-no-integrated-as", NULL};

static const struct {
    const char *clang, *gcc;
} translations[] = {
    {"-Ofast", "-ffast-math"},
    {"-ffp-model=fast", "-ffast-math"},
    {"-ffp-model=aggressive", "-ffast-math"},
    {"-ffp-model=strict", "-frounding-math"},
    {"-ffp-model=precise", "-fno-fast-math"},
    {"-ffp-exception-behavior=strict", "-ftrapping-math"},
    {"-ffp-exception-behavior=maytrap", "-ftrapping-math"},
    {"-ffp-exception-behavior=ignore", "-fno-trapping-math"},
    {"-fopenmp=*", "-fopenmp"},
    {"-std=c23", "-std=c2x"},
    {"-std=gnu23", "-std=gnu2x"},
};

static void add_preprocessor_flags(const char *list, struct cm_arguments *flags)
{
    if (!cm_starts_with(list, "-Wp,-M"))
        cm_arguments_add(flags, list);
}

/* CMake hands Clang a precompiled header as -Xclang -include-pch -Xclang FILE, and its source as
 * -Xclang -include -Xclang FILE. Returns how many of the `count` arguments it has used. */
static size_t add_frontend_flag(const struct cm_argument *arguments, size_t count,
                                struct cm_arguments *flags)
{
    if (count < 2 || !cm_argument_is(&arguments[1], "-Xclang") ||
        !cm_starts_with(arguments[0].value, "-include")) {
        cm_argument_copy(arguments, flags);
        return 1;
    }
    if (strcmp(arguments[0].value, "-include") == 0)
        CM_ARGUMENTS_ADD(flags, "-include", arguments[1].value);
    return 2;
}

static void add_flag(const struct cm_argument *argument, struct cm_arguments *flags)
{
    for (size_t i = 0; i < CM_COUNT(translations); i++) {
        if (cm_argument_is(argument, translations[i].clang)) {
            cm_arguments_add(flags, translations[i].gcc);
            return;
        }
    }
    if (cm_argument_is(argument, "-Wp,*"))
        add_preprocessor_flags(argument->option, flags);
    else if (cm_argument_is(argument, "-ffile-prefix-map=*")) /* gcov needs the true paths */
        cm_arguments_printf(flags, "-fmacro-prefix-map%s", strchr(argument->option, '='));
    else if (cm_argument_is(argument, "-include-pch") && cm_ends_with(argument->value, ".h.pch"))
        CM_ARGUMENTS_ADD(flags, "-include",
                         cm_format("%.*s", (int)(strlen(argument->value) - 4), argument->value));
    else if (argument->option && !cm_argument_among(argument, irrelevant))
        cm_argument_copy(argument, flags);
}

void cm_flags_portable(char *const *words, struct cm_arguments *flags)
{
    size_t count;
    struct cm_argument *arguments = cm_compiler_parse(words, &count);
    cm_arguments_add(flags, "-ffp-contract=off");
    for (size_t i = 0; i < count; i++) {
        if (cm_argument_is(&arguments[i], "-Xclang"))
            i += add_frontend_flag(arguments + i, count - i, flags) - 1;
        else if (!cm_argument_among(&arguments[i], (const char *[]){"-o", "-x", "--", NULL}))
            add_flag(&arguments[i], flags);
    }
    cm_release(arguments);
}

void cm_flags_of_unit(const struct cm_unit *unit, struct cm_arguments *flags)
{
    struct cm_arguments recorded = {0};
    const char *word = unit->arguments;
    for (uint32_t i = 0; i < unit->argument_count; i++, word += strlen(word) + 1)
        cm_arguments_add(&recorded, word);
    cm_flags_portable(recorded.items, flags);
    cm_arguments_release(&recorded);
}

/* GCC 14 makes errors of these. Unlike -Wno-error=NAME, -Wno-NAME is harmless to a compiler that
 * does not know the name, which an exported Makefile may meet. */
void cm_flags_lenient(struct cm_arguments *flags)
{
    CM_ARGUMENTS_ADD(flags, "-Wno-implicit-function-declaration", "-Wno-implicit-int",
                     "-Wno-int-conversion", "-Wno-incompatible-pointer-types", "-Wno-return-type",
                     "-Wno-return-mismatch", "-Wno-declaration-missing-parameter-type");
}

const char *cm_flags_cxx_standard(void)
{
    static const char definition[] = "#define __cplusplus ";
    struct cm_process clang = {.input = "/dev/null"};
    CM_ARGUMENTS_ADD(&clang.arguments, cm_sibling_path("cm-clang"), "-E", "-dM", "-x", "c++", "-");
    cm_process_capture(&clang);
    /* The value is a year and a month, such as 201402L. */
    const char *found = strstr(cm_text_string(&clang.output), definition);
    long year = found ? strtol(found + strlen(definition), NULL, 10) / 100 : 0;
    if (!year)
        cm_warn("cannot ask Clang for its default C++ standard, so GCC uses its own; name one with "
                "--cflags");
    cm_process_release(&clang);
    return year ? cm_format("-std=gnu++%02ld", year % 100) : "";
}
