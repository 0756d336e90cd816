"""The paper's 40 functions of Fdlibm: our three engines beside the peers."""

from collections.abc import Callable, Mapping
from math import ceil, log10
from statistics import mean, median

import chart
import page
import subjects
from judge import Judge
from ours import Program, Search
from peers import Afl, Campaign, LibFuzzer
from process import Failure, on_all_cores, say
from settings import Bench, Result
from target import Input, Target

DEFAULT, LIBFUZZER = "cm-clang", "libFuzzer"
ENGINES = {DEFAULT: "default", "cm-clang, paper engine": "paper",
           "cm-clang, random engine": "random"}
# The curves' points. Files' time stamps are too coarse for an earlier start.
FIRST_SECONDS, POINTS_A_DECADE = 0.01, 6


def _tool(judge: Judge, inputs: Mapping[Target, list[Input]], seconds: float, turns: int) -> Result:
    """A tool's coverage, and its history. A tool that searches one function at a time has its time
    split into that many `turns`."""
    points = max(ceil(log10(seconds / FIRST_SECONDS) * POINTS_A_DECADE), 0)
    times = [FIRST_SECONDS * 10 ** (point / POINTS_A_DECADE) for point in range(points)]
    own_times = [time / turns for time in times] + [float("inf")]
    histories = on_all_cores(lambda target: judge.history(target, inputs[target], own_times),
                             inputs)
    return {"seconds": seconds,
            "covered": {target.name: history[-1] for target, history in zip(inputs, histories)},
            "curve": list(zip([*times, seconds], map(sum, zip(*histories))))}


def _rates(targets: list[Target], search: Search) -> dict[str, float]:
    rows = [search.function(target.name) for target in targets]
    return {row["name"]: row["calls"] / row["seconds"] for row in rows}


def _sustained_rates(bench: Bench, targets: list[Target], libfuzzer: LibFuzzer) -> Result:
    """A search ends when all is covered, so only one with an open branch lasts as a peer's does.
    The two take turns, so that a slow spell of the machine falls on both."""
    program, best = subjects.fdlibm(bench), _best_known()
    seconds = bench.form.rate_seconds
    ours: dict[str, float] = {}
    theirs: dict[str, float] = {}
    for target in targets:
        if best[target.name] < int(subjects.forty_facts()[target.name]["branches"]):
            ours |= _rates([target], program.timed_search("-f", target.name, "--time", seconds))
            campaign = libfuzzer.fuzz(target, seconds, False)
            theirs[target.name] = campaign.calls / campaign.seconds
    return {"seconds": seconds, "ours": ours, "theirs": theirs}


def _engine(judge: Judge, targets: list[Target], search: Search) -> Result:
    inputs = {target: search.inputs(target) for target in targets}
    return {**_tool(judge, inputs, search.run.seconds, 1),
            "rates": _rates(targets, search)}


def _peer(judge: Judge, targets: list[Target], fuzz: Callable[[Target], Campaign]) -> Result:
    campaigns = [fuzz(target) for target in targets]
    inputs = {target: campaign.inputs for target, campaign in zip(targets, campaigns)}
    return {**_tool(judge, inputs, sum(each.seconds for each in campaigns), len(targets)),
            "rates": {target.name: each.calls / each.seconds
                      for target, each in zip(targets, campaigns)}}


def _seed(judge: Judge, targets: list[Target], program: Program, seed: int) -> Result:
    search = program.timed_search("--seed", seed)
    scores = judge.score_each({target: search.inputs(target) for target in targets})
    return {"seed": seed, "seconds": search.run.seconds,
            "claimed": sum(search.function(name)["covered"] for name in scores),
            "covered": {name: score.covered for name, score in scores.items()}}


