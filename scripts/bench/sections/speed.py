"""Speed at the scale of a library, as ratios to the first release or to Clang in the same run."""

import json
import re
import shutil
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from statistics import mean, median

import ours
import page
import release
import subjects
import whole
from process import CORES, Failure, Run, one_core, peak_megabytes, run
from sections import cost
from settings import Bench, Result

# What it measures; its unit; the reference's name and figure; today's figure.
Line = tuple[str, str, str, float, float]
OLD = release.COMMIT
SHARD_COUNTS = (4, 16)
# Memory changes slowly in a long search, and a look at every process takes a while.
SAMPLE_SECONDS = 0.05


def _forty(bench: Bench) -> Iterator[Line]:
    benches = release.of(bench), bench
    programs = [subjects.forty(each) for each in benches]
    turns = [[program.timed_search() for program in programs]
             for _ in range(3 * bench.form.repeats)]
    old, new = (median(search.run.seconds for search in column) for column in zip(*turns))
    yield "Fdlibm's 40, one core", "s", OLD, old, new
    names = [word for name in subjects.forty_facts() for word in ("-f", name)]
    old, new = (ours.cover(each, program, *names).covered
                for each, program in zip(benches, programs))
    yield "Their branches by gcov", "", OLD, old, new


def _workers(bench: Bench) -> Iterator[Line]:
    for name, each in (OLD, release.of(bench)), ("today", bench):
        program = subjects.fdlibm(each)
        turns = [(program.timed_search().run.seconds, program.search("-j2").run.seconds)
                 for _ in range(bench.form.repeats)]
        one, two = (median(column) for column in zip(*turns))
        yield f"`libfd.a` with `-j2`, {name}", "s", "`-j1`", one, two


def _vector(bench: Bench) -> Iterator[Line]:
    plain, own = cost.run_seconds(bench, "vector.c")
    yield "A loop that Clang vectorises, in `main`", "s", "Clang", plain, own


def _gsl(bench: Bench) -> Iterator[Line]:
    old, new = (whole.search(side) for side in whole.sides(bench))
    yield "GSL, default search, one core", "s", OLD, old.seconds, new.seconds


def _cover_once(side: whole.Side, corpus: Path) -> Run:
    return run([side.bench.cm_run, "cover", side.program, corpus, "-q", "--json",
                "-o", side.program.with_name("coverage")], stop_after=release.LONG_SECONDS)


def _cover(bench: Bench) -> Iterator[Line]:
    """Today's cover judges both corpora, as a stored finding can falsify the release's figures."""
    old, new = whole.sides(bench)
    for side in old, new:
        whole.search(side)
        shutil.rmtree(side.program.with_name("coverage"), ignore_errors=True)
    before, first, second = (_cover_once(side, side.corpus) for side in (old, new, new))
    yield f"`cover` of that corpus, {len(CORES)} cores", "s", OLD, before.seconds, first.seconds
    yield "`cover` again", "s", "the first run", first.seconds, second.seconds
    covered = [json.loads(each.output)["totals"]["covered"]
               for each in (_cover_once(new, old.corpus), first)]
    yield "GSL's branches by gcov", "", OLD, covered[0], covered[1]


def _memory(bench: Bench) -> Iterator[Line]:
    """A run of its own, as sampling slows it."""
    side = whole.sides(bench)[1]
    peak = peak_megabytes(side.search_command(bench.empty_folder("whole-memory"), "-j1"),
                          period=SAMPLE_SECONDS, stop_after=release.LONG_SECONDS)
    yield "Peak memory on GSL, one worker and the supervisor", "MB", "", 0, peak


