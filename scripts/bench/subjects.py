"""The code that several sections search: Fdlibm and the puzzles, as each compiler builds them."""

import csv
import re
import shutil
from functools import cache
from pathlib import Path

import ours
from ours import Program
from peers import Builder, Compiler
from process import CORES, run
from settings import ROOT, Bench

PUZZLE_FILES = [ROOT / "testsuite/puzzles" / name for name in ("puzzles.c", "more.c")]


def forty_facts() -> dict[str, dict[str, str]]:
    """The table of the paper's 40 functions, by name."""
    with (ROOT / "testsuite/libm/fdlibm40.tsv").open() as table:
        return {row["function"]: row for row in csv.DictReader(table, delimiter="\t")}


def fdlibm_sources(bench: Bench, name: str) -> Path:
    """A copy of Fdlibm's make project, with whatever an earlier run built in it."""
    original, copy = bench.folder("fdlibm-sources"), bench.folder(f"fdlibm-{name}")
    if not (original / "Makefile").exists():
        run([ROOT / "testsuite/libm/unpack", original])
    if not (copy / "Makefile").exists():
        shutil.copytree(original, copy, dirs_exist_ok=True)
    return copy


def fdlibm_builder(bench: Bench, *settings: str) -> Builder:
    def build(compiler: Compiler) -> Path:
        folder = fdlibm_sources(bench, compiler.name)
        run(["make", f"-j{len(CORES)}", f"CC={compiler.command}",
             f"CFLAGS={' '.join(compiler.flags)}", *settings],
            folder, variables=compiler.variables)
        return folder / "libfd.a"
    return build


@cache
def fdlibm(bench: Bench) -> Program:
    archive = fdlibm_sources(bench, "cm-clang") / "libfd.a"
    if bench.is_outdated(archive):
        run(["make", "clean"], archive.parent)
    fdlibm_builder(bench)(Compiler("cm-clang", bench.cm_clang, ("-O2",)))
    return ours.link(bench, [archive], archive.with_name("search"))


def forty(bench: Bench) -> Program:
    return Program(fdlibm(bench).path, [word for name in forty_facts() for word in ("-f", name)])


def forty_builder(bench: Bench) -> Builder:
    """For AFL++'s slow compilers: only the members that the 40 need in a build by Clang."""
    folder = fdlibm(bench).path.parent
    trace = run(["ld", "-r", "-t", "-t", *(f"--undefined={name}" for name in forty_facts()),
                 "libfd.a", "-o", "forty.joined"], folder).output
    members = set(re.findall(r"\(libfd\.a\)(\S+)", trace))
    objects = [str(file.relative_to(folder)) for file in folder.rglob("*.o")
               if file.name in members]
    return fdlibm_builder(bench, f"OBJS={' '.join(objects)}")


@cache
def puzzles(bench: Bench, source: Path) -> Program:
    return ours.link(bench, [source], bench.folder("puzzles") / source.stem)


def file_builder(bench: Bench, source: Path) -> Builder:
    def build(compiler: Compiler) -> Path:
        output = bench.folder(f"{source.stem}-{compiler.name}") / f"{source.stem}.o"
        run([compiler.command, *compiler.flags, "-c", source, "-o", output],
            variables=compiler.variables)
        return output
    return build
