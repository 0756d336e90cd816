"""How link time, search time and memory grow with the size of a generated project."""

import random
from pathlib import Path
from statistics import median

import ours
import page
from process import on_all_cores, peak_megabytes, run, timed
from settings import Bench, Result

GROUPS_A_FILE = 10
FUNCTIONS_A_GROUP = 5
# A type of its own, a static helper, and four entries, one of which calls into another file.
GROUP = """
struct state{n} {{ double position[3], mass; int mode; }};
double scale{previous}(double x, double y);

static double limit{n}(double x)
{{
    return x > {a} ? {a} : x < -{b} ? -{b} : x;
}}

double scale{n}(double x, double y)
{{
    if (x * {a} + y > {b} && y < {c})
        return limit{n}(x - y);
    return x == {c} ? 0 : x * y;
}}

float blend{n}(float t, int steps)
{{
    if (steps == {n} || t < 0)
        return 0;
    return t > {b} ? scale{previous}(t, steps) : t;
}}

int advance{n}(struct state{n} *state, double step)
{{
    if (state->mode != 2 || state->mass <= {c})
        return 0;
    state->position[1] += limit{n}(step / state->mass);
    return state->position[1] > {a};
}}

double largest{n}(const double *values)
{{
    double best = {b};
    for (int i = 0; i < 4; i++)
        if (values[i] > best)
            best = values[i];
    return best;
}}
"""
MEASURES = {"link_seconds": ("Link time", "s"), "link_megabytes": ("Link memory", "MB"),
            "search_seconds": ("Search time", "s"), "search_megabytes": ("Search memory", "MB")}


def _write_project(folder: Path, functions: int) -> list[Path]:
    generator = random.Random(1)
    groups = [GROUP.format(n=n, previous=max(n - GROUPS_A_FILE, 0),
                           **{name: f"{generator.uniform(1, 1000):.3f}" for name in "abc"})
              for n in range(functions // FUNCTIONS_A_GROUP)]
    for first in range(0, len(groups), GROUPS_A_FILE):
        (folder / f"part{first}.c").write_text("".join(groups[first:first + GROUPS_A_FILE]))
    return sorted(folder.glob("*.c"))


def _measure_project(bench: Bench, functions: int) -> Result:
    folder = bench.empty_folder(f"project-{functions}")
    sources = _write_project(folder, functions)
    on_all_cores(lambda source: run([bench.cm_clang, "-O2", "-c", source], folder), sources)
    program = ours.Program(folder / "search")
    link = [bench.cm_clang, *(file.with_suffix(".o") for file in sources), "-o", program.path]
    link_seconds = median(timed(link).seconds for _ in range(bench.form.repeats))
    search = program.timed_search()
    return {"functions": functions, "link_seconds": link_seconds,
            "link_megabytes": peak_megabytes(link), "search_seconds": search.run.seconds,
            "search_megabytes": program.peak_megabytes(), "totals": search.totals}


def measure(bench: Bench) -> Result:
    return {"projects": [_measure_project(bench, size) for size in bench.form.project_sizes]}


def render(result: Result) -> list[str]:
    small, large = projects = result["projects"]
    rows = [[title, *(f"{page.figure(each[key])} {unit}" for each in projects),
             f"{large[key] / small[key]:.1f}"] for key, (title, unit) in MEASURES.items()]
    rows.append(["Branches, by the search's count",
                 *(page.share(each["totals"]["covered"], each["totals"]["branches"])
                   for each in projects), ""])
    return [page.table(["Measure", *(f"{each['functions']:,} functions" for each in projects),
                        "Growth"], rows)]
