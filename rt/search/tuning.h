/* The search's budgets. Effort is counted, never timed, so that a run repeats exactly. */
#ifndef CM_SEARCH_TUNING_H
#define CM_SEARCH_TUNING_H

/* ---- Work: a unit is about one short call ---- */
enum {
    CM_PROBES_PER_WORK = 16,
    CM_OPERATIONS_PER_WORK = 16,
    CM_BYTES_PER_WORK = 512,
    CM_BLOCKS_PER_WORK = 2,
    CM_CUTOFF_WORK = 2,
    CM_FAULT_WORK = 40,  /* a signal */
    CM_ABORT_WORK = 160, /* and a message */
    CM_FORK_WORK = 3000,
    CM_CHECK_WORK = 2048, /* between looks at the clock */
    CM_WEAR_WORK = 32768, /* between looks at what earlier calls left behind */
    CM_RESUME_SHARE = 4,  /* replacing worn engines may take this fraction of all work */
};

/* ---- Faults ---- */
enum {
    /* The search cuts calls far below the hang limit, since most long calls come from a wild loop
     * count. It raises the limit when a longer call turns out to add a branch. */
    CM_FIRST_PROBE_LIMIT = 8192,
    CM_SCENE_PROBE_LIMIT = 32768,   /* constructors fill tables */
    CM_STALL_PROBE_LIMIT = 1 << 19, /* a stall raises it too, up to here */
    CM_MOST_FAULTS = 512,           /* ways of going wrong that get a trial */
    CM_MOST_CUTOFFS = 128,
    CM_MOST_LOOP_COUNTS = 8,
    CM_RETRIES = 4,           /* of faults that a trial did not repeat */
    CM_DISPUTES = 4,          /* trials that miss a claimed side before it counts as stateful */
    CM_MOST_LOSSES = 100,     /* for lost processes, after which an entry is given up */
    CM_SLOW_LOSS = 20,        /* for a loss that took the clock or much memory to show */
    CM_SMALL_STATE = 4096,    /* bytes of static variables that are reset before every call */
    CM_LARGE_STATE = 1 << 20, /* the same, once a trial has disputed a claim */
};

/* ---- When to give up on a goal ---- */
enum {
    CM_PATIENCE = 40000,     /* calls since the goal last came nearer */
    CM_DIMENSION_FACTOR = 3, /* the patience is for each relevant variable, up to this many */
    CM_LINE_SHARE = 4,       /* a plateau in one variable is soon crossed, and gets this fraction */
    CM_ATTACK_WORK =
        20000, /* an early attack ends here, so that slow calls leave room for others */
    CM_ENTRY_PATIENCE = 4000000, /* work without a new branch, however many goals are open */
    CM_CROWD = 4,                /* with more open goals than this, each gets less */
    CM_SLOW_FACTOR = 8,          /* slow calls may use this many times the patience in work */
    CM_EXTENSIONS = 6,       /* a goal that keeps coming nearer gets this many times the patience */
    CM_SUBGOAL_SHARE = 16,   /* subgoals, and goals with no slope, get this fraction */
    CM_OTHER_CALLEES = 32,   /* functions with a search of their own that may be looked into */
    CM_FEW_LEADS = 4,        /* a goal that has had no more leads than this is on a plateau */
    CM_PLATEAU_CALLS = 4000, /* so many on a plateau open the goals in those functions */
    CM_STEP_CALLEES = 4,     /* functions of another step whose goals are subgoals */
    CM_RANDOM_PATIENCE = 100000, /* work of --engine random without a new branch */
};

/* ---- Among the shapes of an entry ---- */
enum {
    CM_HASTE = 16,        /* each shape first gets this fraction of the patience */
    CM_FINALISTS = 2,     /* and so many of those that came nearest then get all of it */
    CM_RESERVE_SHARE = 4, /* this fraction of a user's budget is kept for the finalists to come */
    CM_IDLE_VARIANTS = 2, /* in a row that meet no goal end the variants */
    CM_GOALS_PER_VARIANT = 4, /* but so many open goals earn one more */
    CM_MOST_IDLE_VARIANTS = 12,
    CM_MOST_VARIANTS = 64,
    CM_TYPED_SHAPES = 4,
    CM_INHERITED_SEEDS = 48,
    CM_MOST_UNPRUNED = 32, /* blocks of an input that keeps the structs it does not need */
};

/* ---- In the rounds after that for branches ---- */
enum {
    CM_LATER_SHAPES = 4,
    CM_HAZARD_HASTE = 4, /* there are many more operations than branches, and most are sound */
    CM_HAZARD_PATIENCE = 1200000, /* for CM_ENTRY_PATIENCE, as some goal is always open */
    CM_WATCHED_PROBE_LIMIT =
        1 << 16, /* operations are probes too, and overflow takes a long loop */
    CM_PROBES_PER_EXPERIMENT =
        16, /* what the trials for a cause cost, for each probe of the call */
    CM_BOUNDARY_HASTE = 4,
    CM_HAZARD_EXPLORATION = 160000, /* work on random points, which meet most hazards */
    CM_EDGE_FACTOR = 3,             /* times as much goes to the edges of what is sound */
};

/* A goal has come nearer when its distance falls below this share of what it was. */
#define CM_NEARER 0.97

#endif
