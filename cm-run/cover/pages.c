#include "cm-run/cover/pages.h"

#include "cm-run/proofs.h"
#include "rt/common/file.h"
#include "rt/common/memory.h"
#include "rt/common/terminal.h"

#include <errno.h>
#include <string.h>

enum verdict { COVERED, PROVED, JUSTIFIED, OPEN, VERDICTS };

static const char *const names[VERDICTS] = {"covered", "proved", "justified", "open"};

/* Each verdict is named in words too, so that nothing depends on telling colours apart. */
static const char style[] =
    "body{font:15px sans-serif;margin:1.5em;color:#1f2328;background:#fff}"
    "table{border-collapse:collapse}td,th{padding:0 .6em;text-align:left;vertical-align:top}"
    ".files td,.files th{padding:.2em .8em}.files td+td,.files th+th{text-align:right}"
    ".source{font:13px monospace;width:100%}.source td{white-space:pre-wrap}"
    ".source td:first-child{text-align:right;color:#59636e}.source "
    "td:nth-child(2){white-space:nowrap}"
    ".source td:last-child{width:100%}.why{font:italic 13px sans-serif;padding:.1em 0 .3em 2em}"
    ".covered{background:#d9f2dd}.proved{background:#d3e6fb}.justified{background:#fcefc0}"
    ".open{background:#fbd3d0}span{padding:0 .4em}";

static void add_escaped(struct cm_text *page, const char *text)
{
    for (; *text; text++) {
        if (strchr("<>&\"'", *text))
            cm_text_printf(page, "&#%d;", *text);
        else if (*text != '\r')
            cm_text_add(page, text, 1);
    }
}

static void split(const struct cm_counts *counts, size_t *parts)
{
    const size_t all[VERDICTS] = {counts->covered, counts->proved, counts->justified,
                                  cm_counts_open(counts)};
    memcpy(parts, all, sizeof all);
}

static void add_badges(struct cm_text *page, const struct cm_counts *counts, bool with_zeros)
{
    size_t parts[VERDICTS];
    split(counts, parts);
    for (int i = 0; i < VERDICTS; i++)
        if (parts[i] || with_zeros)
            cm_text_printf(page, "<span class=\"%s\">%zu %s</span>", names[i], parts[i], names[i]);
}

static void begin_page(struct cm_text *page, const char *title, const struct cm_counts *counts,
                       const char *up)
{
    cm_text_put(page, "<!DOCTYPE html>\n<html lang=\"en\"><meta charset=\"utf-8\"><title>");
    add_escaped(page, title);
    cm_text_printf(page, "</title><style>%s</style>\n<p>%s</p><h1>", style, up);
    add_escaped(page, title);
    cm_text_printf(page, "</h1>\n<p>Of gcov's %zu branches: ", counts->branches);
    add_badges(page, counts, true);
    cm_text_put(page, "</p>\n");
}

static void save(const char *folder, const char *name, struct cm_text *page)
{
    char *path = cm_format("%s/%s", folder, name);
    if (!cm_file_write(path, page->bytes, page->size))
        cm_fail("cannot write %s: %s", path, strerror(errno));
    cm_release(path);
    cm_text_release(page);
}

/* ---- A source ---- */

static void add_reason(struct cm_text *page, const char *lead, const char *reason)
{
    cm_text_printf(page, "<div class=\"why\">%s: ", lead);
    add_escaped(page, reason);
    cm_text_put(page, "</div>");
}

static void add_reasons(struct cm_text *page, const struct cm_program *program,
                        const struct cm_proofs *proofs, const struct cm_gcov_line *line)
{
    for (size_t i = 0; i < line->proofs.count; i++) {
        struct cm_text reason = {0};
        cm_proof_write(program, proofs->by_side[line->proofs.items[i]], &reason);
        add_reason(page, "Proved", reason.bytes);
        cm_text_release(&reason);
    }
    if (line->justified)
        add_reason(page, "Justified", line->marker);
}

