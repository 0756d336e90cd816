/* The program's operations, and a site for each way in which one can go wrong. Such a site is a
 * comparison that the source lacks, such as "the divisor is 0". They follow the program's own
 * sites, and only a command that looks for hazards adds them. */
#ifndef CM_PROGRAM_HAZARD_SITES_H
#define CM_PROGRAM_HAZARD_SITES_H

#include "rt/common/bits.h"
#include "rt/program/operators.h"
#include "rt/program/program.h"

struct cm_watched_operation {
    struct cm_operation facts; /* its file is one of the program's */
    uint32_t function;
    uint32_t first_site, site_count; /* in the order of their kinds */
};

struct cm_hazard_site {
    uint32_t operation;
    uint8_t kind;
    bool is_low; /* a conversion and an array's index have a site for each end of their range */
};

struct cm_hazard_sites {
    struct cm_watched_operation *operations;
    struct cm_hazard_site *sites;
    uint32_t *first_operations; /* by function */
    uint32_t operation_count, first_site;
};

/* Comes before anything is sized by the program's sites. */
void cm_hazard_sites_add(struct cm_program *program);

static inline const struct cm_hazard_site *cm_hazard_at(const struct cm_program *program,
                                                        uint32_t site)
{
    return &program->hazards->sites[site - program->hazards->first_site];
}

/* Whether numbers that came from the code under test name a hazard. */
static inline bool cm_is_hazard_of(const struct cm_program *program, uint32_t operation,
                                   uint32_t kind)
{
    return program->hazards && operation < program->hazards->operation_count &&
           kind < CM_HAZARD_KINDS &&
           program->hazards->operations[operation].facts.hazards >> kind & 1;
}

#endif
