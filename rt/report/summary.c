#include "rt/report/summary.h"

#include "rt/common/memory.h"
#include "rt/goal/goal.h"
#include "rt/goal/operand.h"
#include "rt/report/figures.h"
#include "rt/report/hazards.h"
#include "rt/report/omissions.h"

#include <inttypes.h>
#include <string.h>

enum {
    SCREEN_FINDINGS = 6,
    SHOWN_SKIPPED = 5, /* --list has them all, with more to say */
};

static void write_heading(struct cm_page *page, const char *colour, const char *heading)
{
    cm_text_printf(&page->text, "%s%s%s%s\n", page->palette->bold, colour, heading,
                   page->palette->reset);
}

static void write_location(struct cm_page *page, struct cm_location location)
{
    cm_text_printable(&page->text, cm_short_path(location.file));
    cm_text_printf(&page->text, ":%u", location.line);
    if (location.column)
        cm_text_printf(&page->text, ":%u", location.column);
}

/* Findings of one kind after two sides of a condition would otherwise read the same. */
static void write_side_if_needed(const struct cm_program *program, const struct cm_row *row,
                                 const struct cm_finding *finding, struct cm_page *page)
{
    if (finding->place == CM_NONE)
        return;
    const struct cm_site *site = &program->sites[program->side_site[finding->place]];
    for (const struct cm_finding *other = row->findings; other < row->findings + row->finding_count;
         other++)
        if (other != finding && other->kind == finding->kind && other->call == finding->call &&
            other->place - site->first_side < site->side_count) {
            cm_text_put(&page->text, ", after ");
            cm_side_word(program, finding->place, &page->text);
            return;
        }
}

static void write_finding(const struct cm_program *program,
                          const struct cm_cause_of_findings *cause, const struct cm_row *row,
                          struct cm_page *page)
{
    const struct cm_function *entry = cause->entry;
    const struct cm_finding *finding = cause->finding;
    cm_text_put(&page->text, "  ");
    write_location(page, cm_place_location(program, entry, finding->place));
    cm_text_printf(&page->text, ": %s%s%s in ", page->palette->red, cm_outcome_name(finding->kind),
                   page->palette->reset);
    cm_text_printable(&page->text, entry->name);
    if (cause->entry_count > 1)
        cm_text_printf(&page->text, " and %zu more", cause->entry_count - 1);
    cm_detail_write(finding->kind, finding->detail, &page->text);
    if (finding->call != CM_NONE) {
        cm_text_put(&page->text, ", called from ");
        write_location(page, cm_place_location(program, entry, finding->call));
    }
    write_side_if_needed(program, row, finding, page);
    cm_text_printf(&page->text, "\n    %s", page->palette->faint);
    cm_text_printable(&page->text, finding->path);
    cm_text_printf(&page->text, "%s\n", page->palette->reset);
}

static bool has_blocked_call(const struct cm_results *results)
{
    for (uint32_t i = 0; i < results->program->function_count; i++)
        for (size_t j = 0; j < results->rows[i].finding_count; j++)
            if (results->rows[i].findings[j].kind == CM_BLOCKED)
                return true;
    return false;
}

static void write_advice(const struct cm_results *results, const struct cm_invocation *invocation,
                         struct cm_page *page)
{
    if (has_blocked_call(results))
        cm_text_put(&page->text, "  To allow the calls that were blocked: --no-sandbox\n");
    cm_text_put(&page->text, "  To see one happen: cm-run replay ");
    cm_text_shell(&page->text, invocation->program);
    cm_text_put(&page->text, " FILE\n\n");
}

static void write_other_classes(const struct cm_totals *totals, struct cm_page *page)
{
    static const char *const meanings[CM_CLASS_COUNT] = {
        [CM_REFUSAL] = "refusal: the code stops on purpose at what it was given",
        [CM_SLOW] = "slow: the work follows a huge argument",
        [CM_MISUSE] = "misuse: it needs an input that no honest caller makes"};
    bool has_heading = false;
    for (unsigned i = CM_DEFECT + 1; i < CM_CLASS_COUNT; i++) {
        if (!totals->classes[i])
            continue;
        if (!has_heading)
            write_heading(page, page->palette->yellow,
                          "Findings that are no defects; --json lists them");
        has_heading = true;
        cm_text_printf(&page->text, "  %" PRIu64 " %s\n", totals->classes[i], meanings[i]);
    }
}