/* A row has the colour of its worst verdict. */
static void begin_row(struct cm_text *page, uint32_t number, const struct cm_gcov_line *line,
                      const struct cm_gcov_line *end)
{
    struct cm_counts counts = {0};
    size_t parts[VERDICTS];
    int worst = VERDICTS;
    for (; line < end; line++) {
        counts.branches += line->branch_count;
        counts.covered += line->branch_count - cm_line_untaken(line);
        counts.proved += line->proved;
        counts.justified += line->justified;
    }
    split(&counts, parts);
    while (--worst >= 0 && !parts[worst])
        continue;
    cm_text_printf(page, "<tr id=\"L%u\"><td>%u</td><td>", number, number);
    add_badges(page, &counts, false);
    cm_text_printf(page, "</td><td class=\"%s\">", worst < 0 ? "" : names[worst]);
}

static void write_source(struct cm_text *page, const struct cm_program *program,
                         const struct cm_proofs *proofs, const struct cm_gcov_file *file)
{
    const struct cm_gcov_line *line = file->lines, *last = line + file->line_count;
    struct cm_text content = {0};
    uint32_t number = 1;
    cm_file_read(file->path, SIZE_MAX / 8, &content);
    begin_page(page, cm_short_path(file->path), &file->counts,
               "<a href=\"verdicts.html\">All files</a>");
    cm_text_put(page, "<table class=\"source\">\n");
    for (char *rest = content.bytes, *text; (text = strsep(&rest, "\n")) && (rest || *text);
         number++) {
        const struct cm_gcov_line *end = line;
        while (end < last && end->number <= number)
            end++;
        begin_row(page, number, line, end);
        add_escaped(page, text);
        for (; line < end; line++)
            add_reasons(page, program, proofs, line);
        cm_text_put(page, "</td></tr>\n");
    }
    cm_text_put(page, "</table></html>\n");
    cm_text_release(&content);
}

/* ---- The whole ---- */

static void add_file_row(struct cm_text *page, const struct cm_gcov_file *file, const char *name)
{
    size_t parts[VERDICTS];
    split(&file->counts, parts);
    cm_text_printf(page, "<tr><td><a href=\"%s\">", name);
    add_escaped(page, cm_short_path(file->path));
    cm_text_put(page, "</a></td>");
    for (int i = 0; i < VERDICTS; i++)
        cm_text_printf(page, "<td class=\"%s\">%zu</td>", parts[i] ? names[i] : "", parts[i]);
    cm_text_put(page, "</tr>\n");
}

static void link_from_first_page(const char *folder, const struct cm_counts *counts)
{
    struct cm_text old = {0}, page = {0};
    char *path = cm_format("%s/index.html", folder);
    const char *body = cm_file_read(path, SIZE_MAX / 8, &old) ? strstr(old.bytes, "<body>") : NULL;
    if (body) {
        body += strlen("<body>");
        cm_text_add(&page, old.bytes, (size_t)(body - old.bytes));
        cm_text_printf(&page,
                       "\n<p style=\"font:bold 16px sans-serif;text-align:center\"><a "
                       "href=\"verdicts.html\">Branches: %zu covered, "
                       "%zu proved unreachable, %zu justified, %zu open</a></p>%s",
                       counts->covered, counts->proved, counts->justified, cm_counts_open(counts),
                       body);
        save(folder, "index.html", &page);
    }
    cm_release(path);
    cm_text_release(&old);
}

void cm_pages_write(const char *folder, const struct cm_target *target,
                    const struct cm_figures *figures, const struct cm_proofs *proofs)
{
    struct cm_text index = {0}, page = {0};
    begin_page(&index, target->name, &figures->counts,
               "<a href=\"index.html\">Lines and counts, by lcov</a>");
    cm_text_put(&index, "<table "
                        "class=\"files\"><tr><th>file</th><th>covered</th><th>proved</"
                        "th><th>justified</th><th>open</th></tr>\n");
    for (int has_open = 1; has_open >= 0; has_open--)
        for (size_t i = 0; i < figures->file_count; i++) {
            const struct cm_gcov_file *file = &figures->files[i];
            if (!file->counts.branches || (cm_counts_open(&file->counts) > 0) != has_open)
                continue;
            char *name = cm_format("verdicts-%zu.html", i + 1);
            add_file_row(&index, file, name);
            write_source(&page, target->program, proofs, file);
            save(folder, name, &page);
            cm_release(name);
        }
    cm_text_put(&index, "</table></html>\n");
    save(folder, "verdicts.html", &index);
    link_from_first_page(folder, &figures->counts);
}
