"""The paper's method and its baselines, function by function, beside the paper's own figures."""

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


def _figures(result: Result, name: str, published: dict[str, str]) -> list[float]:
    return [float(published["paper_coverme_pct"]), _percent(result["paper"][name]),
            _percent(result["avm"][name]), float(published["paper_rand_pct"]),
            _percent(result["random"][name]), float(published["paper_coverme_s"]),
            result["paper"][name]["seconds"]]


def _cells(figures: list[float]) -> list[str]:
    *percents, published_seconds, seconds = figures
    return [*(f"{percent:.1f}%" for percent in percents), f"{published_seconds:.1f} s",
            f"{seconds:.3f} s"]


def _summary(options: list[str], rows: list[Result]) -> list[str]:
    return [f"`{' '.join(options)}`",
            page.share(sum(row["covered"] for row in rows), sum(row["branches"] for row in rows)),
            f"{mean(map(_percent, rows)):.1f}%", page.seconds(sum(row["seconds"] for row in rows))]


def render(result: Result) -> list[str]:
    facts = subjects.forty_facts()
    figures = {name: _figures(result, name, published) for name, published in facts.items()}
    rows = [[f"`{name}`", facts[name]["paper_branches"], result["paper"][name]["branches"],
             *_cells(own)] for name, own in figures.items()]
    means = ["**Mean**", "", "", *_cells([mean(column) for column in zip(*figures.values())])]
    return [
        page.table(["Options", "Branches", "Mean", "Time"],
                   [_summary(options, list(result[run].values()))
                    for run, options in RUNS.items()]),
        page.table(["Function", "Branches in the paper", "Branches here", "CoverMe in the paper",
                    "`--engine paper`", "with `--local avm`", "Rand in the paper",
                    "`--engine random`", "CoverMe's time", "`--engine paper`'s time"],
                   [*rows, means])]
