"""The budgets of each form of the benchmark, and where it works."""

import shutil
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]

# What a section measured, as it is kept in a JSON file.
Result = dict[str, Any]


@dataclass(frozen=True)
class Form:
    command: str
    sections: tuple[str, ...]  # those that run when none is named; empty for all
    seeds: int
    peer_ratio: float  # each peer's time on Fdlibm's 40, as a multiple of ours
    rate_seconds: float  # for each function whose calls a second are measured
    puzzle_seeds: int
    puzzle_seconds: float  # our --time
    puzzle_peer_seconds: float
    library_peer_seconds: float
    mechanism_seeds: int
    project_sizes: tuple[int, int]
    sampling_seconds: int  # for all of GSL's special functions
    mutants: int  # of each library
    repeats: int  # of a timed run, whose median counts


FORMS = {
    "full": Form(
        "make bench-full", (), seeds=10, peer_ratio=100, rate_seconds=2,
        puzzle_seeds=5, puzzle_seconds=2, puzzle_peer_seconds=5, library_peer_seconds=1,
        mechanism_seeds=5, project_sizes=(500, 5000), sampling_seconds=240, mutants=40,
        repeats=3),
    "quick": Form(
        "make bench", ("fdlibm40", "paper", "puzzles"), seeds=3, peer_ratio=20,
        rate_seconds=0.3,
        puzzle_seeds=1, puzzle_seconds=2, puzzle_peer_seconds=0.5, library_peer_seconds=0.1,
        mechanism_seeds=1, project_sizes=(100, 1000), sampling_seconds=20, mutants=8, repeats=1),
}


@dataclass(frozen=True)
class Bench:
    form: Form
    build: Path  # holds the product
    clang: str
    work: Path
    downloads: Path
    release: Path | None  # the first release's build folder, unless it is to be built
    rows: tuple[str, ...]  # of the section on speed; empty for all
    libraries: tuple[str, ...]  # of the section on the field; empty for all
    every: int  # that section takes one in so many of GSL's entries

    @property
    def cm_clang(self) -> str:
        return str(self.build / "bin/cm-clang")

    @property
    def cm_run(self) -> str:
        return str(self.build / "bin/cm-run")

    def is_outdated(self, built: Path) -> bool:
        """Whether an earlier cm-clang built this file."""
        tools = [Path(self.cm_clang), self.build / "lib/cm-clang/cm-pass.so"]
        return built.exists() and any(tool.stat().st_mtime > built.stat().st_mtime
                                      for tool in tools)

    def folder(self, name: str) -> Path:
        """A working folder that keeps what earlier runs built."""
        path = self.work / name
        path.mkdir(parents=True, exist_ok=True)
        return path

    def empty_folder(self, name: str) -> Path:
        shutil.rmtree(self.folder(name))
        return self.folder(name)
