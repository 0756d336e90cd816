/* The default engine's odds, each as "one time in N", and the small limits of its moves. They were
 * tuned on Fdlibm and the puzzles. Few are sensitive: what matters is that no choice has odds of
 * zero, and that the choice which usually works is the usual one. */
#ifndef CM_SEARCH_GUIDED_ODDS_H
#define CM_SEARCH_GUIDED_ODDS_H

/* ---- New values (moves.c) ---- */
enum {
    CM_ODDS_OF_BOUND = 4,      /* a value outside a range goes to its end, where edge cases are */
    CM_ODDS_OF_ORDINAL = 4,    /* in a range, draw among the floats, which favours tiny ones */
    CM_ODDS_OF_TAME = 8,       /* a start has only everyday values, if it has few variables */
    CM_FEW_TO_MIX = 2,         /* with more than these, one wild value spoils most starts */
    CM_ODDS_OF_WILD = 8,       /* an integer is wild even though wild ones have been faulting */
    CM_TAME_COUNTS = 5,        /* everyday integers are below this: sizes, modes and indices */
    CM_LARGER_COUNTS = 17,     /* or below this, to pass a block of 16 */
    CM_RANDOM_ELEMENTS = 512,  /* of a buffer; its start is what most code reads */
    CM_ENUMERATOR_ATTACKS = 4, /* before values outside an enum's declaration are tried */
    CM_ODDS_OF_INNER_LITERAL = 4,  /* a literal goes inside a string, or lacks its end */
    CM_LITERAL_REACH = 64,         /* how far back, typically, the start of a string is sought */
    CM_ODDS_OF_MORE_BORROWING = 3, /* conditions tie variables together, so borrow several */
    CM_ODDS_OF_MORE_HOPS = 4,      /* and hop in several */
    CM_FEW_TO_SPREAD = 4,          /* with no more variables there is no array to fill */
    CM_ODDS_OF_FINE_NUDGE = 4,     /* for a narrow basin */
    CM_NUDGE_BITS = 7,             /* a nudge is down to 2^-7 of a value */
    CM_FINE_NUDGE_BITS = 24,
    CM_ODDS_OF_MOVING_INTEGER = 4, /* along with floats; an integer usually changes the path */
};

/* ---- Scenarios (scenes.c) ---- */
enum {
    CM_ODDS_OF_EQUAL_SIZES = 2, /* most sizes of one scenario have to agree */
    CM_ODDS_OF_ODD_SIZE = 8,    /* and one among them does not */
    CM_LARGEST_EQUAL_SIZE = 6,
    CM_ODDS_OF_JOINT_HOP = 4, /* so those that agree also move together */
    CM_ODDS_OF_NO_CALL = 5,   /* a modifier is left out */
    CM_ODDS_OF_MANY_CALLS = 6,
    CM_REPEAT_BITS = 10,         /* many is up to 2^10, and mostly far fewer */
    CM_ODDS_OF_FAILURE = 8,      /* of an allocation, a stream or a call of a callback */
    CM_ODDS_OF_FRESH_GLOBAL = 4, /* a global stays as it is */
    CM_ODDS_OF_NO_OPTIONS = 3,   /* constructors get null for each argument that they test */
    CM_ODDS_OF_NO_OUTPUT = 6,    /* a callback leaves a buffer alone */
    CM_SWEPT_SEEDS = 32,
};

/* ---- Moves from compared operands (operands.c) ---- */
enum {
    CM_ODDS_OF_SWAP = 4,          /* the constant is usually on the right */
    CM_ODDS_OF_OFF_BY_ONE = 8,    /* for an equality; an order needs it half the time */
    CM_SOURCE_PICKS = 16,         /* variables looked at for one that holds the operand */
    CM_ODDS_OF_DOUBT = 4,         /* a variable that matches the operand does so by chance */
    CM_ODDS_OF_OTHER_VIEW = 4,    /* a float is treated as bits, or an integer as a value */
    CM_ODDS_OF_NEGATION = 3,      /* the operand is the variable's magnitude */
    CM_FOCUS_IN_FIVE = 3,         /* moves that use the condition at which the call turned off */
    CM_ODDS_OF_MORE_OPERANDS = 4, /* `a == 1 && b == 2` needs two at once */
    CM_ODDS_OF_DRIFT = 4,         /* a flag that has turned shows no gain until others have */
    CM_MOST_PARTS = 4,            /* of `(a | b | c | d) == 0` */
};

/* ---- Which variables, and from where (relevance.c, schedule.c) ---- */
enum {
    CM_ODDS_OF_ANY_VARIABLE = 16, /* the test of relevance can miss one */
    CM_RELEVANCE_TRIES = 3,
    CM_RELEVANCE_PERIOD = 8,       /* attacks; what matters changes with the lead's path */
    CM_WIDE_LOOK_SHARE = 16,       /* of the patience, after which flags are suspected */
    CM_START_PICKS = 8,            /* other goals' leads tried as a start */
    CM_ODDS_OF_IGNORING_EXITS = 4, /* a loop's exit may not be what keeps the aim away */
    CM_TAMING_FAULT_RATE = 16,     /* one fault in so many calls turns to everyday values */
    CM_WILDING_FAULT_RATE = 256,   /* and fewer than this turns back */
    CM_EXPLORING_FAULT_RATE = 8,   /* the same while exploring, where faults are expected */
    CM_ATTACK_GROWTH = 4,          /* an attack may add this fraction of the goal's work so far */
    CM_REPRIEVE_SHARE = 3,         /* looser limits give goals this fraction of their effort back */
    CM_EXPLORING_SHARE = 4,        /* of the patience, when there is no goal to aim at */
};

/* ---- Descents (walk.c, system.c, flags.c) ---- */
enum {
    CM_ODDS_OF_ONE_VARIABLE = 4,     /* a line search is cheap, and often enough */
    CM_ODDS_OF_BISECTING = 4,        /* after a hop that a descent follows */
    CM_ODDS_OF_PLAIN_BISECTING = 64, /* without one, a bisection costs as much as 64 hops */
    CM_ODDS_OF_EXTRAPOLATING = 4,
    CM_ODDS_OF_REVERSING = 4,
    CM_POLISH_GAIN = 1024,           /* a descent that gains this factor is worth another */
    CM_ODDS_OF_REAL_FLAGS = 4,       /* flags seldom feed a comparison of floats */
    CM_ODDS_OF_INTEGER_UNKNOWNS = 4, /* for such a comparison; their steps get rounded */
    CM_ODDS_OF_MORE_GUESSES = 4,     /* two flags may have to turn together */
    CM_SLOW_NEWTON_STEPS = 4,        /* that leave most of the merit, before Powell takes over */
    CM_MOST_ROUNDINGS = 8,           /* variables rounded one after another */
};

#endif
