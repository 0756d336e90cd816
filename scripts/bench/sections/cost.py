"""What cm-clang costs a build, and a program that runs its own main."""

import shlex
from statistics import median

import page
import subjects
from process import Failure, run, timed
from settings import ROOT, Bench, Result

PROGRAMS = {"scalar.c": "A scalar program: adaptive steps along an orbit",
            "vector.c": "A loop that Clang vectorises: scale and clamp an array"}


def _build_seconds(bench: Bench) -> list[float]:
    """The compilers take turns, file by file, so that a slow spell falls on both."""
    main = bench.folder("cost") / "main.c"
    main.write_text("int main(void) { return 0; }\n")
    whole = [str(main), "-Wl,--whole-archive", "libfd.a", "-Wl,--no-whole-archive"]
    builds = []
    for name, compiler, flags, inputs in (("plain", bench.clang, "-O2 -g", whole),
                                          ("own", bench.cm_clang, "-O2", ["libfd.a"])):
        folder = subjects.fdlibm_sources(bench, f"cost-{name}")
        run(["make", "clean"], folder)
        commands = run(["make", "--dry-run", "--no-print-directory", f"CC={compiler}",
                        f"CFLAGS={flags}"], folder).output.replace("\\\n", " ").splitlines()
        steps = [*map(shlex.split, commands), [compiler, *inputs, "-o", "program", "-lm"]]
        builds.append([(step, folder) for step in steps])
    turns = [[timed(step, folder).seconds for step, folder in turn] for turn in zip(*builds)]
    return [sum(column) for column in zip(*turns)]


def run_seconds(bench: Bench, name: str) -> list[float]:
    programs = [bench.folder("cost") / each for each in ("plain", "own")]
    for compiler, program in zip((bench.clang, bench.cm_clang), programs):
        run([compiler, "-O2", "-ffp-contract=off", ROOT / "scripts/bench/programs" / name,
             "-o", program, "-lm"])
    turns = [[timed(["env", "CM_MAIN=1", program]) for program in programs]
             for _ in range(3 * bench.form.repeats)]
    outputs = {each.output for turn in turns for each in turn}
    if len(outputs) != 1:
        raise Failure(f"{name} prints other results when cm-clang builds it: {outputs}")
    return [median(each.seconds for each in column) for column in zip(*turns)]


def measure(bench: Bench) -> Result:
    return {"Building `libfd.a` and linking all of it": _build_seconds(bench),
            **{title: run_seconds(bench, name) for name, title in PROGRAMS.items()}}


def render(result: Result) -> list[str]:
    return [page.table(["Work", "Clang", "cm-clang", "Ratio"],
                       [[title, page.seconds(plain), page.seconds(own), f"{own / plain:.2f}"]
                        for title, (plain, own) in result.items()])]
