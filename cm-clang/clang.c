/* Most of our options go before the user's, between the two that keep Clang from calling them
 * unused, which -Werror would make an error. Those that must have the last word go after. */
#include "cm-clang/clang.h"

#include "cm-clang/pass/environment.h"
#include "cm-clang/support/paths.h"
#include "rt/common/file.h"
#include "rt/common/memory.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#define QUIET_START "--start-no-unused-arguments"
#define QUIET_END "--end-no-unused-arguments"

static bool is_instrumented(const struct cm_request *request)
{
    return request->goal >= CM_GOAL_COMPILE && request->has_source && !request->is_probe &&
           !request->foreign_target;
}

static bool mentions_our_header(const char *path)
{
    struct stat status;
    struct cm_text text = {0};
    bool found = stat(path, &status) == 0 && S_ISREG(status.st_mode) &&
                 cm_file_read(path, (size_t)status.st_size, &text) &&
                 strstr(cm_text_string(&text), "cm.h");
    cm_text_release(&text);
    return found;
}

/* Build systems ask for the list of header folders with -v, and must get Clang's own. */
static bool needs_our_header(const struct cm_request *request)
{
    if (request->goal == CM_GOAL_NOTHING)
        return false;
    if (is_instrumented(request) || !CM_REQUEST_LAST(request, "-v", "--verbose", "-Wp,-v"))
        return true;
    for (size_t i = 0; i < request->argument_count; i++)
        if (request->arguments[i].input && mentions_our_header(request->arguments[i].words[0]))
            return true;
    return false;
}

static bool chooses_contraction(const struct cm_request *request)
{
    const struct cm_argument *level = CM_REQUEST_LAST(request, "-O*");
    const struct cm_argument *fast = CM_REQUEST_LAST(
        request, "-ffast-math", "-fno-fast-math", "-funsafe-math-optimizations",
        "-fno-unsafe-math-optimizations", "-ffp-model=fast", "-ffp-model=aggressive");
    if (CM_REQUEST_LAST(request, "-ffp-contract=*"))
        return true;
    return fast ? !cm_argument_is(fast, "-fno-*") : level && cm_argument_is(level, "-Ofast");
}

/* The options that an object records are those that could compile its source again. */
static bool is_recorded(const struct cm_argument *argument)
{
    static const char *const outputs_and_modes[] = {
        "-o", "-M*", "-Wp,-M*", "-c", "--compile", "-S", "--assemble", "-x", "--", NULL};
    return argument->option && !cm_argument_among(argument, outputs_and_modes);
}

/* They go in a memory file that Clang inherits, which leaves nothing to remove after an exec. */
static void hand_over_options(const struct cm_request *request, struct cm_process *clang)
{
    struct cm_text options = {0};
    for (size_t i = 0; i < request->argument_count; i++) {
        const struct cm_argument *argument = &request->arguments[i];
        for (size_t word = 0; word < argument->word_count && is_recorded(argument); word++)
            cm_text_add(&options, argument->words[word], strlen(argument->words[word]) + 1);
    }
    /* The copy keeps clear of the standard descriptors, which our caller may have closed. */
    int file = fcntl(memfd_create("options", MFD_CLOEXEC), F_DUPFD, STDERR_FILENO + 1);
    if (file < 0 || !cm_write_all(file, options.bytes, options.size))
        cm_fail("cannot hand the options to the plugin: %s", strerror(errno));
    cm_arguments_printf(&clang->environment, CM_PASS_OPTIONS_FILE "=/proc/self/fd/%d", file);
    cm_text_release(&options);
}

static void add_instrumentation(const struct cm_request *request, struct cm_process *clang)
{
    struct cm_arguments *words = &clang->arguments;
    hand_over_options(request, clang);
    cm_arguments_printf(words, "-fpass-plugin=%s", cm_library_path("cm-pass.so"));
    /* Unlike -g, this overrules -g0 wherever that stands, and changes neither how assembly is
     * treated nor whether there is a .dwo file. "standalone" spells out every C++ type. */
    CM_ARGUMENTS_ADD(words, "-Xclang", "-debug-info-kind=standalone");
    /* A probed copy cannot be vectorised as a pragma asks, which is no fault of the source. */
    cm_arguments_add(words, "-Wno-pass-failed");
    /* Clang's driver would warn that this overrules other options, so it goes past the driver. */
    if (!chooses_contraction(request))
        CM_ARGUMENTS_ADD(words, "-Xclang", "-ffp-contract=off");
    /* The old pass manager of Clang 14 would ignore the plugin. */
    if (CM_REQUEST_LAST(request, "-flegacy-pass-manager", "-fno-experimental-new-pass-manager"))
        CM_ARGUMENTS_ADD(words, "-Xclang", "-fno-legacy-pass-manager");
}

/* Adds the user's words, with `last` as the last options: only inputs follow "--". */
static void add_ending_with(const struct cm_request *request, const struct cm_arguments *last,
                            struct cm_arguments *words)
{
    const struct cm_argument *end = CM_REQUEST_LAST(request, "--");
    if (!end)
        cm_arguments_extend(words, request->given.items);
    for (char *const *word = request->words.items; end && word < end->words; word++)
        cm_arguments_add(words, *word);
    cm_arguments_extend(words, last->items);
    cm_arguments_extend(words, end ? end->words : NULL);
}

struct cm_process cm_clang_command(const struct cm_request *request, const char *linker)
{
    struct cm_process clang = {0};
    cm_arguments_add(&clang.arguments, request->compiler);
    if (needs_our_header(request)) {
        CM_ARGUMENTS_ADD(&clang.arguments, QUIET_START, "-idirafter", cm_library_path("include"));
        if (is_instrumented(request))
            add_instrumentation(request, &clang);
        cm_arguments_add(&clang.arguments, QUIET_END);
    }
    struct cm_arguments last = {0};
    if (is_instrumented(request))
        cm_arguments_add(&last, CM_PASS_CLANG_OPTION);
    if (linker)
        cm_arguments_printf(&last, "--ld-path=%s", linker);
    add_ending_with(request, &last, &clang.arguments);
    cm_arguments_release(&last);
    return clang;
}

/* Whether the option bears on how arguments are passed, or on where the C library's headers are. */
static bool concerns_harness(const struct cm_argument *argument)
{
    static const char *const wanted[] = {"-march=*",
                                         "-mavx*",
                                         "-mno-avx*",
                                         "-mfma",
                                         "-mf16c",
                                         "-mcmodel=*",
                                         "-mlong-double-*",
                                         "-fshort-enums",
                                         "-fno-short-enums",
                                         "-fshort-wchar",
                                         "-fno-short-wchar",
                                         "-fcf-protection*",
                                         "-fclang-abi-compat=*",
                                         "-target",
                                         "--sysroot",
                                         "-isysroot",
                                         NULL};
    return cm_argument_among(argument, wanted);
}

struct cm_process cm_clang_harness_command(const struct cm_request *request, const char *source,
                                           const char *object)
{
    struct cm_process clang = {0};
    cm_arguments_add(&clang.arguments, request->compiler);
    for (size_t i = 0; i < request->argument_count; i++)
        if (concerns_harness(&request->arguments[i]))
            cm_argument_copy(&request->arguments[i], &clang.arguments);
    CM_ARGUMENTS_ADD(&clang.arguments, "-O0", "-fPIC", "-w", "-I", cm_library_path(NULL), "-c",
                     source, "-o", object);
    return clang;
}
