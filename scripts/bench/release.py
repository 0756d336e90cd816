"""The first release, and real libraries as either version builds them."""

import shutil
from dataclasses import replace
from functools import cache
from pathlib import Path

from process import CORES, Failure, run
from settings import ROOT, Bench

COMMIT = "adf3cd5"
# A build or search of a whole library, on a slow machine.
LONG_SECONDS = 3 * 3600


def _build(bench: Bench) -> Path:
    folder = bench.folder(COMMIT)
    if not (folder / "Makefile").exists():
        try:
            run(["git", "-C", ROOT, "archive", "-o", folder / "sources.tar", COMMIT])
        except Failure as failure:
            raise Failure(f"this checkout lacks the commit {COMMIT}: fetch its history, or name "
                          "that commit's build folder with --release") from failure
        run(["tar", "-xf", "sources.tar"], folder)
    llvm_config = Path(shutil.which(bench.clang) or bench.clang).resolve().with_name("llvm-config")
    run(["make", f"-j{len(CORES)}", f"LLVM_CONFIG={llvm_config}"], folder)
    return folder / "build"


@cache
def of(bench: Bench) -> Bench:
    """The same benchmark with the release as its product, and working folders of its own."""
    return replace(bench, build=bench.release or _build(bench), work=bench.folder("release"))


def make_library(bench: Bench, package: str) -> Path:
    """Brings the archive up to date with its sources."""
    folder = bench.folder(package)
    run([ROOT / "scripts/library", package, folder, bench.downloads],
        variables={"CC": bench.cm_clang}, stop_after=LONG_SECONDS)
    return folder / "lib.a"


@cache
def library(bench: Bench, package: str) -> Path:
    archive = bench.folder(package) / "lib.a"
    if bench.is_outdated(archive):
        bench.empty_folder(package)
    return make_library(bench, package)
