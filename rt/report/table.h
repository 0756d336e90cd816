/* The summary's table: a row for each function, those with most open branches first. */
#ifndef CM_REPORT_TABLE_H
#define CM_REPORT_TABLE_H

#include "rt/options/terminal.h"
#include "rt/report/results.h"

/* Where the summary goes. */
struct cm_page {
    struct cm_text text;
    const struct cm_palette *palette;
    bool is_screen; /* long lists are cut short, as their start would scroll away */
};

void cm_table_write(const struct cm_results *results, struct cm_page *page);

#endif