static void write_findings(const struct cm_results *results, const struct cm_invocation *invocation,
                           const struct cm_totals *totals, struct cm_page *page)
{
    const struct cm_program *program = results->program;
    size_t shown = 0, count;
    if (totals->findings == 0)
        return;
    struct cm_cause_of_findings *causes = cm_results_causes(results, &count);
    if (totals->classes[CM_DEFECT])
        write_heading(page, page->palette->red,
                      "Defects, each at the last condition that the call passed");
    for (const struct cm_cause_of_findings *at = causes; at < causes + count; at++)
        if (at->finding->class == CM_DEFECT && (!page->height || shown < SCREEN_FINDINGS)) {
            write_finding(program, at, &results->rows[cm_function_number(program, at->entry)],
                          page);
            shown++;
        }
    if (shown < totals->classes[CM_DEFECT])
        cm_text_printf(&page->text, "  ... and %zu more" CM_SEE_ALL "\n",
                       totals->classes[CM_DEFECT] - shown);
    write_other_classes(totals, page);
    write_advice(results, invocation, page);
    cm_release(causes);
}

static void write_remark(struct cm_page *page, const struct cm_function *function,
                         const char *remark)
{
    cm_text_put(&page->text, "  ");
    cm_text_printable(&page->text, function->name);
    cm_text_put(&page->text, ": ");
    cm_text_printable(&page->text, remark);
    cm_text_put(&page->text, "\n");
}

static void write_errors(const struct cm_results *results, struct cm_page *page)
{
    size_t count = 0;
    for (uint32_t i = 0; i < results->program->function_count; i++) {
        if (!results->rows[i].error)
            continue;
        if (count++ == 0)
            write_heading(page, page->palette->red, "Searches that broke off");
        write_remark(page, &results->program->functions[i], results->rows[i].error);
    }
    cm_text_put(&page->text, count ? "\n" : "");
}

static void write_skipped(const struct cm_results *results, const struct cm_invocation *invocation,
                          struct cm_page *page)
{
    size_t count = 0;
    for (uint32_t i = 0; i < results->program->function_count; i++) {
        const struct cm_function *function = &results->program->functions[i];
        if (!results->rows[i].is_skipped)
            continue;
        if (count == 0)
            write_heading(page, page->palette->yellow, "Functions that could not be searched");
        if (count++ < SHOWN_SKIPPED)
            write_remark(page, function, function->obstacle);
    }
    if (count == 0)
        return;
    if (count > SHOWN_SKIPPED)
        cm_text_printf(&page->text, "  ... and %zu more\n", count - SHOWN_SKIPPED);
    cm_text_printf(&page->text, "  For the remedy: %s --list\n\n", invocation->command);
}

static void write_left_out(uint32_t members, struct cm_page *page)
{
    if (members > 0)
        cm_text_printf(&page->text,
                       "%s%s %s left out,%s because the program does not use %s.\n"
                       "  To search a whole library: cm-run search LIB\n\n",
                       page->palette->yellow, cm_figure_count(members, "archive member").text,
                       members == 1 ? "was" : "were", page->palette->reset,
                       members == 1 ? "it" : "them");
}

static void write_omissions(const struct cm_totals *totals, struct cm_page *page)
{
    if (totals->program_branches == totals->branches)
        return;
    cm_text_printf(&page->text, "%sLeft out %s%s, and searched for %" PRIu64 ":\n",
                   page->palette->yellow,
                   cm_figure_count(totals->program_branches - totals->branches, "branch").text,
                   page->palette->reset, totals->branches);
    for (unsigned i = 0; i < CM_OMISSION_COUNT; i++)
        if (totals->left_out[i].branches > 0)
            cm_text_printf(&page->text, "  %" PRIu64 " in %s %s; %s\n",
                           totals->left_out[i].branches,
                           cm_figure_count(totals->left_out[i].functions, "function").text,
                           cm_omission_wordings[i].cause, cm_omission_wordings[i].remedy);
}

/* It is of the whole program, so that nobody takes a part's figure for that. */
static void write_headline(const struct cm_results *results, const struct cm_totals *totals,
                           struct cm_page *page)
{
    uint64_t functions = totals->functions;
    for (unsigned i = 0; i < CM_OMISSION_COUNT; i++)
        functions += totals->left_out[i].functions;
    cm_text_printf(&page->text, "%sCovered %" PRIu64 " of %s", page->palette->bold, totals->covered,
                   cm_figure_count(totals->program_branches, "branch").text);
    if (totals->program_branches > 0)
        cm_text_printf(&page->text, " (%s)",
                       cm_figure_percent(totals->covered, totals->program_branches).text);
    cm_text_printf(&page->text, "%s in %s, in %s\n", page->palette->reset,
                   cm_figure_count(functions, "function").text,
                   cm_figure_duration(results->seconds).text);
}

