/* What is known of memory at one point of the code: some cells, each with the term that it holds.
 * All other memory holds anything. An access is taken to stay within its own variable. */
#ifndef CM_PROVE_CELLS_H
#define CM_PROVE_CELLS_H

#include "cm-run/prove/term.h"

struct cm_object_facts {
    enum {
        CM_PRIVATE,
        CM_DISTINCT,
        CM_ALIASED
    } kind;                       /* no pointer reaches it; any may; so may other names */
    const unsigned char *content; /* if nothing writes it */
    size_t size;                  /* of that */
};

struct cm_memory_cell {
    cm_term base, value;
    int64_t offset;
    uint32_t size;
};

struct cm_cells {
    struct cm_memory_cell *items;
    size_t count;
};

/* The address of a new variable. */
cm_term cm_object_new(struct cm_object_facts facts);
cm_term cm_address_add(cm_term address, cm_term bytes);
/* The term that an address is an offset from. Sets `offset` to that. */
cm_term cm_address_split(cm_term address, cm_term *offset);

cm_term cm_cells_load(struct cm_cells *cells, cm_term address, unsigned sort);
/* `value` is 0 for any. */
void cm_cells_store(struct cm_cells *cells, cm_term address, uint64_t size, cm_term value);
void cm_cells_copy(struct cm_cells *cells, cm_term address, uint64_t size, cm_term source);
/* Forgets all that a call may write; only the cells of that size, unless it is 0. */
void cm_cells_forget_shared(struct cm_cells *cells, uint32_t size);

struct cm_cells cm_cells_duplicate(const struct cm_cells *cells);
/* Makes `cells` those of `other` where `truth` holds. */
void cm_cells_join(struct cm_cells *cells, cm_term truth, const struct cm_cells *other);
/* The cell at just that place, or null. */
struct cm_memory_cell *cm_cells_find(const struct cm_cells *cells,
                                     const struct cm_memory_cell *place);

#endif
