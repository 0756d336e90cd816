"""Scores any tool's inputs in one way: replayed on a GCC build, and counted by gcov."""

import json
import tempfile
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

from peers import Builder, Compiler
from process import Failure, on_all_cores, run, say
from settings import ROOT, Bench
from target import Input, Target, harnessed

GCC = Compiler("gcov", "gcc", ("-O0", "--coverage", "-fno-builtin", "-ffp-contract=off"))
# Far more than all of one function's inputs took while they were found.
REPLAY_SECONDS = 30


@dataclass(frozen=True)
class Score:
    covered: int
    branches: int


class Judge:
    def __init__(self, bench: Bench, builder: Builder, targets: list[Target]) -> None:
        code = builder(GCC)
        self.notes = {file.stem: file for file in code.parent.rglob("*.gcno")}
        self.folder = bench.empty_folder("gcov-programs")
        main = self.folder / "replay-main.o"
        run(["gcc", "-c", ROOT / "scripts/bench/programs/replay.c", "-o", main])
        on_all_cores(lambda target: run(["gcc", "--coverage", main,
                                         harnessed(target, code, self.folder),
                                         "-o", self.folder / target.name, "-lm"]), targets)

    def _replay(self, target: Target, inputs: list[Input], counts: str) -> None:
        """An input that crashes under GCC loses its own counts, and not those of the others."""
        try:
            run([self.folder / target.name, target.size],
                feed=b"".join(each.data for each in inputs), stop_after=REPLAY_SECONDS,
                variables={"GCOV_PREFIX": counts, "GCOV_PREFIX_STRIP": "1000"})
        except Failure as failure:
            if len(inputs) <= 1:
                say(f"an input is not counted: {failure}")
                return
            self._replay(target, inputs[::2], counts)
            self._replay(target, inputs[1::2], counts)

    def _branches(self, inputs: Mapping[Target, list[Input]],
                  sources: Iterable[str]) -> list[tuple[str, bool]]:
        """For each branch in the sources, its function and whether the inputs take it."""
        with tempfile.TemporaryDirectory(dir=self.folder) as counts:
            for target, own in inputs.items():
                self._replay(target, own, counts)
            links = [Path(counts, f"{source}.gcno") for source in sources]
            for link in links:
                link.symlink_to(self.notes[link.stem])
            reports = run(["gcov", "--json-format", "--stdout", "--branch-probabilities", *links])
        return [(line.get("function_name", ""), branch["count"] > 0)
                for report in reports.output.splitlines()
                for file in json.loads(report)["files"]
                for line in file["lines"] for branch in line["branches"]]

    def score(self, target: Target, inputs: list[Input]) -> Score:
        """A function's own branches, on its own inputs."""
        branches = self._branches({target: inputs}, [target.source.stem])
        taken = [taken for function, taken in branches if function == target.name]
        return Score(sum(taken), len(taken))

    def score_each(self, inputs: Mapping[Target, list[Input]]) -> dict[str, Score]:
        scores = on_all_cores(lambda target: self.score(target, inputs[target]), inputs)
        return {target.name: score for target, score in zip(inputs, scores)}

    def score_together(self, inputs: Mapping[Target, list[Input]]) -> Score:
        """Every branch of the code, on all inputs."""
        taken = [taken for _, taken in self._branches(inputs, self.notes)]
        return Score(sum(taken), len(taken))

    def history(self, target: Target, inputs: list[Input], times: list[float]) -> list[int]:
        """The branches covered by each of the rising `times`. Coverage never falls, so bisection
        spares gcov every stretch whose ends agree."""
        ordered = sorted(inputs, key=lambda each: each.seconds)
        lengths = [sum(each.seconds <= time for each in ordered) for time in times]
        known = {0: 0}

        def covered(at: int) -> int:
            if lengths[at] not in known:
                known[lengths[at]] = self.score(target, ordered[:lengths[at]]).covered
            return known[lengths[at]]

        def stretch(start: int, end: int) -> list[int]:
            if end - start <= 1 or covered(start) == covered(end):
                return [covered(start)] * (end - start)
            middle = (start + end) // 2
            return stretch(start, middle) + stretch(middle, end)

        last = len(times) - 1
        return stretch(0, last) + [covered(last)]
