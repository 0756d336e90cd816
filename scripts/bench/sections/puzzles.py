"""The hard branches of testsuite/puzzles/."""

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


def _cells(file: str, own: Result) -> list[object]:
    count = len(own["names"])
    times = [each for seed in own["timed"] for each in seed["seconds"].values()]
    return [f"`{file}`",
            *(page.share(min(len(seed["solved"]) for seed in own[runs]), count)
              for runs in ("default", "timed")),
            f"{median(times):.3f} s", page.share(len(own["libfuzzer"]), count)]


def render(result: Result) -> list[str]:
    seeds = len(next(iter(result["files"].values()))["default"])
    return [page.table(["Puzzles", f"Solved on the worst of {seeds} seeds",
                        f"With `--time {result['seconds']:g}`", "Median time with it",
                        f"libFuzzer in {result['peer_seconds']:g} s"],
                       [_cells(file, own) for file, own in result["files"].items()])]
