/* The files of a folder of tests: which sources they concern, and where those lie. */
#ifndef CM_EXPORT_PLAN_H
#define CM_EXPORT_PLAN_H

#include "cm-run/export/export.h"

/* The tests of one source's exported functions, or of those that only its own text can reach. */
struct cm_group {
    const struct cm_sample **samples;
    size_t count;
};

struct cm_planned_source {
    const struct cm_rebuilt_unit *built;
    char *path; /* absolute, in a folder with no links in its path */
    char *name; /* an identifier that no other source has */
    struct cm_group exported, included;
    const struct cm_function **exposed; /* those of its own functions that tests need it for */
    size_t exposed_count;
};

struct cm_suite_plan {
    struct cm_rebuild *rebuild;
    struct cm_planned_source *sources; /* one for each rebuilt unit but that of the stand-ins */
    const char *stand_ins;             /* the path of their source, or null */
    size_t source_count;
    char *root; /* the deepest folder that holds them all, and the folders they were compiled in */
};

struct cm_suite_plan cm_plan_make(struct cm_rebuild *rebuild, const struct cm_samples *samples);

/* Whether an #include can spell the source's path. */
bool cm_is_includable(const struct cm_suite_plan *plan, const struct cm_planned_source *source);

/* Adds the Makefile for tests in `folder`, which exists. */
void cm_makefile_write(const struct cm_suite_plan *plan, const char *folder,
                       struct cm_text *makefile);

/* Adds a C file that defines the array of struct cm_test called `array`. */
void cm_group_write(const struct cm_program *program, const struct cm_group *group,
                    const char *array, const char *header, struct cm_text *code);

/* Adds the content of one of the files that are installed beside the runtime. */
void cm_fixed_read(const char *name, struct cm_text *content);

#endif
