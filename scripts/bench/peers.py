"""libFuzzer and AFL++, each with the settings that suit functions of a few numbers."""

import itertools
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from process import Failure, end_leftovers, on_all_cores, one_core, run
from settings import Bench
from target import Input, Target, harnessed


@dataclass(frozen=True)
class Compiler:
    name: str  # of its folders
    command: str
    flags: tuple[str, ...]
    variables: Mapping[str, str] = field(default_factory=dict)


# Gives the archive or object of the code under test, as a compiler builds it.
Builder = Callable[[Compiler], Path]


@dataclass(frozen=True)
class Campaign:
    inputs: list[Input]
    calls: int
    seconds: float


OPTIMISED = ("-O2", "-fno-builtin", "-ffp-contract=off")
# One build has both: AFL++ 4.04c runs the main executable for CmpLog too, whatever -c names.
AFL_COMPILER = Compiler("afl", "afl-clang-fast", OPTIMISED,
                        dict.fromkeys(["AFL_QUIET", "AFL_LLVM_LAF_ALL", "AFL_LLVM_CMPLOG"], "1"))
# With these AFL++ takes the system as it is, and stays on the core that it was given.
AFL_VARIABLES = dict.fromkeys(
    ["AFL_SKIP_CPUFREQ", "AFL_I_DONT_CARE_ABOUT_MISSING_CRASHES", "AFL_NO_AFFINITY", "AFL_NO_UI",
     "AFL_DISABLE_TRIM", "AFL_FAST_CAL"], "1")
# Less than this is gone before a fuzzer has started.
LEAST_SECONDS = 0.05
# A fuzzer that had no time to start gets twice as much, until it has had this.
START_SECONDS = 5


def _link(bench: Bench, compiler: Compiler, builder: Builder,
          targets: list[Target]) -> dict[str, Path]:
    """An executable for each function, so that none pays for the counters of the others."""
    code, folder = builder(compiler), bench.empty_folder(f"{compiler.name}-programs")

    def link(target: Target) -> tuple[str, Path]:
        run([compiler.command, "-fsanitize=fuzzer", harnessed(target, code, folder),
             "-o", folder / target.name, "-lm"], variables=compiler.variables)
        return target.name, folder / target.name

    return dict(on_all_cores(link, targets))


def _seeded_folder(bench: Bench, target: Target) -> Path:
    folder = bench.empty_folder("campaign")
    (folder / "seeds").mkdir()
    (folder / "seeds/zeros").write_bytes(bytes(target.size))
    return folder


def _inputs(files: Iterable[Path], target: Target, started: float) -> list[Input]:
    """The seed is older than the run, so it counts from the fuzzer's first find."""
    times = {file: file.stat().st_mtime - started for file in files}
    first = min((time for time in times.values() if time > 0), default=0)
    return [Input(file.read_bytes()[:target.size], max(time, first))
            for file, time in times.items() if file.stat().st_size >= target.size]


class LibFuzzer:
    def __init__(self, bench: Bench, builder: Builder, targets: list[Target]) -> None:
        compiler = Compiler("libfuzzer", bench.clang, (*OPTIMISED, "-fsanitize=fuzzer-no-link"))
        self.bench = bench
        self.programs = _link(bench, compiler, builder, targets)

    def fuzz(self, target: Target, seconds: float, value_profile: bool) -> Campaign:
        """A crash or a hang ends libFuzzer, so it starts again while there is time left."""
        folder = _seeded_folder(self.bench, target)
        runs, seeds = [], itertools.count(1)
        left = max(seconds, LEAST_SECONDS)
        while left >= LEAST_SECONDS:
            with one_core():
                runs.append(run(
                    [self.programs[target.name], "seeds", f"-seed={next(seeds)}",
                     f"-max_len={target.size}", "-len_control=0", "-reduce_inputs=0", "-reload=0",
                     "-timeout=1", "-verbosity=0", "-print_funcs=0", "-print_final_stats=1",
                     f"-use_value_profile={int(value_profile)}"],
                    folder, stop_after=left, check=False))
            left -= runs[-1].seconds
        counts = re.findall(r"number_of_executed_units: (\d+)", "".join(r.errors for r in runs))
        if not counts and seconds < START_SECONDS:
            return self.fuzz(target, 2 * max(seconds, LEAST_SECONDS), value_profile)
        if not counts:
            raise Failure(f"libFuzzer did not run {target.name}:\n{runs[-1].errors}")
        return Campaign(_inputs((folder / "seeds").iterdir(), target, runs[0].started),
                        sum(map(int, counts)), sum(each.seconds for each in runs))


class Afl:
    """Its driver for libFuzzer's harnesses is persistent, with inputs in shared memory."""

    def __init__(self, bench: Bench, builder: Builder, targets: list[Target]) -> None:
        self.bench = bench
        self.programs = _link(bench, AFL_COMPILER, builder, targets)

    def fuzz(self, target: Target, seconds: float) -> Campaign:
        folder, program = _seeded_folder(self.bench, target), self.programs[target.name]
        with one_core():
            ended = run(["afl-fuzz", "-i", "seeds", "-o", "out", "-s", 1, "-D",
                         "-g", target.size, "-G", target.size, "-c", program, "-l", "2AT",
                         "--", program], folder, variables=AFL_VARIABLES,
                        stop_after=seconds, check=False)
        # AFL++ leaves its stopped CmpLog process behind.
        end_leftovers(program)
        statistics = folder / "out/default/fuzzer_stats"
        if not statistics.exists() and seconds < START_SECONDS:
            return self.fuzz(target, 2 * max(seconds, LEAST_SECONDS))
        if not statistics.exists():
            raise Failure(f"AFL++ did not run {target.name}:\n{ended.output[-2000:]}")
        calls = re.findall(r"execs_done\s*: (\d+)", statistics.read_text())[0]
        return Campaign(_inputs(folder.glob("out/default/queue/id*"), target, ended.started),
                        int(calls), ended.seconds)
