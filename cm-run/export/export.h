/* The formats of cm-run export. Each writes `path`, prints a summary, and fails on any error. */
#ifndef CM_EXPORT_EXPORT_H
#define CM_EXPORT_EXPORT_H

#include "cm-run/cover/rebuild.h"
#include "cm-run/export/sample.h"

struct cm_export {
    struct cm_target target;
    struct cm_input_files files;
    const char *path;
    uint64_t ulps;
    struct cm_rebuild_options rebuild;
};

void cm_export_tests(const struct cm_export *export);
void cm_export_seeds(const struct cm_export *export);
void cm_export_table(const struct cm_export *export);

/* Runs each file once on the target, and warns of those that do not fit. */
struct cm_samples cm_export_sample(const struct cm_export *export);
/* Runs the samples again with `process`, a build's "EXECUTABLE --cm-observe". Those that return
 * gain a recording; the others are left out for the reason `otherwise`. */
void cm_export_repeat(const struct cm_export *export, struct cm_process *process,
                      enum cm_omission otherwise, struct cm_samples *samples);

#endif
