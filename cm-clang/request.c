#include "cm-clang/request.h"

#include "cm-clang/support/paths.h"
#include "rt/common/file.h"
#include "rt/common/memory.h"

#include <string.h>
#include <sys/stat.h>

static const char *const questions[] = {"-###",         "--version",    "-help",    "--help*",
                                        "-dumpmachine", "-dumpversion", "-print-*", "--print-*",
                                        "-cc1*",        "-ccc-print-*", NULL};

static const char *const reading_modes[] = {"-E",
                                            "--preprocess",
                                            "-M",
                                            "-MM",
                                            "--dependencies",
                                            "-fsyntax-only",
                                            "--user-dependencies",
                                            "--analyze",
                                            "-emit-ast",
                                            "--precompile",
                                            NULL};

static const char *const compiling_modes[] = {"-c", "--compile", "-S", "--assemble", NULL};

const struct cm_argument *cm_request_last(const struct cm_request *request,
                                          const char *const *names)
{
    for (size_t i = request->argument_count; i-- > 0;)
        if (cm_argument_among(&request->arguments[i], names))
            return &request->arguments[i];
    return NULL;
}

static bool names_a_pipe(const char *word)
{
    struct stat status;
    return word[0] == '@' && stat(word + 1, &status) == 0 && !S_ISREG(status.st_mode);
}

static void read_words(char *const *words, struct cm_request *request)
{
    for (; words && *words; words++) {
        size_t first = request->words.count;
        cm_arguments_expand(&request->words, *words);
        /* A pipe can be read only once, so Clang gets what was in it. */
        if (!names_a_pipe(*words))
            cm_arguments_add(&request->given, *words);
        else if (request->words.count > first)
            cm_arguments_extend(&request->given, request->words.items + first);
    }
}

static bool has_input(const struct cm_request *request, enum cm_input_kind kind)
{
    for (size_t i = 0; i < request->argument_count; i++)
        if (request->arguments[i].input == kind)
            return true;
    return false;
}

/* An input can also hide in an option for the linker: -Wl,--whole-archive,libfoo.a. */
static bool has_code(const struct cm_request *request)
{
    if (request->has_source || has_input(request, CM_INPUT_ASSEMBLY) ||
        has_input(request, CM_INPUT_FOREIGN) || has_input(request, CM_INPUT_LINKER))
        return true;
    return !has_input(request, CM_INPUT_HEADER) && CM_REQUEST_LAST(request, "-l", "-o") &&
           CM_REQUEST_LAST(request, "-l", "-Wl,*", "-Xlinker");
}

static enum cm_driver_goal goal_of(const struct cm_request *request)
{
    if (!request->argument_count || request->arguments[request->argument_count - 1].lacks_value ||
        cm_request_last(request, questions))
        return CM_GOAL_NOTHING;
    if (!has_code(request))
        return has_input(request, CM_INPUT_HEADER) ? CM_GOAL_READ : CM_GOAL_NOTHING;
    if (cm_request_last(request, reading_modes))
        return CM_GOAL_READ;
    return cm_request_last(request, compiling_modes) ? CM_GOAL_COMPILE : CM_GOAL_LINK;
}

static bool is_probe_name(const char *path)
{
    const char *name = cm_base_name(path);
    return cm_starts_with(name, "conftest") || cm_starts_with(name, "cmTC_");
}

static bool is_in_probe_folder(const char *path)
{
    char *absolute = cm_path_absolute(NULL, path);
    bool found = strstr(absolute, "/CMakeFiles/") || strstr(absolute, "/meson-private/");
    cm_release(absolute);
    return found;
}

static bool is_probe(const struct cm_request *request)
{
    const struct cm_argument *output = CM_REQUEST_LAST(request, "-o");
    if (output && (is_probe_name(output->value) || strcmp(output->value, "/dev/null") == 0))
        return true;
    for (size_t i = 0; i < request->argument_count && !output; i++)
        if (request->arguments[i].input && is_probe_name(request->arguments[i].words[0]))
            return true;
    /* CMake puts a project's real objects under CMakeFiles too, but compiles them from outside. */
    return is_in_probe_folder(output && request->goal == CM_GOAL_LINK ? output->value : "a.out");
}

static bool has_runtime(const char *triple)
{
    return (cm_starts_with(triple, "x86_64-") || cm_starts_with(triple, "amd64-")) &&
           (cm_ends_with(triple, "-linux") || cm_ends_with(triple, "-linux-gnu"));
}

static const char *foreign_target(const struct cm_request *request)
{
    const struct cm_argument *target = CM_REQUEST_LAST(request, "-target");
    const struct cm_argument *width = CM_REQUEST_LAST(request, "-m16", "-m32", "-mx32", "-m64");
    if (target && !has_runtime(target->value))
        return target->value;
    return width && !cm_argument_is(width, "-m64") ? width->option : NULL;
}

void cm_request_scan(bool is_cxx, char *const *words, struct cm_request *request)
{
    *request = (struct cm_request){.compiler = is_cxx ? CM_LLVM_BINDIR "/clang++"
                                                      : CM_LLVM_BINDIR "/clang"};
    read_words(words, request);
    request->arguments = cm_compiler_parse(request->words.items, &request->argument_count);
    request->has_source = has_input(request, CM_INPUT_C) || has_input(request, CM_INPUT_CXX);
    request->goal = goal_of(request);
    request->is_probe = request->goal >= CM_GOAL_COMPILE && is_probe(request);
    request->foreign_target = foreign_target(request);
}
