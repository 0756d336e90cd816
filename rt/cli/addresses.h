/* Code that compares pointers or reads uninitialised memory gives the same results in two runs only
 * if they have the same addresses. */
#ifndef CM_CLI_ADDRESSES_H
#define CM_CLI_ADDRESSES_H

/* Starts the executable again without address randomisation. Returns in the new process, and where
 * that is needless, unwise or not allowed. Call it before any constructor, which must run once. */
void cm_fix_addresses(char **argv, char **environment);

#endif
