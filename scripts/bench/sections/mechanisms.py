"""What each mechanism of the default engine is worth, found by switching it off."""

import re
from statistics import mean

import page
import subjects
from ours import Program
from process import Failure, run, say
from settings import Bench, Result

NOTHING = "nothing"


def _names(program: Program) -> list[str]:
    """The search names its mechanisms when it is given one that it does not have."""
    message = run([program.path, "--cm", "--without", "?"], check=False).errors
    listed = re.search(r"needs some of (.*), not", message)
    if not listed:
        raise Failure(f"--without names no mechanisms: {message}")
    return re.findall(r"[\w-]+", listed[1])


def _measure_without(bench: Bench, name: str) -> Result:
    say(f"without {name}")
    off = [] if name == NOTHING else ["--without", name]
    seeds = range(1, bench.form.mechanism_seeds + 1)
    forty = [subjects.forty(bench).search(*off, "--seed", seed) for seed in seeds]
    library = subjects.fdlibm(bench).search(*off).totals
    puzzles = [subjects.puzzles(bench, file).search(*off, "--seed", seed)
               for file in subjects.PUZZLE_FILES for seed in seeds]
    solved = sum(row["entry"] and row["covered"] == row["branches"]
                 for search in puzzles for row in search.summary["functions"])
    return {
        "forty": [mean(sum(search.function(each)["covered"] for each in subjects.forty_facts())
                       for search in forty), mean(search.totals["calls"] for search in forty)],
        "library": [library["covered"], library["calls"]],
        "puzzles": [solved / len(seeds),
                    sum(search.totals["calls"] for search in puzzles) / len(seeds)]}


def measure(bench: Bench) -> Result:
    names = [NOTHING, *_names(subjects.fdlibm(bench))]
    return {"seeds": bench.form.mechanism_seeds,
            "without": {name: _measure_without(bench, name) for name in names}}


def render(result: Result) -> list[str]:
    rows = [[name if name == NOTHING else f"`{name}`",
             *(cell for score, calls in row.values()
               for cell in (f"{round(score, 1):,g}", page.count(calls)))]
            for name, row in result["without"].items()]
    return [page.table(["Switched off", "Fdlibm's 40: branches", "Calls", "`libfd.a`: branches",
                        "Calls", "Puzzles solved", "Calls"], rows),
            f"`libfd.a` has seed 1; the other figures are means over seeds 1 to {result['seeds']}."]
