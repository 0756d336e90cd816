/* The summary's table: a row for each function, those with most open branches first. */
#ifndef CM_REPORT_OVERVIEW_H
#define CM_REPORT_OVERVIEW_H

#include "rt/common/terminal.h"
#include "rt/report/results.h"

/* Where the summary goes. */
struct cm_page {
    struct cm_text text;
    const struct cm_palette *palette;
    size_t width, height; /* of the screen, which long lists are cut to fit; 0 if there is none */
};

#define CM_SEE_ALL " ('| less' shows all)"

void cm_overview_write(const struct cm_results *results, struct cm_page *page);

#endif
