"""What a library's own tests cover of it, by gcov."""

import json
import os
from collections import Counter
from pathlib import Path

from process import CORES, run
from settings import ROOT, Bench

LONGEST_SECONDS = 3600
# Each file is one program, which is built with the helpers and run. One that fails still counts.
EACH = """for test in {tests}; do
    gcc -w {flags} "$test" {helpers} lib.a -lm -lgcov -o own-test || exit
    timeout 600 ./own-test || true
done"""
# Chipmunk's tests are in Objective-C. The rest of kissfft's need FFTW or NumPy.
COMMANDS = {
    "gsl": f"make -s -k -j{len(CORES)} check || true",
    "erfa": EACH.format(tests="src/t_erfa_c.c", flags="-Isrc", helpers=""),
    "cminpack": EACH.format(tests="examples/t*c.c", flags="-I.", helpers=""),
    "kissfft": EACH.format(tests="test/test_real.c test/twotonetest.c", flags="-I.", helpers=""),
    "libsamplerate": EACH.format(tests="$(ls tests/*_test.c | grep -v throughput)",
                                 flags="-Iinclude -DENABLE_SINC_FAST_CONVERTER",
                                 helpers="tests/util.c tests/calc_snr.c"),
}


def _counts(folder: Path, notes: list[Path]) -> list[int]:
    """A header's function counts once, however many units have a copy, as in `cm-run cover`."""
    counts: Counter[tuple[str, str, int, int]] = Counter()
    units = run(["gcov", "-b", "--json-format", "--stdout", *notes], folder)
    for unit in map(json.loads, units.output.splitlines()):
        for file in unit["files"]:
            path = os.path.normpath(Path(unit["current_working_directory"], file["file"]))
            for line in file["lines"]:
                # The lines of an included body have no function, and are each unit's own.
                place = path, line.get("function_name", unit["data_file"]), line["line_number"]
                for index, branch in enumerate(line["branches"]):
                    counts[*place, index] += branch["count"]
    return list(counts.values())


def measure(bench: Bench, package: str) -> tuple[int, int] | None:
    """The branches taken and all branches. They do not depend on cm-clang, and so are kept."""
    if package not in COMMANDS:
        return None
    kept = bench.folder("suites") / f"{package}.json"
    if not kept.exists():
        folder = bench.empty_folder(f"{package}-gcov")
        run([ROOT / "scripts/library", package, folder, bench.downloads],
            variables={"CC": "gcc", "CFLAGS": "-O0 --coverage"}, stop_after=LONGEST_SECONDS)
        members = {Path(name).stem for name in run(["ar", "t", "lib.a"], folder).output.split()}
        notes = [path for path in folder.rglob("*.gcno") if path.stem in members]
        run(["sh", "-c", COMMANDS[package]], folder, stop_after=LONGEST_SECONDS)
        counts = _counts(folder, notes)
        kept.write_text(json.dumps([sum(map(bool, counts)), len(counts)]))
    taken, branches = json.loads(kept.read_text())
    return taken, branches
