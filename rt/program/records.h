#ifndef CM_PROGRAM_RECORDS_H
#define CM_PROGRAM_RECORDS_H

#include "rt/program/program.h"

/* Lists the records of the executable, then those of each loaded library. Ends the process with a
 * message if one is from another version of the contract. */
void cm_records_find(struct cm_program *program);

#endif
