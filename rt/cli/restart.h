/* Two things can be chosen only before a program starts: its addresses, which must be the same in
 * every run if code that compares pointers or reads uninitialised memory is to give the same
 * results, and its sanitizers' options. */
#ifndef CM_CLI_RESTART_H
#define CM_CLI_RESTART_H

/* Starts the executable again with both as a search needs them. Returns in the new process, and
 * where a restart is needless or not possible. Call it before any constructor, which must run once.
 */
void cm_restart(char **argv, char **environment);

#endif