static void write_kept(const struct cm_totals *totals, struct cm_page *page)
{
    if (totals->kept == 0)
        return;
    if (totals->kept == totals->entries)
        cm_text_put(&page->text, "Nothing has changed");
    else
        cm_text_printf(&page->text, "%s changed",
                       cm_figure_count(totals->entries - totals->kept, "function").text);
    cm_text_printf(&page->text, "; kept the results of %s\n",
                   cm_figure_count(totals->kept, "function").text);
}

static void write_inputs(const struct cm_totals *totals, const char *corpus, struct cm_page *page)
{
    const struct cm_palette *palette = page->palette;
    cm_text_printf(&page->text, "%s (%" PRIu64 " new)",
                   cm_figure_count(totals->inputs, "input").text, totals->new_inputs);
    if (totals->findings > 0)
        cm_text_printf(&page->text, " and %s%s%s", palette->red,
                       cm_figure_count(totals->findings, "finding").text, palette->reset);
    cm_text_put(&page->text, " in ");
    cm_text_printable(&page->text, corpus);
    cm_text_printf(&page->text, "%s, from %s call%s\n", cm_ends_with(corpus, "/") ? "" : "/",
                   cm_figure_rounded((double)totals->calls).text, totals->calls == 1 ? "" : "s");
}

static void write_hazard_count(const struct cm_results *results, struct cm_page *page)
{
    struct cm_hazard_totals totals = cm_hazards_total(results);
    if (results->program->hazards)
        cm_text_printf(&page->text,
                       "Hazards that escape: %" PRIu64 " (%" PRIu64
                       " for ordinary inputs); that do not: %" PRIu64 "\n",
                       totals.escaping, totals.ordinary, totals.all - totals.escaping);
    else if (!results->is_interrupted)
        cm_text_put(&page->text, "To look for NaNs, overflows and bad indices too: --hazards\n");
}

static void write_command(struct cm_page *page, const char *lead, const char *command,
                          const struct cm_invocation *invocation)
{
    cm_text_printf(&page->text, "%s: cm-run %s ", lead, command);
    cm_text_shell(&page->text, invocation->program);
    if (strcmp(invocation->corpus, CM_DEFAULT_CORPUS) != 0) {
        cm_text_put(&page->text, invocation->corpus[0] == '-' ? " ./" : " ");
        cm_text_shell(&page->text, invocation->corpus);
    }
    cm_text_put(&page->text, "\n");
}

static void write_next(const struct cm_results *results, const struct cm_totals *totals,
                       const struct cm_invocation *invocation, struct cm_page *page)
{
    if (results->is_interrupted)
        cm_text_printf(&page->text,
                       "%sInterrupted%s after %" PRIu64 " of %s; the same command resumes.\n",
                       page->palette->yellow, page->palette->reset, totals->finished,
                       cm_figure_count(totals->entries, "function").text);
    else if (totals->covered + totals->proved < totals->branches)
        write_command(page, "Why branches are open", "explain", invocation);
    if (invocation->is_shard) {
        cm_text_put(&page->text, "Next, with every shard's folder: cm-run merge -o merged ");
        cm_text_shell(&page->text, invocation->corpus);
        cm_text_put(&page->text, " ...\n");
    } else {
        write_command(page, "Next", "cover", invocation);
    }
}

void cm_summary_write(const struct cm_results *results, const struct cm_invocation *invocation,
                      struct cm_page *page)
{
    struct cm_totals totals = cm_results_total(results);
    write_findings(results, invocation, &totals, page);
    cm_hazards_summarise(results, invocation, page);
    write_errors(results, page);
    write_skipped(results, invocation, page);
    write_left_out(results->program->harness->members_left_out, page);
    cm_overview_write(results, page);
    write_headline(results, &totals, page);
    if (totals.proved)
        cm_text_printf(&page->text, "Not searched for: %s proved unreachable\n",
                       cm_figure_count(totals.proved, "branch").text);
    write_omissions(&totals, page);
    cm_stand_ins_write(results->program, &page->text);
    write_kept(&totals, page);
    write_inputs(&totals, invocation->corpus, page);
    write_hazard_count(results, page);
    write_next(results, &totals, invocation, page);
}