def measure(bench: Bench) -> Result:
    program, builder = subjects.forty(bench), subjects.fdlibm_builder(bench)
    targets = program.targets()
    if missing := subjects.forty_facts().keys() - {target.name for target in targets}:
        raise Failure(f"no harness can be written for {', '.join(missing)}")
    judge = Judge(bench, builder, targets)
    libfuzzer = LibFuzzer(bench, builder, targets)
    afl = Afl(bench, subjects.forty_builder(bench), targets)
    seeds = [_seed(judge, targets, program, seed + 1) for seed in range(bench.form.seeds)]
    tools = {name: _engine(judge, targets, program.timed_search("--engine", engine))
             for name, engine in ENGINES.items()}
    our_seconds = max(tools[DEFAULT]["seconds"], median(seed["seconds"] for seed in seeds))
    each = bench.form.peer_ratio * our_seconds / len(targets)
    peers: dict[str, Callable[[Target], Campaign]] = {
        "libFuzzer, value profile": lambda target: libfuzzer.fuzz(target, each, True),
        LIBFUZZER: lambda target: libfuzzer.fuzz(target, each, False),
        "AFL++": lambda target: afl.fuzz(target, each)}
    for name, fuzz in peers.items():
        say(f"{name} has {page.seconds(each)} for each function")
        tools[name] = _peer(judge, targets, fuzz)
    branches = judge.score_each({target: [] for target in targets})
    return {"tools": tools, "seeds": seeds, "megabytes": program.peak_megabytes(),
            "sustained": _sustained_rates(bench, targets, libfuzzer),
            "branches": {name: score.branches for name, score in branches.items()}}


def _best_known() -> dict[str, int]:
    return {name: int(row["best_known"]) for name, row in subjects.forty_facts().items()}


def _short_of_best(covered: Mapping[str, int]) -> list[str]:
    return [name for name, best in _best_known().items() if covered[name] < best]


def _tools_table(result: Result) -> str:
    branches, ours = result["branches"], result["tools"][DEFAULT]
    return page.table(
        ["Tool", "Time", "Times ours", f"Branches, of {sum(branches.values())}", "Mean",
         "Functions below the best known", "Calls a second"],
        [[name, page.seconds(tool["seconds"]), page.figure(tool["seconds"] / ours["seconds"], 2),
          sum(tool["covered"].values()),
          f"{mean(tool['covered'][each] / total for each, total in branches.items()):.1%}",
          len(_short_of_best(tool["covered"])), page.count(median(tool["rates"].values()))]
         for name, tool in result["tools"].items()])


def _rates_table(result: Result) -> str:
    sustained, tools = result["sustained"], result["tools"]
    runs = {f"The {len(sustained['ours'])} functions with an open branch, for "
            f"{sustained['seconds']:g} s each": (sustained["ours"], sustained["theirs"]),
            "All 40; we stop when done": (tools[DEFAULT]["rates"], tools[LIBFUZZER]["rates"])}
    medians = {title: [median(rates.values()) for rates in pair] for title, pair in runs.items()}
    return page.table(
        ["Calls a second, on the median function", DEFAULT, "libFuzzer, no value profile", "Ratio"],
        [[title, page.count(ours), page.count(theirs), page.figure(ours / theirs, 2)]
         for title, (ours, theirs) in medians.items()])


def render(result: Result) -> list[str]:
    seeds = result["seeds"]
    complete = sum(not _short_of_best(seed["covered"]) for seed in seeds)
    return [
        _tools_table(result),
        _rates_table(result),
        page.paragraph(
            f"The default engine reaches the best known coverage of every function "
            f"({sum(_best_known().values())} branches in all) on {complete} of {len(seeds)} seeds, "
            f"in a median of {page.seconds(median(seed['seconds'] for seed in seeds))}. "
            f"Its processes together hold at most {page.figure(result['megabytes'], 2)} MB.")]


def draw(result: Result) -> str:
    return chart.draw({name: tool["curve"] for name, tool in result["tools"].items()},
                      sum(result["branches"].values()), sum(_best_known().values()))
