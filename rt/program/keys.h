#ifndef CM_PROGRAM_KEYS_H
#define CM_PROGRAM_KEYS_H

#include "rt/program/program.h"

/* Gives each function a key that no other has, and that is safe as a folder's name in a corpus. */
void cm_keys_assign(struct cm_program *program);

#endif