@cache
def _leaf(side: whole.Side) -> tuple[str, Path, int]:
    """The first entry with a branch whose body calls nothing, and where that body opens."""
    for row in whole.listing(side.program, *side.options):
        if row["status"] != "entry" or not row["branches"]:
            continue
        text = Path(row["file"]).read_text("latin-1")
        body = re.search(rf"^(?:\w[\w *]* )?{row['name']}\s*\([^;{{]*\{{(.*?)^\}}", text,
                         re.DOTALL | re.MULTILINE)
        if body and set(re.findall(r"(\w+)\s*\(", body[1])) <= {"if", "for", "while", "return"}:
            return row["name"], Path(row["file"]), body.start(1)
    raise Failure("no entry is a leaf: choose a smaller --every")


def _changed(bench: Bench) -> Iterator[Line]:
    side = whole.sides(bench)[1]
    full, corpus = whole.search(side), bench.empty_folder("whole-changed")
    shutil.copytree(side.corpus, corpus, dirs_exist_ok=True)
    name, source, start = _leaf(side)
    original = source.read_text("latin-1")
    try:
        source.write_text(f"{original[:start]} volatile int edit = 1;{original[start:]}", "latin-1")
        release.make_library(bench, "gsl")
        with one_core():
            again = run([bench.cm_run, "search", side.archive, "-q", "--json", "-j1", "--changed",
                         "-o", corpus, *side.options], stop_after=release.LONG_SECONDS)
    finally:
        source.write_text(original, "latin-1")
        release.make_library(bench, "gsl")
    totals = json.loads(again.output)["totals"]
    if totals["kept"] == totals["entries"]:
        raise Failure(f"--changed has missed the edit of {name}")
    yield (f"`--changed` after an edit of `{name}`, with the link "
           f"({totals['entries'] - totals['kept']} searched)", "s", "a full search",
           full.seconds, again.seconds)


def _shards(bench: Bench) -> Iterator[Line]:
    """An entry's search is the same in any shard, so one run's times serve every dealing."""
    side = whole.sides(bench)[1]
    seconds = {row["key"]: row["seconds"]
               for row in json.loads(whole.search(side).output)["functions"]}
    for count in SHARD_COUNTS:
        sums = [sum(seconds[row["key"]] for row in
                    whole.listing(side.program, *side.options, "--shard", f"{index + 1}/{count}")
                    if row["status"] == "entry") for index in range(count)]
        yield f"The slowest of {count} shards of GSL", "s", "their mean", mean(sums), max(sums)


ROWS: dict[str, Callable[[Bench], Iterator[Line]]] = {
    "forty": _forty, "workers": _workers, "vector": _vector, "gsl": _gsl, "cover": _cover,
    "shards": _shards, "memory": _memory, "changed": _changed}
WITHOUT_GSL = ("forty", "workers", "vector")


def measure(bench: Bench) -> Result:
    """Each row is kept once it is measured, and stays until it is measured again."""
    folder = bench.folder(f"speed-{bench.form.command.split()[-1]}")
    for name in bench.rows or ROWS:
        row = {"lines": list(ROWS[name](bench)),
               "scope": None if name in WITHOUT_GSL else whole.scope(bench)}
        (folder / f"{name}.json").write_text(json.dumps(row))
    files = {name: folder / f"{name}.json" for name in ROWS}
    return {name: json.loads(file.read_text()) for name, file in files.items() if file.exists()}


def _cells(title: str, unit: str, reference: str, before: float, now: float) -> list[str]:
    def spell(value: float) -> str:
        return f"{page.figure(value)} {unit}" if unit else f"{value:,}"

    if not before:
        return [title, "", "", spell(now), ""]
    return [title, reference, spell(before), spell(now), f"{now / before:.3f}"]


def render(result: Result) -> list[str]:
    scopes: dict[str, list[str]] = {}
    for name, row in result.items():
        if row["scope"]:
            scopes.setdefault(row["scope"], []).append(name)
    return [page.table(["Work", "Against", "That", "This", "Ratio"],
                       [_cells(*line) for row in result.values() for line in row["lines"]], 2),
            *(page.paragraph(scope if len(scopes) == 1 else f"{page.names(names)}: {scope}")
              for scope, names in scopes.items())]
