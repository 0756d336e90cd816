/* Turns the effects of functions and units into the program's deeds and locations. */
#ifndef CM_PROGRAM_DEEDS_H
#define CM_PROGRAM_DEEDS_H

#include "rt/common/map.h"
#include "rt/common/text.h"
#include "rt/program/program.h"

/* Start with the first three members, and zeros. */
struct cm_deed_reader {
    struct cm_program *program;
    /* The function that the unit means by the symbol, or CM_NONE. */
    uint32_t (*resolve)(void *context, const struct cm_unit *unit, const char *symbol);
    void *context;
    struct cm_map locations, objects;
    struct cm_text key;
};

void cm_deeds_add(struct cm_deed_reader *reader, const struct cm_unit *unit,
                  const struct cm_effects *effects);
void cm_deed_reader_release(struct cm_deed_reader *reader);

#endif
