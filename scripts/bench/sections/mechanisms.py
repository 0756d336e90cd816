"""What each mechanism of the default engine is worth, found by switching it off."""

import re
from statistics import mean

import page
import subjects
from ours import Program
from process import Failure, run, say
from settings import ROOT, Bench, Result

NOTHING = "nothing"
SOURCES = [*subjects.PUZZLE_FILES, ROOT / "testsuite/puzzles/varied.c"]
# For each function. With the default budget, most mechanisms make up for the loss of another.
FEW_CALLS = 1000


def _names(program: Program) -> list[str]:
    """The search names its mechanisms when it is given one that it does not have."""
    message = run([program.path, "--cm", "--without", "?"], check=False).errors
    listed = re.search(r"needs some of (.*), not", message)
    if not listed:
        raise Failure(f"--without names no mechanisms: {message}")
    return re.findall(r"[\w-]+", listed[1])


def _measure_seed(bench: Bench, *options: object) -> list[int]:
    def forty(*budget: object) -> int:
        search = subjects.forty(bench).search(*options, *budget)
        return sum(search.function(name)["covered"] for name in subjects.forty_facts())

    puzzles = [subjects.puzzles(bench, file).search(*options) for file in SOURCES]
    return [forty("--calls", FEW_CALLS), forty(),
            sum(row["entry"] and row["covered"] == row["branches"]
                for search in puzzles for row in search.summary["functions"]),
            sum(search.totals["calls"] for search in puzzles)]


def _measure_without(bench: Bench, names: str) -> list[float]:
    say(f"without {names}")
    off = [] if names == NOTHING else ["--without", names]
    seeds = [_measure_seed(bench, *off, "--seed", seed + 1)
             for seed in range(bench.form.mechanism_seeds)]
    return [mean(column) for column in zip(*seeds)]


def measure(bench: Bench) -> Result:
    names = [NOTHING, *_names(subjects.fdlibm(bench)), "specials,operands,structure"]
    return {"seeds": bench.form.mechanism_seeds,
            "puzzles": sum(subjects.puzzles(bench, file).search("--calls", 1).totals["entries"]
                           for file in SOURCES),
            "without": {name: _measure_without(bench, name) for name in names}}


def render(result: Result) -> list[str]:
    rows = [[name if name == NOTHING else f"`{name}`", *(f"{score:.1f}" for score in scores),
             page.count(calls)] for name, (*scores, calls) in result["without"].items()]
    return [page.table(["Switched off", f"Fdlibm's 40: branches in {FEW_CALLS:,} calls each",
                        "By default", f"Puzzles solved, of {result['puzzles']}", "Their calls"],
                       rows),
            f"The figures are means over seeds 1 to {result['seeds']}."]
