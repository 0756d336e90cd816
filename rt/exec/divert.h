/* Replaces a function in this process alone. */
#ifndef CM_EXEC_DIVERT_H
#define CM_EXEC_DIVERT_H

/* Overwrites the start of a function with a jump, if the system lets code be written. */
void cm_divert(void (*function)(void), void (*target)(void));

#endif
