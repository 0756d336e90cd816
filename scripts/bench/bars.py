"""Shares of branches, as SVG in the style of chart.py."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from chart import COLOURS, GRID, INK, PAPER, WIDTH, text
from page import seconds

LEFT, RIGHT, TOP, PITCH, THICKNESS = 120, 560, 48, 32, 20
PARTS = {"covered": COLOURS[0], "proved unreachable": COLOURS[4], "open": GRID}


@dataclass(frozen=True)
class Bar:
    name: str
    covered: int
    proved: int
    branches: int
    seconds: float


def _box(x: float, y: float, width: float, height: float, colour: str) -> str:
    return f'<rect x="{x:.1f}" y="{y:.1f}" width="{width:.1f}" height="{height}" fill="{colour}"/>'


def _bar(y: float, bar: Bar) -> Iterator[str]:
    ends = bar.covered, bar.covered + bar.proved, bar.branches
    for end, colour in reversed(list(zip(ends, PARTS.values()))):
        yield _box(LEFT, y, (RIGHT - LEFT) * end / bar.branches, THICKNESS, colour)
    yield text(LEFT - 10, y + 15, bar.name, 'text-anchor="end" font-weight="bold"', INK)
    yield text(RIGHT + 12, y + 15, f"{bar.covered / bar.branches:.1%} of {bar.branches:,} "
               f"covered in {seconds(bar.seconds)}")


def draw(title: str, bars: Sequence[Bar]) -> str:
    bottom = TOP + PITCH * len(bars)
    height = bottom + 34
    parts = [f'<rect width="{WIDTH}" height="{height}" rx="8" fill="{PAPER}"/>',
             text(20, 28, title, 'font-size="16" font-weight="bold"', INK)]
    for place, bar in enumerate(sorted(bars, key=lambda bar: -bar.covered / bar.branches)):
        parts += _bar(TOP + PITCH * place, bar)
    for place, (name, colour) in enumerate(PARTS.items()):
        x = LEFT + 170 * place
        parts += _box(x, bottom + 4, 14, 14, colour), text(x + 20, bottom + 16, name)
    return "\n".join([
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}" '
        f'viewBox="0 0 {WIDTH} {height}" font-family="sans-serif" font-size="13" role="img">',
        f"<title>{title}</title>", *parts, "</svg>\n"])
