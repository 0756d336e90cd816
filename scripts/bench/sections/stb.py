"""Application code: four of the stb single-header libraries, compiled as they come."""

import ours
import page
from settings import Bench, Result

HEADERS = ["stb_truetype", "stb_perlin", "stb_image_resize", "stb_hexwave"]
# Static functions deep in the rasteriser, searched directly.
CHOSEN = {"stb_truetype": ["stbtt__ray_intersect_bezier", "stbtt__handle_clipped_edge"]}


def _row(label: str, bench: Bench, program: ours.Program, function: str | None = None) -> Result:
    choice = ["-f", function] if function else []
    search = program.timed_search(*choice)
    verdict = ours.cover(bench, program, *choice)
    return {"label": label, "claimed": search.totals, "seconds": search.run.seconds,
            "covered": verdict.covered, "branches": verdict.branches,
            "unconfirmed": verdict.unconfirmed}


def measure(bench: Bench) -> Result:
    folder, rows = bench.empty_folder("stb"), []
    for header in HEADERS:
        source = folder / f"{header}.c"
        source.write_text(f"#define {header.upper()}_IMPLEMENTATION\n#include <stb/{header}.h>\n")
        program = ours.link(bench, [source], folder / header)
        rows.append(_row(f"`{header}.h`", bench, program))
        rows += [_row(f"`-f {name}`", bench, program, name) for name in CHOSEN.get(header, [])]
    return {"rows": rows}


def render(result: Result) -> list[str]:
    return [page.table(
        ["Code", "Claims that gcov does not confirm", "Entries", "Branches by the search",
         "By gcov", "Findings", "Time"],
        [[row["label"], page.names(row["unconfirmed"]), row["claimed"]["entries"],
          page.share(row["claimed"]["covered"], row["claimed"]["branches"]),
          page.share(row["covered"], row["branches"]), row["claimed"]["findings"],
          page.seconds(row["seconds"])] for row in result["rows"]], text_columns=2)]
