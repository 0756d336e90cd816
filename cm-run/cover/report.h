/* What `cover` prints. */
#ifndef CM_COVER_REPORT_H
#define CM_COVER_REPORT_H

#include "cm-run/cover/mcdc.h"
#include "cm-run/cover/replays.h"

struct cm_cover_report {
    const struct cm_rebuild *rebuild;
    const struct cm_figures *figures;
    const struct cm_replays *replays;
    const struct cm_selection *selection;
    const struct cm_words *hidden;
    const char *corpus, *folder;
    const char *html;                 /* the first page, or null */
    const struct cm_mcdc_judge *mcdc; /* with no name without --mcdc */
    size_t stale_count;               /* of justifications */
    bool lists_all;
};

void cm_cover_print(const struct cm_cover_report *report);
void cm_cover_print_json(const struct cm_cover_report *report);

/* Adds a note on the static functions that only GCC emits, if there are any. */
void cm_unreferenced_describe(const struct cm_figures *figures, struct cm_text *text);

#endif
