"""GSL under the release and under today's build, with the same entries for both."""

import json
import shutil
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

import ours
import release
from process import Command, Run, one_core, run
from settings import Bench


@dataclass(frozen=True)
class Side:
    bench: Bench
    archive: Path
    program: Path
    options: Command  # that choose the entries

    @property
    def corpus(self) -> Path:
        return self.program.with_name("corpus")

    def search_command(self, corpus: Path, *options: object) -> Command:
        return [self.program, "--cm", "-q", "--json", "-o", corpus, *self.options, *options]

    def fresh_search(self, corpus: Path, *options: object) -> Run:
        shutil.rmtree(corpus, ignore_errors=True)
        with one_core():
            return run(self.search_command(corpus, "-j1", *options),
                       stop_after=release.LONG_SECONDS)


def listing(program: Path, *options: object) -> list[dict[str, Any]]:
    listed = run([program, "--cm", "--list", "--json", *options])
    return list(json.loads(listed.output)["functions"])


def _entries(program: Path) -> list[str]:
    return sorted(row["key"] for row in listing(program) if row["status"] == "entry")


def _side(bench: Bench) -> Side:
    archive = release.library(bench, "gsl")
    return Side(bench, archive, ours.link(bench, [archive], bench.folder("whole") / "gsl").path, ())


@cache
def sides(bench: Bench) -> tuple[Side, Side]:
    """The release's and today's. Entries are named only if that is needed, as thousands of
    patterns take time to match."""
    old, new = _side(release.of(bench)), _side(bench)
    keys = _entries(old.program)[::bench.every]
    if keys == _entries(old.program) == _entries(new.program):
        return old, new
    options = tuple(word for key in keys for word in ("-f", key))
    return replace(old, options=options), replace(new, options=options)


@cache
def search(side: Side) -> Run:
    """The default search on one core, which several rows build on. It fills side.corpus."""
    return side.fresh_search(side.corpus)


def scope(bench: Bench) -> str:
    count = len(_entries(sides(bench)[0].program)[::bench.every])
    part = "all" if bench.every == 1 else f"one in {bench.every}"
    return f"GSL's figures are for {count:,} entries: {part} of those that {release.COMMIT} has."
