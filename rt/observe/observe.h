/* Runs stored inputs, each alone from the fresh state: for cm-run, and for people.
 *
 * Both functions take the arguments that follow --cm-observe or --cm-replay, and return the exit
 * status. */
#ifndef CM_OBSERVE_OBSERVE_H
#define CM_OBSERVE_OBSERVE_H

#include "rt/common/options.h"
#include "rt/program/program.h"

/* PROG --cm-observe JOBS OUT [-j N] [--no-sandbox] [--values] [--watch FILE] [--counters FILE]
 *                            [--progress DESCRIPTOR] [--label TEXT] [--hazards] [--rows] [--bitmap]
 *
 * JOBS holds three words for each job, each ending in a zero byte: a function's key, an input's
 * path, and a word that is empty unless the input is known not to finish. N workers share the jobs.
 * OUT gets a line of JSON for each job, in order:
 *
 *   {"error": "PATH:LINE: cause"}   if there is no such function or the input does not fit; or
 *   {"outcome": "returned",         as cm_outcome_name has it; also "overrun" and "rejected"
 *    "detail": "",                  what happened, if it did not return
 *    "place": 7,                    as in struct cm_trial, or null
 *    "probes": 12,
 *    "sides": [4, 7]}               by their numbers in the program, uncounted ones too
 *
 * --values adds, after a return, the struct cm_snapshot. A region is its kind, step, number and
 * address, and its bytes in memory order.
 *
 *    "lacked_memory": false, "regions": [[0, 0, 0, 4096, "000000000000f03f"]]
 *
 * --watch names a file of sides' numbers, one a line. For each whose site the call reached, it adds
 * the operands' bits at the visit that came closest to that side. A smaller distance is closer, and
 * 0 means that the side was taken.
 *
 *    "visits": [{"side": 5, "left": "7e37e43c8800759c", "right": "3ff0000000000000",
 *                "distance": 4500000000000000000.0}]
 *
 * --hazards watches the operations, and adds those that went wrong. `reaches_caller` leaves aside
 * whether the function reports that.
 *
 *    "ordinary": true, "outputs": "returns nan", "hazards": [{"kind": "nan", "file": "/a.c",
 *    "line": 6, "column": 12, "detail": "sqrt(-2) = nan", "undefined": false, "reaches_caller":
 * true}]
 *
 * --rows adds "rows": [0, 3], those of cm_rows_list that the call evaluated. --bitmap is for a
 * build with Clang's -fcoverage-mcdc, and writes its profile at the end.
 *
 * --counters is for a build with GCC's --coverage, linked with -u __gcov_dump. The file has a line
 * "COUNTERS SIZE CODE SIZE MASKS" for each of GCC's arrays, in hexadecimal: its link-time address
 * and size in bytes, those of its function's code, and 1 if it holds the masks of conditions. The
 * trials' counts are summed, and gcov's files are written once, at the end, by a process that runs
 * no input. It adds "counted": whether any of the trial's counts were kept.
 *
 * The status is 0 even if jobs have errors, and 2 if none could run. */
int cm_observe_main(struct cm_program *program, int argc, char **argv);

/* PROG --cm-replay [-f FUNCTION] [--no-sandbox] [--fail-on-crash] INPUT...
 *
 * It has a --help of its own, written for `cm-run replay PROG`. */
int cm_replay_main(struct cm_program *program, int argc, char **argv);

/* Checks the words that follow `cm-run replay`, answers --help, and returns PROG and the inputs. */
struct cm_words cm_replay_operands(int argc, char **argv);

#endif
