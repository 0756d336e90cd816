"""Whole libraries, with no harness and no option."""

import json
import shutil
from pathlib import Path

import bars
import ours
import page
import release
import suites
from process import CORES, peak_megabytes, run
from settings import Bench, Result

TITLES = {"cminpack": "cminpack", "kissfft": "kissfft", "erfa": "ERFA", "gsl": "GSL",
          "libsamplerate": "libsamplerate", "chipmunk": "Chipmunk"}
PROOF_SECONDS = 1
# Beyond this many open branches, proofs take longer than all the rest of the benchmark.
MOST_TO_PROVE = 1000
SAMPLE_SECONDS = 0.5


def _totals(bench: Bench, command: str, program: ours.Program, *options: object) -> Result:
    ended = run([bench.cm_run, command, program.path, program.corpus, "-q", "--json", *options],
                stop_after=release.LONG_SECONDS)
    return dict(json.loads(ended.output)["totals"])


def _row(bench: Bench, package: str) -> Result:
    folder = bench.folder("field")
    program = ours.link(bench, [release.library(bench, package)], folder / package)
    summary = folder / f"{package}-search.json"
    shutil.rmtree(program.corpus, ignore_errors=True)
    peak = peak_megabytes(["sh", "-c", '"$0" --cm -q --json -o "$1" >"$2"', program.path,
                           program.corpus, summary], period=SAMPLE_SECONDS,
                          stop_after=release.LONG_SECONDS)
    search = json.loads(summary.read_text())["totals"]
    proofs = None
    if search["branches"] - search["covered"] <= MOST_TO_PROVE:
        proofs = _totals(bench, "prove", program, "--time", PROOF_SECONDS)
    return {"search": search, "megabytes": peak, "proofs": proofs,
            "gcov": _totals(bench, "cover", program, "-o", folder / f"{package}-coverage"),
            "own_tests": suites.measure(bench, package)}


def measure(bench: Bench) -> Result:
    """Each row is kept once it is measured, and stays until it is measured again."""
    files: dict[str, Path] = {name: bench.folder("field") / f"{name}.json" for name in TITLES}
    for name in bench.libraries or TITLES:
        files[name].write_text(json.dumps(_row(bench, name)))
    return {name: json.loads(file.read_text()) for name, file in files.items() if file.exists()}


def _cells(name: str, row: Result) -> list[object]:
    gcov, proofs, own = row["gcov"], row["proofs"], row["own_tests"]
    return [TITLES[name], page.share(gcov["covered"], gcov["branches"]),
            f"{gcov['covered'] / gcov['branches']:.1%}", gcov["proved"] if proofs else "not asked",
            proofs["new_inputs"] if proofs else "", page.seconds(row["search"]["seconds"]),
            f"{page.figure(row['megabytes'], 2)} MB" if row["megabytes"] else "",
            row["search"]["classes"]["defect"], f"{own[0] / own[1]:.1%}" if own else ""]


def render(result: Result) -> list[str]:
    return [page.table(["Library", "Branches by gcov", "Share", "Proved", "Inputs from models",
                        f"Search, {len(CORES)} cores", "Memory", "Defects", "Its own tests"],
                       [_cells(name, row) for name, row in result.items()])]


def draw(result: Result) -> str:
    return bars.draw("Branches of whole libraries, by gcov, with no harness",
                     [bars.Bar(TITLES[name], row["gcov"]["covered"], row["gcov"]["proved"],
                               row["gcov"]["branches"], row["search"]["seconds"])
                      for name, row in result.items()])
