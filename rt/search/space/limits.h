/* The inputs that the search builds; docs/functions.md states these limits. */
#ifndef CM_SEARCH_SPACE_LIMITS_H
#define CM_SEARCH_SPACE_LIMITS_H

enum {
    CM_POINTER_DEPTH = 4,       /* pointers in a row, so that linked types end */
    CM_MOST_BUFFERS = 96,       /* each costs a mapping and a guard page in every fork */
    CM_LONGEST_BUFFER = 65536,  /* elements */
    CM_LARGEST_POINT = 4 << 20, /* bytes; every call copies them */
    CM_MOST_VARIABLES = 1 << 17,
    CM_LEADS_BATCH = 1 << 20, /* bytes sent to the session at a time */

    /* An optimiser drops loads whose value is not needed, while GCC's replay makes them all. So a
     * buffer starts with room for a small vector, and a kept input keeps some slack. */
    CM_FIRST_LENGTH = 4,
    CM_FIRST_STRING_LENGTH = 16,
    CM_SHORTEST_TRIM = 16,
    /* Tapes and content repeat. A prime length keeps them out of step with vectors and rows. */
    CM_CYCLE_LENGTH = 31,
    CM_STATUS_CYCLE_LENGTH = 13,
    CM_STREAM_LENGTH = 128,
    CM_UNTYPED_LENGTH = 32, /* bytes behind a `void *` that is never cast */
    CM_MOST_REPEATS = 20000,
    CM_LAST_FAILURE = 255,
    CM_FREE_GROWTH = 64,    /* up to here any overrun grows a buffer */
    CM_STALL_GROWTH = 1024, /* up to here a stall does; beyond, only a goal that needs it */
};

#endif
