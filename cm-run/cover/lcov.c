/* The records are those of geninfo(1). Writing them from gcov's JSON is much quicker than having
 * lcov run gcov again, and gives exactly the figures that are printed. */
#include "cm-run/cover/lcov.h"

#include "cm-clang/support/paths.h"
#include "cm-clang/support/temporary.h"
#include "cm-run/scratch.h"
#include "rt/common/memory.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

/* lcov tells a file's functions apart by name alone, so namesakes get a number. */
static void list_names(const struct cm_gcov_file *file, struct cm_arguments *names)
{
    struct cm_map taken = {0};
    for (size_t i = 0; i < file->function_count; i++) {
        char *name = cm_duplicate_string(file->functions[i]->symbol);
        for (int number = 2; !cm_map_add(&taken, CM_STRING_KEY(name)); number++) {
            cm_release(name);
            name = cm_format("%s.%d", file->functions[i]->symbol, number);
        }
        cm_arguments_add(names, name);
        cm_release(name);
    }
    cm_map_release(&taken);
}

static void write_functions(const struct cm_gcov_file *file, struct cm_text *text)
{
    struct cm_arguments names = {0};
    list_names(file, &names);
    for (size_t i = 0; i < names.count; i++)
        cm_text_printf(text, "FN:%" PRIu32 ",%s\n", file->functions[i]->line, names.items[i]);
    for (size_t i = 0; i < names.count; i++)
        cm_text_printf(text, "FNDA:%" PRIu64 ",%s\n", file->functions[i]->calls, names.items[i]);
    cm_arguments_release(&names);
    cm_text_printf(text, "FNF:%zu\nFNH:%zu\n", file->counts.functions,
                   file->counts.functions_called);
}

static void write_branches(const struct cm_gcov_file *file, struct cm_text *text)
{
    for (size_t i = 0, block = 0; i < file->line_count; i++) {
        const struct cm_gcov_line *line = &file->lines[i];
        block = i > 0 && line[-1].number == line->number ? block + 1 : 0;
        for (size_t j = 0; j < line->branch_count; j++) {
            cm_text_printf(text, "BRDA:%" PRIu32 ",%zu,%zu,", line->number, block, j);
            if (line->count || line->taken[j])
                cm_text_printf(text, "%" PRIu64 "\n", line->taken[j]);
            else
                cm_text_put(text, "-\n");
        }
    }
    cm_text_printf(text, "BRF:%zu\nBRH:%zu\n", file->counts.branches, file->counts.covered);
}

static void write_lines(const struct cm_gcov_file *file, struct cm_text *text)
{
    for (size_t i = 0; i < file->line_count;) {
        uint32_t number = file->lines[i].number;
        uint64_t count = 0;
        for (; i < file->line_count && file->lines[i].number == number; i++)
            count += file->lines[i].count;
        cm_text_printf(text, "DA:%" PRIu32 ",%" PRIu64 "\n", number, count);
    }
    cm_text_printf(text, "LF:%zu\nLH:%zu\n", file->counts.lines, file->counts.lines_covered);
}

char *cm_lcov_write(const struct cm_figures *figures)
{
    struct cm_text text = {0};
    for (size_t i = 0; i < figures->file_count; i++) {
        const struct cm_gcov_file *file = &figures->files[i];
        cm_text_printf(&text, "TN:\nSF:%s\n", file->path);
        write_functions(file, &text);
        write_branches(file, &text);
        write_lines(file, &text);
        cm_text_put(&text, "end_of_record\n");
    }
    return cm_scratch_write("lcov.info", &text);
}

void cm_lcov_require(void)
{
    if (!cm_program_path("genhtml"))
        cm_fail("--html needs genhtml; install the package lcov");
}

static long genhtml_version(void)
{
    struct cm_process genhtml = {.input = "/dev/null"};
    CM_ARGUMENTS_ADD(&genhtml.arguments, "genhtml", "--version");
    cm_process_capture(&genhtml);
    const char *words = cm_text_string(&genhtml.output);
    long version = strtol(words + strcspn(words, "0123456789"), NULL, 10);
    cm_process_release(&genhtml);
    return version;
}

/* lcov 2 stops at much that gcov rightly reports: two functions on one line, a line that a #line
 * puts past the end of its file, a branch taken on a line that has no count. lcov 1 refuses the
 * names of those checks. */
static void add_tolerance(struct cm_arguments *arguments)
{
    CM_ARGUMENTS_ADD(arguments, "--ignore-errors", "source");
    if (genhtml_version() >= 2)
        CM_ARGUMENTS_ADD(arguments, "--ignore-errors",
                         "inconsistent,corrupt,mismatch,category,unmapped,unsupported,format,empty",
                         "--keep-going", "--synthesize-missing", "--rc", "check_data_consistency=0",
                         "--rc", "derive_function_end_line=0");
}

char *cm_lcov_render(const char *tracefile, const char *title)
{
    struct cm_process genhtml = {.input = "/dev/null"};
    char *pages = cm_temporary_path("html");
    CM_ARGUMENTS_ADD(&genhtml.arguments, "genhtml", "--quiet", "--branch-coverage", "--legend",
                     "--title", title, "--output-directory", pages, tracefile);
    add_tolerance(&genhtml.arguments);
    if (cm_program_path("c++filt"))
        cm_arguments_add(&genhtml.arguments, "--demangle-cpp");
    cm_process_capture(&genhtml);
    /* It writes the first page last, and with --keep-going its status tells of what it survived. */
    bool is_written = access(cm_format("%s/index.html", pages), F_OK) == 0;
    if (!is_written)
        fputs(cm_text_string(&genhtml.errors), stderr);
    cm_process_release(&genhtml);
    return is_written ? pages : NULL;
}
