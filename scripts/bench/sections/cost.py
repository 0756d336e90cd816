"""What cm-clang costs a build, and a program that runs its own main."""

from statistics import median

import page
import subjects
from process import Failure, run, timed
from settings import ROOT, Bench, Result

PROGRAMS = {"scalar.c": "A scalar program: adaptive steps along an orbit",
            "vector.c": "A loop that Clang vectorises: scale and clamp an array"}


def _build_seconds(bench: Bench, compiler: str, flags: str, link: list[str]) -> float:
    folder = subjects.fdlibm_sources(bench, "cost")
    run(["make", "clean"], folder)
    return (timed(["make", f"CC={compiler}", f"CFLAGS={flags}"], folder).seconds +
            timed([compiler, *link, "-o", "program", "-lm"], folder).seconds)


def _run_seconds(bench: Bench, name: str) -> list[float]:
    program = bench.folder("cost") / "program"
    outputs, seconds = set(), []
    for compiler in bench.clang, bench.cm_clang:
        run([compiler, "-O2", "-ffp-contract=off", ROOT / "scripts/bench/programs" / name,
             "-o", program, "-lm"])
        runs = [timed(["env", "CM_MAIN=1", program]) for _ in range(bench.form.repeats)]
        outputs |= {each.output for each in runs}
        seconds.append(median(each.seconds for each in runs))
    if len(outputs) != 1:
        raise Failure(f"{name} prints other results when cm-clang builds it: {outputs}")
    return seconds


def measure(bench: Bench) -> Result:
    main = bench.folder("cost") / "main.c"
    main.write_text("int main(void) { return 0; }\n")
    whole = [str(main), "-Wl,--whole-archive", "libfd.a", "-Wl,--no-whole-archive"]
    return {"Building `libfd.a` and linking all of it": [
                _build_seconds(bench, bench.clang, "-O2 -g", whole),
                _build_seconds(bench, bench.cm_clang, "-O2", ["libfd.a"])],
            **{title: _run_seconds(bench, name) for name, title in PROGRAMS.items()}}


def render(result: Result) -> list[str]:
    return [page.table(["Work", "Clang", "cm-clang", "Ratio"],
                       [[title, page.seconds(plain), page.seconds(own), f"{own / plain:.2f}"]
                        for title, (plain, own) in result.items()])]
