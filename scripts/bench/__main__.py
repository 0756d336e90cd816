"""Measures cm-clang, alone and beside libFuzzer and AFL++, and writes the page of results."""

import argparse
import json
import sys
import time
from pathlib import Path
from types import ModuleType

import page
from process import Failure, say
from sections import (cost, criteria, fdlibm40, field, hazards, library, machine, mechanisms, paper,
                      puzzles, scaling, speed, stb)
from settings import FORMS, ROOT, Bench

# Each has measure(bench), which gives a Result, and render(result), which gives Markdown blocks.
SECTIONS: dict[str, ModuleType] = {
    module.__name__.removeprefix("sections."): module
    for module in (machine, field, fdlibm40, paper, puzzles, library, hazards, criteria, stb,
                   scaling, cost, speed, mechanisms)}


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="scripts/bench", description=__doc__)
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=", ".join(SECTIONS))
    parser.add_argument("--form", choices=FORMS, default="quick", help="the budgets")
    parser.add_argument("--build", type=Path, default=ROOT / "build", help="where make built")
    parser.add_argument("--clang", default="clang", help="the Clang that cm-clang runs")
    parser.add_argument("--publish", action="store_true",
                        help="write the page and chart to docs/, not beside the results")
    parser.add_argument("--no-measure", action="store_true", help="use the results that are kept")
    parser.add_argument("--release", type=Path,
                        help="the first release's build folder (default: built from git)")
    parser.add_argument("--row", action="append", default=[], choices=speed.ROWS,
                        help="measure only this row of 'speed'; repeatable")
    parser.add_argument("--library", action="append", default=[], choices=field.TITLES,
                        help="measure only this row of 'field'; repeatable")
    parser.add_argument("--every", type=int, default=1, metavar="N",
                        help="in 'speed', search only every Nth of GSL's entries")
    arguments = parser.parse_args()
    if arguments.every < 1:
        parser.error("--every needs a number from 1 up")
    for name in arguments.sections:
        if name not in SECTIONS:
            parser.error(f"there is no section '{name}': choose from {', '.join(SECTIONS)}")
    return arguments


def measure(bench: Bench, name: str, results: Path) -> bool:
    """One section's failure does not cost the results of the others."""
    say(f"measuring {name}")
    start, file = time.monotonic(), results / f"{name}.json"
    file.unlink(missing_ok=True)
    try:
        result = SECTIONS[name].measure(bench)
    except Failure as failure:
        say(f"{name} failed: {failure}")
        return False
    file.write_text(json.dumps(result, indent=1))
    print(*SECTIONS[name].render(result), sep="\n\n", end="\n\n", flush=True)
    say(f"{name} took {time.monotonic() - start:.0f} s")
    return True


def write_pages(results: Path, publish: bool) -> None:
    """In docs/ a section without results keeps its figures; elsewhere they are left out."""
    folder = ROOT / "docs" if publish else results
    pages = {name: (ROOT / "docs" / name).read_text() for name in ("benchmarks.md", "search.md")}
    for name, section in SECTIONS.items():
        file = results / f"{name}.json"
        home = "search.md" if section is mechanisms else "benchmarks.md"
        if file.exists():
            result = json.loads(file.read_text())
            pages[home] = page.fill(pages[home], name, section.render(result))
            if section is fdlibm40:
                (folder / "coverage.svg").write_text(fdlibm40.draw(result))
            if section is field:
                (folder / "field.svg").write_text(field.draw(result))
        elif not publish:
            pages[home] = page.fill(pages[home], name, ["Not measured in this run."])
    for name, text in pages.items():
        (folder / name).write_text(text)
    say(f"wrote {folder / 'benchmarks.md'}")


def main() -> int:
    arguments = parse_arguments()
    build = arguments.build.resolve()
    bench = Bench(FORMS[arguments.form], build, arguments.clang, build / "bench/work",
                  build / "bench/downloads", arguments.release and arguments.release.resolve(),
                  tuple(arguments.row), tuple(arguments.library), arguments.every)
    results = bench.build / "bench" / arguments.form
    results.mkdir(parents=True, exist_ok=True)
    chosen = {"machine", *(arguments.sections or bench.form.sections or SECTIONS)}
    if arguments.no_measure and not any(results.glob("*.json")):
        raise Failure(f"{results} holds no results: run '{bench.form.command}'")
    succeeded = [measure(bench, name, results) for name in SECTIONS
                 if name in chosen and not arguments.no_measure]
    write_pages(results, arguments.publish)
    return 0 if all(succeeded) else 1


if __name__ == "__main__":
    try:
        sys.exit(main())
    except Failure as failure:
        say(str(failure))
        sys.exit(2)
