/* A corpus folder: its format, its files, and processes that share it or are killed. */
#include "cm-clang/support/paths.h"
#include "rt/common/file.h"
#include "rt/common/hash.h"
#include "rt/common/memory.h"
#include "rt/corpus/store.h"
#include "rt/optim/random.h"

#include <glob.h>
#include <setjmp.h>
#include <signal.h>
#include <stdarg.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cmocka.h>

static struct cm_text error;

static int enter_folder(void **state)
{
    char *folder = cm_format("%s/store-XXXXXX", getenv("TMPDIR") ? getenv("TMPDIR") : "/tmp");
    *state = folder;
    cm_text_release(&error);
    return !mkdtemp(folder) || chdir(folder) != 0 || !cm_store_create("corpus", &error);
}

static int remove_folder(void **state)
{
    return chdir("/") != 0 || !cm_remove_tree(*state);
}

static void put(const char *path, const char *content)
{
    assert_true(cm_make_directories(cm_path_parent(path)));
    assert_true(cm_file_write(path, content, strlen(content)));
}

static const char *content_of(const char *path)
{
    struct cm_text content = {0};
    assert_true(cm_file_read(path, SIZE_MAX - 1, &content));
    return content.bytes;
}

static char *save(const char *kind, const char *content, bool *is_new)
{
    struct cm_text text = {(char *)content, strlen(content)};
    return cm_store_save("corpus", "f", kind ? CM_FINDINGS : NULL, kind, &text, is_new, &error);
}

static size_t count_matches(const char *pattern)
{
    glob_t matches;
    size_t count = glob(pattern, 0, NULL, &matches) == 0 ? matches.gl_pathc : 0;
    globfree(&matches);
    return count;
}

static void assert_refused(bool succeeded, const char *part)
{
    assert_false(succeeded);
    if (!strstr(cm_text_string(&error), part))
        fail_msg("expected \"%s\" in \"%s\"", part, cm_text_string(&error));
    cm_text_release(&error);
}

static void assert_child_succeeds(pid_t child)
{
    int status;
    assert_int_equal(waitpid(child, &status, 0), child);
    assert_int_equal(status, 0);
}

static void test_formats(void **state)
{
    (void)state;
    assert_string_equal(content_of("corpus/FORMAT"), "cm-corpus 1\n");
    put("corpus/FORMAT", "\ufeffcm-corpus 1 \r\n");
    assert_true(cm_store_open("corpus/", &error));
    put("corpus/FORMAT", "cm-corpus 3\n");
    assert_refused(cm_store_open("corpus", &error), "has format 3, which is newer");
    assert_refused(cm_store_create("corpus", &error), "has format 3, which is newer");
    put("corpus/FORMAT", "something else\n");
    assert_refused(cm_store_create("corpus", &error), "expected the line 'cm-corpus 1'");
    assert_refused(cm_store_open("absent", &error), "absent is not a corpus: there is no such");
    assert_refused(cm_store_open("corpus/FORMAT", &error), "it is not a folder");
    assert_refused(cm_store_create("corpus/FORMAT/inner", &error), "Not a directory");
    put("typed/f/notes.md", "");
    assert_refused(cm_store_open("typed", &error), "it has no FORMAT file");
    put("typed/f/mine.txt", "x = 1");
    assert_true(cm_store_open("typed", &error));
}

static void test_an_unwritable_folder(void **state)
{
    (void)state;
    enum { NOBODY = 65534 };
    assert_int_equal(chmod(".", 0755) | chmod("corpus", 0555), 0);
    pid_t child = fork();
    if (child == 0)
        _exit((geteuid() == 0 && setuid(NOBODY) != 0) || cm_store_create("corpus", &error) ||
              !strstr(error.bytes, "cannot write to the corpus folder corpus: Permission denied"));
    assert_child_succeeds(child);
    assert_int_equal(chmod("corpus", 0755), 0);
}

static void test_listing_is_sorted_and_skips_backups(void **state)
{
    (void)state;
    static const char *const names[] = {
        "findings/crash-1.txt", "b.txt",           "a b.TXT",         "c.txt",   "c.txt~",
        ".c.txt.swp",           "#c.txt#",         ".#c.txt",         "._c.txt", "c.txt.bak",
        "c.txt.orig",           "c_BACKUP_12.txt", "folder.txt/d.txt"};
    for (size_t i = 0; i < CM_COUNT(names); i++)
        put(cm_format("corpus/f/%s", names[i]), "");
    struct cm_listing listing;
    struct cm_text listed = {0};
    assert_true(cm_store_list("corpus/", "f", &listing, &error));
    for (size_t i = 0; i < listing.count; i++)
        cm_text_printf(&listed, "%s:%d ", listing.items[i].path, listing.items[i].is_finding);
    assert_string_equal(listed.bytes, "corpus/f/a b.TXT:0 corpus/f/b.txt:0 corpus/f/c.txt:0 "
                                      "corpus/f/findings/crash-1.txt:1 ");
    assert_true(cm_store_list("corpus", "g", &listing, &error));
    assert_int_equal(listing.count, 0);
}

