/* The report for people: what needs attention, the table, the totals and the next command. */
#ifndef CM_REPORT_SUMMARY_H
#define CM_REPORT_SUMMARY_H

#include "rt/report/overview.h"

void cm_summary_write(const struct cm_results *results, const struct cm_invocation *invocation,
                      struct cm_page *page);

#endif
