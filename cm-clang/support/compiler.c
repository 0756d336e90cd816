#include "cm-clang/support/compiler.h"

#include "rt/common/file.h"
#include "rt/common/memory.h"

#include <string.h>
#include <unistd.h>

/* The value is the next word, or is joined to the name. A name comes before its own prefixes. */
static const char *const joined_or_separate[] = {"-include-pch",
                                                 "-include",
                                                 "-imacros",
                                                 "-idirafter",
                                                 "-iframeworkwithsysroot",
                                                 "-iframework",
                                                 "-iprefix",
                                                 "-iquote",
                                                 "-isysroot",
                                                 "-isystem-after",
                                                 "-isystem",
                                                 "-ivfsoverlay",
                                                 "-iwithprefixbefore",
                                                 "-iwithprefix",
                                                 "-iwithsysroot",
                                                 "-iapinotes-modules",
                                                 "-imultilib",
                                                 "-cxx-isystem",
                                                 "-stdlib++-isystem",
                                                 "-MF",
                                                 "-MJ",
                                                 "-MQ",
                                                 "-MT",
                                                 "-Tbss",
                                                 "-Tdata",
                                                 "-Ttext",
                                                 "-A",
                                                 "-B",
                                                 "-D",
                                                 "-F",
                                                 "-G",
                                                 "-I",
                                                 "-L",
                                                 "-T",
                                                 "-U",
                                                 "-l",
                                                 "-o",
                                                 "-u",
                                                 "-x",
                                                 NULL};

/* The value is the next word. */
static const char *const separate[] = {"-Xanalyzer",
                                       "-Xarch_*",
                                       "-Xassembler",
                                       "-Xclang",
                                       "-Xclangas",
                                       "-Xcuda-fatbinary",
                                       "-Xcuda-ptxas",
                                       "-Xlinker",
                                       "-Xoffload-linker*",
                                       "-Xopenmp-target*",
                                       "-Xpreprocessor",
                                       "--analyzer-output",
                                       "-arch",
                                       "-arcmt-migrate-report-output",
                                       "-b",
                                       "-ccc-arcmt-migrate",
                                       "-ccc-gcc-name",
                                       "-ccc-install-dir",
                                       "-ccc-objcmt-migrate",
                                       "-darwin-target-variant",
                                       "-darwin-target-variant-triple",
                                       "-dependency-dot",
                                       "-dependency-file",
                                       "-dsym-dir",
                                       "-dumpdir",
                                       "-e",
                                       "-fdebug-compilation-dir",
                                       "-filelist",
                                       "-fmodule-implementation-of",
                                       "-fmodules-user-build-path",
                                       "-framework",
                                       "-ftrapv-handler",
                                       "-gen-cdb-fragment-path",
                                       "-install_name",
                                       "-meabi",
                                       "-mllvm",
                                       "-mmlir",
                                       "-module-dependency-dir",
                                       "-mthread-model",
                                       "-object-file-name",
                                       "-resource-dir",
                                       "-rpath",
                                       "-serialize-diagnostics",
                                       "-specs",
                                       "-target",
                                       "-undefined",
                                       "-vfsoverlay",
                                       "-working-directory",
                                       "-z",
                                       NULL};

/* These only look like one of the first list with its value. */
static const char *const without_value[] = {
    "-undef", "-unwindlib=*", "-object", "-object-file-name=*", "-objcmt-*", NULL};

/* The value is the next word, or follows an equals sign. */
static const struct {
    const char *name, *short_name;
} long_options[] = {
    {"--assert", "-A"},
    {"--config", "--config"},
    {"--define-macro", "-D"},
    {"--dyld-prefix", "--dyld-prefix"},
    {"--for-linker", "-Xlinker"},
    {"--force-link", "-u"},
    {"--imacros", "-imacros"},
    {"--include", "-include"},
    {"--include-directory", "-I"},
    {"--include-directory-after", "-idirafter"},
    {"--include-prefix", "-iprefix"},
    {"--include-with-prefix", "-iwithprefix"},
    {"--include-with-prefix-after", "-iwithprefix"},
    {"--include-with-prefix-before", "-iwithprefixbefore"},
    {"--language", "-x"},
    {"--library-directory", "-L"},
    {"--no-system-header-prefix", "--no-system-header-prefix"},
    {"--output", "-o"},
    {"--param", "--param"},
    {"--prefix", "-B"},
    {"--print-file-name", "--print-file-name"},
    {"--print-prog-name", "--print-prog-name"},
    {"--rtlib", "--rtlib"},
    {"--serialize-diagnostics", "-serialize-diagnostics"},
    {"--specs", "-specs"},
    {"--std", "--std"},
    {"--stdlib", "--stdlib"},
    {"--sysroot", "--sysroot"},
    {"--system-header-prefix", "--system-header-prefix"},
    {"--target", "-target"},
    {"--undefine-macro", "-U"},
};