static void test_saving_names_by_content_and_replaces_nothing(void **state)
{
    (void)state;
    bool is_new;
    const char *path = save(NULL, "a", &is_new);
    assert_string_equal(path, "corpus/f/af63dc4c8601ec8c.txt");
    assert_true(is_new);
    assert_string_equal(save(NULL, "a", &is_new), path);
    assert_false(is_new);
    assert_string_equal(save("hang", "a", NULL), "corpus/f/findings/hang-af63dc4c8601ec8c.txt");
    put(path, "edited");
    const char *other = save(NULL, "a", &is_new);
    assert_string_equal(content_of(other), "a");
    assert_string_equal(content_of(path), "edited");
    assert_string_equal(save(NULL, "a", &is_new), other);
}

static void test_a_failed_write_leaves_nothing(void **state)
{
    (void)state;
    pid_t child = fork();
    if (child == 0) {
        signal(SIGXFSZ, SIG_IGN);
        _exit(setrlimit(RLIMIT_FSIZE, &(struct rlimit){4, 4}) != 0 || save(NULL, "x = 1\n", NULL) ||
              !strstr(error.bytes, "cannot write corpus/f/"));
    }
    assert_child_succeeds(child);
    assert_int_equal(count_matches("corpus/f/*") + count_matches("corpus/.[!.]*"), 0);
}

static bool update(const char *key, const char *json)
{
    return cm_store_update_report("corpus", &(struct cm_report_record){key, json}, 1, &error);
}

static void test_the_report_keeps_other_records(void **state)
{
    (void)state;
    static const char expected[] =
        "{\"format\": 1, \"functions\": [\n"
        "  {\"key\": \"a\", \"open\": [{\"input\": \"}\\\"{\"}, -1.5e+3]},\n"
        "  {\"key\": \"b\", \"covered\": 2}\n"
        "]}\n";
    assert_true(update("b", "{\"covered\":1}") && update("c", "{}"));
    assert_true(update("a", "{\"open\":[{\"input\":\"}\\\"{\"},-1.5e+3]}"));
    assert_true(update("b", "{\"covered\":2}") && update("c", NULL));
    assert_string_equal(content_of("corpus/report.json"), expected);
    put("corpus/report.json",
        "{\"functions\":[{\r\n\t\"open\" : [{\"input\":\"}\\\"{\"},\n-1.5e+3],"
        "\n\"key\" : \"a\"}],\"format\":1}");
    assert_true(update("b", "{\"covered\":2}"));
    assert_string_equal(content_of("corpus/report.json"), expected);
    put("corpus/report.json", cm_format("<<<<<<< HEAD\n{\"key\": \"z\", \"cov\n%.100s", expected));
    assert_true(update("b", "{\"covered\":2}"));
    assert_string_equal(content_of("corpus/report.json"), expected);
}

static _Noreturn void write_some(int writer, int count)
{
    bool is_written = cm_store_create("corpus", &error);
    for (int i = 0; is_written && i < count; i++)
        is_written = save(NULL, cm_format("x = %2000d\n", i), NULL) &&
                     update(cm_format("f%d-%d", writer, i), "{}");
    _exit(!is_written);
}

static void test_writers_share_a_new_folder(void **state)
{
    (void)state;
    enum { WRITERS = 4, EACH = 30 };
    pid_t children[WRITERS];
    assert_true(cm_remove_tree("corpus"));
    for (int i = 0; i < WRITERS; i++)
        if ((children[i] = fork()) == 0)
            write_some(i, EACH);
    for (int i = 0; i < WRITERS; i++)
        assert_child_succeeds(children[i]);
    struct cm_report_records records;
    assert_true(cm_store_read_report("corpus", &records, &error));
    assert_int_equal(records.count, WRITERS * EACH);
    assert_int_equal(count_matches("corpus/f/*"), EACH);
    assert_int_equal(count_matches("corpus/.[!.]*"), 0);
}

static void test_killed_writers_leave_whole_files(void **state)
{
    (void)state;
    struct cm_random random = {1};
    put("corpus/.cm-draft-1-0", "x =");
    assert_non_null(save(NULL, "x = 1\n", NULL));
    for (int i = 0; i < 100; i++) {
        pid_t child = fork();
        if (child == 0)
            write_some(0, 1000);
        usleep(cm_random_below(&random, 3000));
        kill(child, SIGKILL);
        waitpid(child, NULL, 0);
    }
    struct cm_listing listing;
    assert_true(cm_store_create("corpus", &error) &&
                cm_store_list("corpus", "f", &listing, &error));
    assert_int_equal(count_matches("corpus/.[!.]*") + count_matches("corpus/f/*"), listing.count);
    for (size_t i = 0; i < listing.count; i++) {
        const char *content = content_of(listing.items[i].path);
        assert_int_equal(cm_hash(content, strlen(content)),
                         strtoull(listing.items[i].name, NULL, 16));
    }
}

#define IN_FOLDER(test) cmocka_unit_test_setup_teardown(test, enter_folder, remove_folder)

int main(void)
{
    const struct CMUnitTest tests[] = {
        IN_FOLDER(test_formats),
        IN_FOLDER(test_an_unwritable_folder),
        IN_FOLDER(test_listing_is_sorted_and_skips_backups),
        IN_FOLDER(test_saving_names_by_content_and_replaces_nothing),
        IN_FOLDER(test_a_failed_write_leaves_nothing),
        IN_FOLDER(test_the_report_keeps_other_records),
        IN_FOLDER(test_writers_share_a_new_folder),
        IN_FOLDER(test_killed_writers_leave_whole_files),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
