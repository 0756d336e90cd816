#include "rt/observe/visits.h"

#include "rt/base/file.h"
#include "rt/base/memory.h"
#include "rt/search/guided/distance.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>

struct visit {
    bool has_happened;
    double distance;
    cm_bits left, right;
};

static const struct cm_program *watched;
static bool *is_watched;     /* for each side */
static struct visit *visits; /* for each side; shared */

void cm_visits_watch(const struct cm_program *program, const char *path)
{
    struct cm_text list = {0};
    if (!cm_file_read(path, SIZE_MAX, &list))
        cm_fail("cannot read %s: %s", path, strerror(errno));
    watched = program;
    is_watched = CM_NEW(bool, program->side_count);
    visits = cm_allocate_shared((program->side_count + 1) * sizeof *visits);
    const char *next = cm_text_string(&list);
    for (char *end; *(next += strspn(next, " \n")); next = end) {
        unsigned long side = strtoul(next, &end, 10);
        if (end == next || side >= program->side_count)
            cm_fail("%s lists something that is no side of this program", path);
        is_watched[side] = true;
    }
    cm_text_release(&list);
}

static void note_visit(const struct cm_event *event, uint32_t side)
{
    struct cm_comparison comparison = cm_comparison_of(event);
    bool is_taken = cm_side_taken(watched, event->tag, event->left) == side;
    double distance = is_taken ? 0 : cm_distance_to(watched, &comparison, side, false);
    if (!visits[side].has_happened || distance < visits[side].distance)
        visits[side] = (struct visit){true, distance, comparison.left, comparison.right};
}

void cm_visits_see(const struct cm_event *events, size_t count)
{
    for (const struct cm_event *event = events; event < events + count; event++) {
        const struct cm_site *site = &watched->sites[event->tag / 2];
        for (uint32_t side = site->first_side; side < site->first_side + site->side_count; side++)
            if (is_watched[side])
                note_visit(event, side);
    }
}

static void write_bits(const char *name, cm_bits bits, struct cm_text *line)
{
    cm_text_printf(line, ", \"%s\": \"", name);
    if (bits >> 64)
        cm_text_printf(line, "%016" PRIx64, (uint64_t)(bits >> 64));
    cm_text_printf(line, "%016" PRIx64 "\"", (uint64_t)bits);
}

static void write_visit(uint32_t side, struct cm_text *line)
{
    const struct visit *visit = &visits[side];
    cm_text_printf(line, "%s{\"side\": %u", cm_ends_with(line->bytes, "[") ? "" : ", ", side);
    write_bits("left", visit->left, line);
    write_bits("right", visit->right, line);
    /* Steps are whole, and without a fraction printf needs no decimal point of the locale's. */
    cm_text_printf(line, ", \"distance\": %.0f.0}",
                   visit->distance < 0x1p129 ? visit->distance : 0x1p129);
}

void cm_visits_report(const struct cm_trial *trial, struct cm_text *line)
{
    cm_text_put(line, ", \"visits\": [");
    for (size_t i = 0; i < trial->side_count; i++) {
        const struct cm_site *site = &watched->sites[watched->side_site[trial->sides[i]]];
        for (uint32_t side = site->first_side; side < site->first_side + site->side_count; side++) {
            if (visits[side].has_happened)
                write_visit(side, line);
            visits[side].has_happened = false;
        }
    }
    cm_text_put(line, "]");
}