/* Each word has a space on both sides. */
static const struct {
    enum cm_input_kind kind;
    const char *languages, *extensions;
} input_kinds[] = {
    {CM_INPUT_C, " c cpp-output ", " c i "},
    {CM_INPUT_CXX, " c++ c++-cpp-output c++-module ",
     " C cc CC cp cpp CPP c++ C++ cxx CXX ii cppm ccm cxxm c++m "},
    {CM_INPUT_HEADER, " c-header c++-header objective-c-header objective-c++-header ",
     " h H hh hpp hxx "},
    {CM_INPUT_ASSEMBLY, " assembler assembler-with-cpp ", " s S asm "},
    {CM_INPUT_FOREIGN, "", " m M mm mi mii cl clcpp cu hip ll bc ast pcm f F f90 F90 f95 F95 "},
};

static bool lists(const char *list, const char *word)
{
    char *spaced = cm_format(" %s ", word);
    bool found = !strchr(word, ' ') && strstr(list, spaced);
    cm_release(spaced);
    return found;
}

static enum cm_input_kind input_kind(const char *path, const char *language)
{
    const char *dot = strrchr(cm_base_name(path), '.');
    for (size_t i = 0; i < CM_COUNT(input_kinds); i++)
        if (language ? lists(input_kinds[i].languages, language)
                     : dot && lists(input_kinds[i].extensions, dot + 1))
            return input_kinds[i].kind;
    if (language)
        return CM_INPUT_FOREIGN;
    return strcmp(path, "-") == 0 ? CM_INPUT_C : CM_INPUT_LINKER;
}

bool cm_argument_is(const struct cm_argument *argument, const char *name)
{
    size_t size = strlen(name);
    return argument->option &&
           strncmp(argument->option, name, name[size - 1] == '*' ? size - 1 : size + 1) == 0;
}

bool cm_argument_among(const struct cm_argument *argument, const char *const *names)
{
    while (*names && !cm_argument_is(argument, *names))
        names++;
    return *names != NULL;
}

/* `joined` is the value within the option's own word, or null if the next word is the value. */
static void take_value(struct cm_argument *argument, const char *name, const char *joined)
{
    argument->option = name;
    argument->value = joined ? joined : argument->words[1];
    argument->lacks_value = !argument->value;
    argument->word_count = joined || argument->lacks_value ? 1 : 2;
    if (argument->lacks_value)
        argument->value = "";
}

static void parse_option(struct cm_argument *argument)
{
    const char *word = argument->option = argument->words[0];
    if (cm_argument_among(argument, without_value))
        return;
    if (cm_argument_among(argument, separate)) {
        take_value(argument, word, NULL);
        return;
    }
    for (size_t i = 0; i < CM_COUNT(long_options); i++) {
        size_t size = strlen(long_options[i].name);
        if (cm_starts_with(word, long_options[i].name) && (!word[size] || word[size] == '=')) {
            take_value(argument, long_options[i].short_name, word[size] ? word + size + 1 : NULL);
            return;
        }
    }
    for (const char *const *name = joined_or_separate; *name; name++) {
        if (cm_starts_with(word, *name)) {
            take_value(argument, *name, word[strlen(*name)] ? word + strlen(*name) : NULL);
            return;
        }
    }
}

struct cm_argument *cm_compiler_parse(char *const *words, size_t *count)
{
    struct cm_argument *arguments = NULL;
    const char *language = NULL;
    bool only_inputs = false;
    *count = 0;
    while (words && *words) {
        struct cm_argument argument = {.words = words, .word_count = 1};
        if (!only_inputs && words[0][0] == '-' && words[0][1]) {
            parse_option(&argument);
        } else {
            argument.input = input_kind(words[0], language);
            argument.language = language;
        }
        if (argument.value && cm_argument_is(&argument, "-x"))
            language = strcmp(argument.value, "none") == 0 ? NULL : argument.value;
        only_inputs |= cm_argument_is(&argument, "--");
        words += argument.word_count;
        CM_APPEND(arguments, *count, argument);
    }
    return arguments;
}

void cm_argument_copy(const struct cm_argument *argument, struct cm_arguments *list)
{
    for (size_t i = 0; i < argument->word_count; i++)
        cm_arguments_add(list, argument->words[i]);
}

static char *if_present(char *path)
{
    if (access(path, F_OK) == 0)
        return path;
    cm_release(path);
    return NULL;
}

char *cm_library_find(const char *name, const struct cm_arguments *folders, bool only_static)
{
    char *path = NULL;
    for (size_t i = 0; i < folders->count && !path; i++) {
        const char *folder = folders->items[i];
        if (name[0] == ':')
            path = if_present(cm_format("%s/%s", folder, name + 1));
        else if (only_static || !(path = if_present(cm_format("%s/lib%s.so", folder, name))))
            path = if_present(cm_format("%s/lib%s.a", folder, name));
    }
    return path;
}
