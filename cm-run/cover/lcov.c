/* The records are those of geninfo(1). Writing them from gcov's JSON is much quicker than having
 * lcov run gcov again, and gives exactly the figures that are printed. */
#include "cm-run/cover/lcov.h"

#include "cm-clang/support/paths.h"
#include "cm-clang/support/temporary.h"
#include "cm-run/scratch.h"

#include <inttypes.h>
#include <stdio.h>

static void write_functions(const struct cm_gcov_file *file, struct cm_text *text)
{
    for (size_t i = 0; i < file->function_count; i++)
        cm_text_printf(text, "FN:%" PRIu32 ",%s\n", file->functions[i]->line,
                       file->functions[i]->symbol);
    for (size_t i = 0; i < file->function_count; i++)
        cm_text_printf(text, "FNDA:%" PRIu64 ",%s\n", file->functions[i]->calls,
                       file->functions[i]->symbol);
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

char *cm_lcov_render(const char *tracefile, const char *title)
{
    struct cm_process genhtml = {.input = "/dev/null"};
    char *pages = cm_temporary_path("html");
    CM_ARGUMENTS_ADD(&genhtml.arguments, "genhtml", "--quiet", "--branch-coverage", "--legend",
                     "--ignore-errors", "source", "--title", title, "--output-directory", pages,
                     tracefile);
    if (cm_program_path("c++filt"))
        cm_arguments_add(&genhtml.arguments, "--demangle-cpp");
    if (cm_process_capture(&genhtml) != 0) {
        fputs(cm_text_string(&genhtml.errors), stderr);
        cm_fail("genhtml failed; without --html the rest of the report is still written");
    }
    cm_process_release(&genhtml);
    return pages;
}
