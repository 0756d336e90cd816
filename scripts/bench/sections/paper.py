"""The paper's method and its baselines, beside the paper's own figures."""

from statistics import mean

import page
import subjects
from judge import Judge
from settings import Bench, Result

RUNS = {"paper": ["--engine", "paper"], "avm": ["--engine", "paper", "--local", "avm"],
        "random": ["--engine", "random"], "default avm": ["--local", "avm"]}


def measure(bench: Bench) -> Result:
    program = subjects.forty(bench)
    targets = program.targets()
    judge = Judge(bench, subjects.fdlibm_builder(bench), targets)
    result: Result = {}
    for run, options in RUNS.items():
        search = program.timed_search(*options)
        scores = judge.score_each({target: search.inputs(target) for target in targets})
        result[run] = {name: {"covered": score.covered, "branches": score.branches,
                              "seconds": search.function(name)["seconds"]}
                       for name, score in scores.items()}
    return result


def _percent(row: Result) -> float:
    return float(100 * row["covered"] / row["branches"])


def _summary(options: list[str], rows: list[Result]) -> list[str]:
    return [f"`{' '.join(options)}`",
            page.share(sum(row["covered"] for row in rows), sum(row["branches"] for row in rows)),
            f"{mean(map(_percent, rows)):.1f}%", page.seconds(sum(row["seconds"] for row in rows))]


def render(result: Result) -> list[str]:
    facts = subjects.forty_facts().values()
    published = {run: f"{mean(float(each[column]) for each in facts):.1f}%"
                 for run, column in (("paper", "paper_coverme_pct"), ("random", "paper_rand_pct"))}
    return [page.table(["Options", "Branches", "Mean", "Time", "Mean in the paper"],
                       [[*_summary(options, list(result[run].values())), published.get(run, "")]
                        for run, options in RUNS.items()])]
