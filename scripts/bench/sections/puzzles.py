"""The hard branches of testsuite/puzzles/."""

from collections import Counter
from pathlib import Path
from statistics import median

import page
import subjects
from judge import Judge, Score
from peers import LibFuzzer
from settings import Bench, Result


def _solved(scores: dict[str, Score]) -> list[str]:
    return [name for name, score in scores.items() if score.covered == score.branches]


def _measure_file(bench: Bench, source: Path) -> Result:
    form = bench.form
    program, builder = subjects.puzzles(bench, source), subjects.file_builder(bench, source)
    targets = program.targets()
    judge, libfuzzer = Judge(bench, builder, targets), LibFuzzer(bench, builder, targets)

    def search(*options: object) -> Result:
        ended = program.timed_search(*options)
        scores = judge.score_each({target: ended.inputs(target) for target in targets})
        return {"solved": _solved(scores),
                "seconds": {name: ended.function(name)["seconds"] for name in scores}}

    seeds = range(1, form.puzzle_seeds + 1)
    fuzzed = {target: libfuzzer.fuzz(target, form.puzzle_peer_seconds, True).inputs
              for target in targets}
    return {"names": [target.name for target in targets],
            "default": [search("--seed", seed) for seed in seeds],
            "timed": [search("--seed", seed, "--time", form.puzzle_seconds) for seed in seeds],
            "libfuzzer": _solved(judge.score_each(fuzzed))}


def measure(bench: Bench) -> Result:
    return {"seconds": bench.form.puzzle_seconds, "peer_seconds": bench.form.puzzle_peer_seconds,
            "files": {file.name: _measure_file(bench, file) for file in subjects.PUZZLE_FILES}}


def _table(result: Result, file: str) -> str:
    own = result["files"][file]
    runs = own["default"], own["timed"]
    solved = [Counter(name for seed in seeds for name in seed["solved"]) for seeds in runs]
    rows = [[f"`{name}`", *(page.share(each[name], len(own["timed"])) for each in solved),
             f"{median(seed['seconds'][name] for seed in own['timed']):.3f} s",
             "solved" if name in own["libfuzzer"] else "no"] for name in own["names"]]
    totals = ["**Solved, seed by seed**",
              *(", ".join(str(len(seed["solved"])) for seed in seeds) for seeds in runs),
              "", str(len(own["libfuzzer"]))]
    return page.table([f"`{file}`", "Seeds, by default",
                       f"Seeds, with `--time {result['seconds']:g}`", "Median time with it",
                       f"libFuzzer in {result['peer_seconds']:g} s"], [*rows, totals])


def render(result: Result) -> list[str]:
    return [_table(result, file) for file in result["files"]]
