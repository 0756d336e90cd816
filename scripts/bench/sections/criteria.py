"""What --mcdc adds by llvm-cov's measure, and what --boundaries adds to exported tests."""

import json
import random
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import ours
import page
import release
import subjects
from process import CORES, on_all_cores, run
from settings import Bench, Result

COMPARISON = re.compile(r"(?<![<>=-])([<>]=?)(?![<>=])\s*((?:0x[0-9a-fA-F]+|[0-9.]+)(?![\w.]))?")
OTHER_OPERATOR = {"<": "<=", "<=": "<", ">": ">=", ">=": ">"}
# A test that reads outside an array may fail with no mutation. The first other failure settles it.
CHECK = ("make -s check 2>&1 | grep --line-buffered -vxFf failing | grep -qm1 '^not ok' "
         "&& echo noticed")


@dataclass(frozen=True)
class Mutant:
    file: Path
    line: int
    text: str


def _moved(constant: str) -> str:
    if "." in constant:
        return repr(float(constant) * (1 + 1e-6) or 1e-6)
    return hex(int(constant, 16 if "x" in constant else 10) + 1)


def _mutants_of(file: Path, line: int, text: str) -> Iterator[Mutant]:
    for found in COMPARISON.finditer(text.split("/*")[0]):
        changes = {1: OTHER_OPERATOR[found[1]]} | ({2: _moved(found[2])} if found[2] else {})
        for part, new in changes.items():
            yield Mutant(file, line, text[:found.start(part)] + new + text[found.end(part):])


def _mutants(tracefile: Path) -> Iterator[Mutant]:
    """Of the lines on which every branch is taken."""
    for record in tracefile.read_text().split("end_of_record")[:-1]:
        file = Path(re.findall(r"^SF:(.*)", record, re.M)[0])
        lines = file.read_text("latin-1").split("\n")
        counts = re.findall(r"^BRDA:(\d+),\d+,\d+,(.*)", record, re.M)
        untaken = {at for at, count in counts if count in ("0", "-")}
        for line in sorted({int(at) for at, _ in counts if at not in untaken}):
            yield from _mutants_of(file, line, lines[line - 1]) if file.suffix == ".c" else ()


def _noticed(suites: list[Path], mutant: Mutant) -> list[bool]:
    original = mutant.file.read_text("latin-1")
    lines = original.split("\n")
    lines[mutant.line - 1] = mutant.text
    try:
        mutant.file.write_text("\n".join(lines), "latin-1")
        return on_all_cores(lambda suite: bool(run(["sh", "-c", CHECK], suite, check=False).output),
                            suites)
    finally:
        mutant.file.write_text(original, "latin-1")


def _conditions(bench: Bench, program: ours.Program, report: Path, *options: str) -> Result:
    program.search("-q", *options)
    covered = run([bench.cm_run, "cover", program.path, program.corpus, "-o", report, "-q",
                   "--mcdc", "--json"])
    return dict(json.loads(covered.output)["totals"])


def _suite(bench: Bench, program: ours.Program, folder: Path, *options: str) -> Path:
    program.search("-q", *options)
    run([bench.cm_run, "export", program.path, program.corpus, "-o", folder, "-q"])
    run(["make", f"-j{len(CORES)}"], folder)
    run(["sh", "-c", "make -s check 2>&1 | grep '^not ok' >failing"], folder, check=False)
    return folder


def _row(bench: Bench, name: str, program: ours.Program) -> Result:
    folder = bench.empty_folder(f"criteria-{name}")
    conditions = [_conditions(bench, program, folder, "--mcdc"),
                  _conditions(bench, program, folder)]
    mutants = random.Random(1).sample(list(_mutants(folder / "lcov.info")), bench.form.mutants)
    suites = [_suite(bench, program, folder / "boundaries", "--boundaries"),
              _suite(bench, program, folder / "plain")]
    noticed = [_noticed(suites, mutant) for mutant in mutants]
    return {"conditions": conditions, "mutants": len(mutants),
            "noticed": [sum(column) for column in zip(*noticed)],
            "survivors": [f"{mutant.file.name}:{mutant.line}: {mutant.text.strip()}"
                          for mutant, verdicts in zip(mutants, noticed) if not verdicts[0]]}


def measure(bench: Bench) -> Result:
    erfa = ours.link(bench, [release.library(bench, "erfa")], bench.folder("criteria") / "erfa")
    return {"`libfd.a`": _row(bench, "fdlibm", subjects.fdlibm(bench)),
            "ERFA": _row(bench, "erfa", erfa)}


def render(result: Result) -> list[str]:
    return [page.table(
        ["Library", "Conditions with MC/DC", "with `--mcdc`", "Mutants noticed",
         "with `--boundaries`"],
        [[name, *(page.share(each["conditions_covered"], each["conditions"])
                  for each in reversed(row["conditions"])),
          *(page.share(each, row["mutants"]) for each in reversed(row["noticed"]))]
         for name, row in result.items()])]
