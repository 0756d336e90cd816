"""Runs cm-clang's search and cm-run, through their public interfaces."""

import json
import shutil
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from process import Command, Run, one_core, peak_megabytes, run
from settings import Bench
from target import Input, Target, pack, parse_target


@dataclass(frozen=True)
class Search:
    corpus: Path
    run: Run
    summary: dict[str, Any]

    @property
    def totals(self) -> dict[str, Any]:
        return dict(self.summary["totals"])

    def function(self, name: str) -> dict[str, Any]:
        return next(row for row in self.summary["functions"] if row["name"] == name)

    def inputs(self, target: Target) -> list[Input]:
        return [Input(pack(target, file.read_text()), file.stat().st_mtime - self.run.started)
                for file in (self.corpus / target.name).glob("*.txt")]


@dataclass(frozen=True)
class Verdict:
    covered: int
    branches: int
    unconfirmed: list[str]  # functions where gcov lacks a branch that the search claims


@dataclass(frozen=True)
class Program:
    """An executable from cm-clang. Each search of it starts from an empty corpus."""
    path: Path
    options: Command = ()

    @property
    def corpus(self) -> Path:
        return self.path.with_name(f"{self.path.name}-corpus")

    def _command(self, options: Command) -> Command:
        shutil.rmtree(self.corpus, ignore_errors=True)
        return [self.path, "--cm", "--json", "-o", self.corpus, *self.options, *options]

    def search(self, *options: object) -> Search:
        ended = run(self._command(options))
        return Search(self.corpus, ended, json.loads(ended.output))

    def timed_search(self, *options: object) -> Search:
        with one_core():
            return self.search("-j1", *options)

    def peak_megabytes(self) -> float:
        return peak_megabytes(self._command(["-j1"]))

    def targets(self) -> list[Target]:
        """The entries that have branches, and that a peer's harness can call."""
        listing = json.loads(run([self.path, "--cm", "--list", "--json", *self.options]).output)
        targets = [parse_target(row["name"], row["file"], row["declaration"])
                   for row in listing["functions"]
                   if row["status"] == "entry" and row["branches"] and "@" not in row["key"]]
        return [target for target in targets if target]


def link(bench: Bench, inputs: Command, output: Path) -> Program:
    run([bench.cm_clang, "-O2", *inputs, "-o", output, "-lm"])
    return Program(output)


def cover(bench: Bench, program: Program, *options: object) -> Verdict:
    """gcov's verdict on the program's last search."""
    folder = program.path.with_name(f"{program.path.name}-coverage")
    report = json.loads(run([bench.cm_run, "cover", program.path, program.corpus, "-o", folder,
                             "--json", *options]).output)
    return Verdict(report["totals"]["covered"], report["totals"]["branches"],
                   [row["name"] for row in report["functions"] if row["unconfirmed"]])
