#include "rt/exec/report.h"

#include "rt/common/memory.h"
#include "rt/exec/process.h"
#include "rt/exec/system.h"
#include "rt/exec/tuning.h"
#include "rt/program/hazard_sites.h"

#include <string.h>
#include <sys/mman.h>

struct summary {
    struct cm_evidence evidence;
    uint64_t is_complete;
};

struct report {
    uint64_t progress, checksum;
    struct summary summary;
    struct cm_watch_log log; /* if the evidence has one */
    uint32_t sides[];
};

static struct report *const report = (struct report *)CM_REPORT_AREA;

static uint64_t add_words(uint64_t sum, const void *bytes, size_t size)
{
    for (size_t at = 0; at < size; at += sizeof(uint32_t)) {
        uint32_t word;
        memcpy(&word, (const char *)bytes + at, sizeof word);
        sum = (sum ^ word) * UINT64_C(0x9e3779b97f4a7c15) + 1;
    }
    return sum;
}

static uint64_t checksum(const struct summary *summary, const struct cm_watch_log *log,
                         const uint32_t *sides)
{
    uint64_t sum = add_words(1, log, summary->evidence.log ? sizeof *log : 0);
    return add_words(add_words(sum, summary, sizeof *summary), sides,
                     summary->evidence.side_count * sizeof *sides);
}

volatile uint64_t *cm_report_progress(void)
{
    return &report->progress;
}

void cm_report_write(const struct cm_evidence *evidence, bool is_complete)
{
    report->summary = (struct summary){*evidence, is_complete};
    for (uint32_t i = 0; i < evidence->side_count; i++)
        report->sides[i] = evidence->sides[i];
    if (evidence->log)
        report->log = *evidence->log;
    report->checksum = checksum(&report->summary, &report->log, report->sides);
}

void cm_report_unmap(void)
{
    cm_system(SYS_munmap, CM_REPORT_AREA, CM_REPORT_AREA_SIZE);
}

/* A fork of a process that makes attempts needs a report of its own. */
void cm_report_clear(const struct cm_program *program)
{
    static pid_t owner;
    if (owner != cm_own_id()) {
        owner = cm_own_id();
        cm_report_unmap();
        cm_share_at(CM_REPORT_AREA, sizeof *report + program->side_count * sizeof *report->sides);
    }
    memset(report, 0, offsetof(struct report, log));
}

static bool is_plausible(const struct cm_program *program, const struct cm_evidence *evidence)
{
    if (evidence->ending.outcome > CM_REJECTED || evidence->ending.cause > CM_BY_EXHAUSTION ||
        (evidence->place != CM_NONE && evidence->place >= program->side_count) ||
        (evidence->callers_place != CM_NONE && evidence->callers_place >= program->side_count))
        return false;
    if (evidence->log && evidence->log->count > CM_MOST_MISHAPS)
        return false;
    for (uint32_t i = 0; evidence->log && i < evidence->log->count; i++)
        if (!cm_is_hazard_of(program, evidence->log->mishaps[i].operation,
                             evidence->log->mishaps[i].kind))
            return false;
    for (uint32_t i = 0; i < evidence->side_count; i++)
        if (evidence->sides[i] >= program->side_count)
            return false;
    for (uint32_t i = 0; i < CM_TAIL_SIZE && i < evidence->probes; i++)
        if (evidence->tail[i] >= program->side_count)
            return false;
    return true;
}

bool cm_report_read(const struct cm_program *program, struct cm_evidence *evidence)
{
    static uint32_t *sides;
    static struct cm_watch_log log;
    struct summary summary;
    memcpy(&summary, &report->summary, sizeof summary);
    *evidence = (struct cm_evidence){.place = CM_NONE, .callers_place = CM_NONE};
    if (summary.evidence.side_count > program->side_count)
        return false;
    cm_release(sides);
    sides = cm_duplicate(report->sides, summary.evidence.side_count * sizeof *sides);
    if (summary.evidence.log)
        log = report->log;
    bool is_whole = checksum(&summary, &log, sides) == report->checksum;
    summary.evidence.log = summary.evidence.log ? &log : NULL;
    summary.evidence.sides = sides;
    if (!is_whole || !is_plausible(program, &summary.evidence))
        return false;
    *evidence = summary.evidence;
    return summary.is_complete;
}
