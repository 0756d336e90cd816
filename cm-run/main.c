#include "cm-clang/support/temporary.h"
#include "cm-run/commands.h"
#include "rt/common/memory.h"
#include "rt/common/suggest.h"
#include "rt/common/text.h"
#include "rt/common/version.h"
#include "rt/contract.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>

static const struct command {
    const char *name, *summary;
    int (*run)(int count, char **words);
} commands[] = {
    {"all", "search, prove and cover, and sum that up on one screen", cm_run_all},
    {"search", "find inputs for a program, an archive or a shared library", cm_run_search_command},
    {"prove", "prove open branches unreachable, with z3 and cvc5", cm_run_prove},
    {"cover", "replay a corpus on a GCC build and print gcov's figures", cm_run_cover},
    {"explain", "show each open branch and how close the corpus comes to it", cm_run_explain},
    {"replay", "run input files once and print their results and branches", cm_run_replay},
    {"export", "write a corpus as C tests, fuzzer seeds or a table", cm_run_export},
    {"merge", "join corpora, or keep the fewest inputs that cover as much", cm_run_merge},
};

static void print_help(FILE *stream)
{
    fputs("Usage: cm-run COMMAND [arguments]\n\n"
          "Searches, measures and exports the test inputs of code built with cm-clang.\n\n"
          "Commands:\n",
          stream);
    for (size_t i = 0; i < CM_COUNT(commands); i++)
        fprintf(stream, "  %-9s %s\n", commands[i].name, commands[i].summary);
    fputs("\nExample:\n"
          "  make CC=cm-clang\n"
          "  cm-run all ./prog\n\n"
          "'cm-run COMMAND --help' describes a command; 'cm-run --version' shows the version.\n",
          stream);
}

static const struct command *find_command(const char *name)
{
    struct cm_suggestion suggestion = {.word = name};
    for (size_t i = 0; i < CM_COUNT(commands); i++) {
        if (strcmp(name, commands[i].name) == 0)
            return &commands[i];
        cm_suggestion_offer(&suggestion, commands[i].name);
    }
    if (!suggestion.best && access(name, F_OK) == 0)
        cm_fail("a command must come before '%s', as in 'cm-run search %s'", name, name);
    cm_fail("unknown %s '%s'%s", name[0] == '-' ? "option" : "command", name,
            suggestion.best ? cm_suggestion_question(&suggestion)
                            : "; 'cm-run --help' lists the commands");
}

static int dispatch(int count, char **words)
{
    if (count == 0) {
        print_help(stderr);
        return CM_EXIT_BAD_INPUT;
    }
    if (strcmp(words[0], "--version") == 0) {
        puts("cm-clang " CM_VERSION);
        return CM_EXIT_DONE;
    }
    if (strcmp(words[0], "--help") != 0 && strcmp(words[0], "-h") != 0 &&
        strcmp(words[0], "help") != 0)
        return find_command(words[0])->run(count - 1, words + 1);
    if (count > 1)
        return find_command(words[1])->run(1, (char *[]){"--help", NULL});
    print_help(stdout);
    return CM_EXIT_DONE;
}

int main(int argc, char **argv)
{
    cm_program_name = "cm-run";
    int status = dispatch(argc - 1, argv + 1);
    cm_temporary_remove();
    cm_exit(status);
}
