/* The search's tunables. Effort is counted, never timed, so that a run repeats exactly. */
#ifndef CM_SEARCH_TUNING_H
#define CM_SEARCH_TUNING_H

/* ---- The inputs that the search builds; docs/functions.md states these limits ---- */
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
    CM_FREE_GROWTH = 64,    /* up to here any overrun grows a buffer */
    CM_STALL_GROWTH = 1024, /* up to here a stall does; beyond, only a goal that needs it */
};

/* ---- Work: a unit is about one short call ---- */
enum {
    CM_PROBES_PER_WORK = 16,
    CM_BYTES_PER_WORK = 512,
    CM_FAULT_WORK = 40,  /* a signal */
    CM_ABORT_WORK = 160, /* and a message */
    CM_FORK_WORK = 3000,
    CM_CHECK_WORK = 2048,  /* between looks at the clock */
    CM_WEAR_WORK = 32768,  /* between looks at what earlier calls left behind */
    CM_CATCH_UP_SHARE = 4, /* replacing worn engines may take this fraction of all work */
};

/* ---- Faults ---- */
enum {
    /* The search cuts calls far below the hang limit, since most long calls come from a wild loop
     * count. It raises the limit when a longer call turns out to add a branch. */
    CM_FIRST_PROBE_LIMIT = 8192,
    CM_STALL_PROBE_LIMIT = 1 << 19, /* a stall raises it too, up to here */
    CM_RETRIES = 4,                 /* of faults that a trial did not repeat */
    CM_DISPUTES = 4,          /* trials that miss a claimed side before it counts as stateful */
    CM_STRIKES = 100,         /* for lost processes, after which an entry is given up */
    CM_SLOW_STRIKES = 20,     /* for a loss that took the clock or much memory to show */
    CM_SMALL_STATE = 4096,    /* bytes of static variables that are reset before every call */
    CM_LARGE_STATE = 1 << 20, /* the same, once a trial has disputed a claim */
};

/* ---- When to give up on a goal ---- */
enum {
    CM_PATIENCE = 40000,     /* calls since the goal last came nearer */
    CM_DIMENSION_FACTOR = 3, /* the patience is for each relevant variable, up to this many */
    CM_ATTACK_WORK =
        20000, /* an early attack ends here, so that slow calls leave room for others */
    CM_ENTRY_PATIENCE = 4000000, /* work without a new branch, however many goals are open */
    CM_CROWD = 4,                /* with more open goals than this, each gets less */
    CM_SLOW_FACTOR = 8,          /* slow calls may use this many times the patience in work */
    CM_RENEWALS = 6,         /* a goal that keeps coming nearer gets this many times the patience */
    CM_HELPER_SHARE = 16,    /* flags and the branches of findings get this fraction */
    CM_OTHER_CALLEES = 32,   /* functions with a search of their own that may be looked into */
    CM_FEW_LEADS = 4,        /* a goal that has had no more leads than this is on a plateau */
    CM_PLATEAU_CALLS = 4000, /* so many on a plateau open the goals in those functions */
    CM_RANDOM_PATIENCE = 100000, /* work of --engine random without a new branch */
};

/* A goal has come nearer when its distance falls below this share of what it was. */
#define CM_NEARER 0.97

#endif
