"""NaNs and infinities that GSL's special functions return as a success: search against sampling."""

import json
import re
from pathlib import Path

import ours
import page
import release
import whole
from process import CORES, on_all_cores, run
from settings import ROOT, Bench, Result

KINDS = {"double": "d", "int": "i", "unsigned int": "i", "gsl_mode_t": "i",
         "gsl_sf_result *": "r", "gsl_sf_result_e10 *": "r"}
MODERATE = 2


def _parameters(declaration: str) -> list[tuple[str, str]] | None:
    """The kind and name of each, if it takes scalars and gives one result."""
    found = [re.fullmatch(r"(?:const )?(.*?) ?(\w+)", each.strip())
             for each in declaration[declaration.index("(") + 1:-1].split(",")]
    parameters = [(KINDS.get(each[1], ""), each[2]) for each in found if each]
    kinds = [kind for kind, _ in parameters]
    return parameters if all(kinds) and kinds.count("r") == 1 else None


def _sample(sampler: Path, name: str, parameters: list[tuple[str, str]], *words: object) -> int:
    kinds = "".join(kind for kind, _ in parameters)
    return int(run([sampler, name, kinds, *words], check=False).output or 0)


def _confirm(sampler: Path, row: Result, parameters: list[tuple[str, str]]) -> int:
    """The worst that its hazards' inputs do in Debian's build, which is GCC's."""
    worst = 0
    for hazard in sorted(row["hazards"], key=lambda hazard: not hazard["ordinary"]):
        if worst or not hazard["escapes"]:
            continue
        values = dict(re.findall(r"^(\w+) = (\S+)", Path(hazard["input"]).read_text(), re.M))
        worst = _sample(sampler, row["name"], parameters, 0,
                        *(values.get(name, 0) for _, name in parameters))
    return worst


def measure(bench: Bench) -> Result:
    folder = bench.folder("hazards")
    program = ours.link(bench, [release.library(bench, "gsl")], folder / "gsl")
    sampler = folder / "sample"
    run(["gcc", "-O2", "-D_GNU_SOURCE", ROOT / "scripts/bench/programs/sample.c", "-o", sampler,
         "-lm"])
    functions = {row["name"]: parameters for row in whole.listing(program.path)
                 if re.fullmatch(r"gsl_sf_\w+_e", row["name"])
                 and (parameters := _parameters(row["declaration"]))}
    search = program.search("--hazards", "-q", *(word for name in functions
                                                 for word in ("-f", name)))
    (folder / "search.json").write_text(json.dumps(search.summary))
    share = bench.form.sampling_seconds / len(functions)
    sampled = on_all_cores(lambda name: _sample(sampler, name, functions[name], share), functions)
    found = on_all_cores(lambda name: _confirm(sampler, search.function(name), functions[name]),
                         functions)
    return {"ours": dict(zip(functions, found)), "sampling": dict(zip(functions, sampled)),
            "seconds": search.run.seconds, "sampling_seconds": bench.form.sampling_seconds}


def render(result: Result) -> list[str]:
    ours, sampling = result["ours"], result["sampling"]
    missed = [name for name in sampling if sampling[name] and not ours[name]]
    rows = [("`--hazards`", ours, f"{page.seconds(result['seconds'])} on {len(CORES)} cores"),
            ("Random sampling", sampling, f"up to {result['sampling_seconds']} s of one core")]
    return [page.table(["Method", "Time", f"Functions, of {len(ours)}", "With moderate arguments"],
                       [[name, time, sum(map(bool, found.values())),
                         sum(each == MODERATE for each in found.values())]
                        for name, found, time in rows], 2),
            page.paragraph(f"Found by sampling alone: {page.names(missed)}.")]
