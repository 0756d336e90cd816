#include "cm-clang/support/compiler.h"
#include "cm-clang/support/paths.h"
#include "cm-clang/support/process.h"
#include "cm-clang/support/temporary.h"
#include "rt/common/file.h"
#include "rt/common/memory.h"
#include "rt/optim/random.h"

#include <setjmp.h>
#include <signal.h>
#include <stdarg.h>
#include <stddef.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cmocka.h>

/* The arguments of `line`: an option as NAME or NAME(VALUE), an input as its kind's letter. */
static const char *grouped(const char *line)
{
    struct cm_arguments words = {0};
    struct cm_text text = {0};
    size_t count;
    cm_arguments_split(&words, line);
    const struct cm_argument *arguments = cm_compiler_parse(words.items, &count);
    for (const struct cm_argument *argument = arguments; argument < arguments + count; argument++) {
        if (!argument->option)
            cm_text_printf(&text, " %c", "?CXHAFL"[argument->input]);
        else if (argument->value)
            cm_text_printf(&text, " %s(%s)", argument->option,
                           argument->lacks_value ? "!" : argument->value);
        else
            cm_text_printf(&text, " %s", argument->option);
    }
    return text.bytes + 1;
}

static void values_are_not_inputs(void **state)
{
    (void)state;
    assert_string_equal(grouped("-o a.c -oa.c --output=a.c a.c"), "-o(a.c) -o(a.c) -o(a.c) C");
    assert_string_equal(grouped("-Xlinker -x -mllvm b.c -MF d.c"),
                        "-Xlinker(-x) -mllvm(b.c) -MF(d.c)");
    assert_string_equal(grouped("-include-pch p -include h"), "-include-pch(p) -include(h)");
    assert_string_equal(grouped("-undef -emit-llvm a.o -u f"), "-undef -emit-llvm L -u(f)");
    assert_string_equal(grouped("a.c -I"), "C -I(!)");
}

static void inputs_go_by_language_then_extension(void **state)
{
    (void)state;
    assert_string_equal(grouped("a.c a.cc a.h a.S a.ll a.so.1 dir.c/a -"), "C X H A F L L C");
    assert_string_equal(grouped("-x c a.o b -xnone a.o"), "-x(c) C C -x(none) L");
    assert_string_equal(grouped("-- -a.c"), "-- C");
}

static void response_files_keep_every_word(void **state)
{
    static const char letters[] = "ab \t\n\"'\\$#\xc3";
    struct cm_random random = {1};
    struct cm_arguments words = {0}, again = {0};
    (void)state;
    for (int i = 0; i < 500; i++) {
        char word[8] = {0};
        for (size_t j = 0, size = 1 + cm_random_below(&random, sizeof word - 1); j < size; j++)
            word[j] = letters[cm_random_below(&random, sizeof letters - 1)];
        cm_arguments_add(&words, word);
    }
    assert_true(cm_response_file_write(cm_temporary_path("words"), words.items));
    cm_arguments_expand(&again, cm_format("@%s", cm_temporary_path("words")));
    assert_int_equal(again.count, words.count);
    for (size_t i = 0; i < words.count; i++)
        assert_string_equal(again.items[i], words.items[i]);
}

static void a_response_file_that_includes_itself_ends(void **state)
{
    char *word = cm_format("@%s", cm_temporary_path("loop"));
    struct cm_arguments words = {0};
    (void)state;
    assert_true(cm_response_file_write(word + 1, (char *[]){"-c", word, NULL}));
    cm_arguments_expand(&words, word);
    assert_int_equal(words.count, 2);
    assert_string_equal(words.items[1], word);
}

static void commands_keep_their_own_results(void **state)
{
    struct cm_process commands[5] = {0};
    (void)state;
    for (int i = 0; i < 4; i++) {
        commands[i].directory = "/";
        commands[i].capture_output = true;
        cm_arguments_printf(&commands[i].environment, "N=%d", i);
        CM_ARGUMENTS_ADD(&commands[i].arguments, "sh", "-c", "printf %s \"$PWD$N\"; exit $N");
    }
    commands[4].capture_errors = true;
    cm_arguments_add(&commands[4].arguments, "/no/such/program");
    assert_int_equal(cm_processes_run(commands, 5, 2), 4);
    for (int i = 0; i < 4; i++) {
        assert_int_equal(commands[i].status, i);
        assert_string_equal(commands[i].output.bytes, cm_format("/%d", i));
    }
    assert_int_equal(commands[4].status, CM_STATUS_NOT_STARTED);
    assert_non_null(strstr(commands[4].errors.bytes, "cannot run /no/such/program"));
}

static void the_temporary_folder_goes_after_a_kill(void **state)
{
    int ends[2];
    struct cm_text path = {0};
    (void)state;
    cm_temporary_remove();
    assert_int_equal(pipe(ends), 0);
    pid_t child = fork();
    if (child == 0) {
        char *file = cm_temporary_path("file");
        if (cm_file_write(file, "", 0))
            cm_write_all(ends[1], file, strlen(file));
        raise(SIGKILL);
    }
    close(ends[1]);
    /* The pipe ends when the janitor, which inherits it, has finished. */
    assert_true(cm_file_read(cm_format("/proc/self/fd/%d", ends[0]), 4096, &path));
    waitpid(child, NULL, 0);
    assert_true(cm_ends_with(path.bytes, "/file"));
    assert_int_equal(access(cm_path_parent(path.bytes), F_OK), -1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(values_are_not_inputs),
        cmocka_unit_test(inputs_go_by_language_then_extension),
        cmocka_unit_test(response_files_keep_every_word),
        cmocka_unit_test(a_response_file_that_includes_itself_ends),
        cmocka_unit_test(commands_keep_their_own_results),
        cmocka_unit_test(the_temporary_folder_goes_after_a_kill),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
