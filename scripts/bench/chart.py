"""Coverage against time, as SVG. It brings its own background, so it reads on any page."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from html import escape
from math import ceil, floor, log10

from page import seconds

WIDTH, HEIGHT = 820, 440
LEFT, RIGHT, TOP, BOTTOM = 64, 560, 56, 384
LABEL_HEIGHT = 34
INK, FAINT, GRID, PAPER = "#1f2328", "#59636e", "#e1e4e8", "#ffffff"
# Okabe and Ito's colours, which readers with colour blindness can tell apart.
COLOURS = ["#0072b2", "#56b4e9", "#7f7f7f", "#d55e00", "#e69f00", "#009e73"]

Curve = Sequence[Sequence[float]]  # pairs of seconds and branches


@dataclass(frozen=True)
class Axes:
    first_decade: int
    last_decade: int
    branches: int

    def x(self, time: float) -> float:
        decades = self.last_decade - self.first_decade
        return LEFT + (RIGHT - LEFT) * max(log10(time) - self.first_decade, 0) / decades

    def y(self, covered: float) -> float:
        return BOTTOM - (BOTTOM - TOP) * covered / self.branches


def text(x: float, y: float, words: str, style: str = "", colour: str = FAINT) -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" fill="{colour}" {style}>{escape(words)}</text>'


def _path(steps: str, colour: str, style: str = "") -> str:
    return f'<path d="{steps}" fill="none" stroke="{colour}" {style}/>'


def _frame(axes: Axes, best_known: int) -> Iterator[str]:
    for decade in range(axes.first_decade, axes.last_decade + 1):
        x = axes.x(10.0 ** decade)
        yield _path(f"M{x:.1f} {TOP}V{BOTTOM}", GRID)
        yield text(x, BOTTOM + 18, f"{10.0 ** decade:g} s", 'text-anchor="middle"')
    for covered in range(0, axes.branches, 200):
        yield _path(f"M{LEFT} {axes.y(covered):.1f}H{RIGHT}", GRID)
        yield text(LEFT - 8, axes.y(covered) + 4, str(covered), 'text-anchor="end"')
    best = axes.y(best_known)
    yield _path(f"M{LEFT} {best:.1f}H{RIGHT}", FAINT, 'stroke-dasharray="2 4"')
    yield text(LEFT + 6, best - 6, f"best known: {best_known}")
    yield text((LEFT + RIGHT) / 2, BOTTOM + 42,
               "time for all 40 functions on one core (log scale)", 'text-anchor="middle"')
    yield text(20, 28, f"Branches covered in Fdlibm's 40 functions, of {axes.branches}, by gcov",
               'font-size="16" font-weight="bold"', INK)


def _curve(axes: Axes, curve: Curve, colour: str) -> Iterator[str]:
    points = [(axes.x(time), axes.y(covered)) for time, covered in curve]
    steps = "M" + "L".join(f"{x:.1f} {y:.1f}" for x, y in points)
    yield _path(steps, colour, 'stroke-width="2.5" stroke-linejoin="round"')
    yield f'<circle cx="{points[-1][0]:.1f}" cy="{points[-1][1]:.1f}" r="4" fill="{colour}"/>'


def _label(place: int, name: str, curve: Curve, colour: str) -> Iterator[str]:
    y = TOP + 12 + place * (LABEL_HEIGHT + 10)
    time, covered = curve[-1]
    yield _path(f"M{RIGHT + 18} {y - 4}h20", colour, 'stroke-width="4"')
    yield text(RIGHT + 46, y, name, 'font-weight="bold"', INK)
    yield text(RIGHT + 46, y + 17, f"{covered} in {seconds(time)}")


def draw(curves: Mapping[str, Curve], branches: int, best_known: int) -> str:
    times = [time for curve in curves.values() for time, covered in curve if covered]
    axes = Axes(floor(log10(min(times))), ceil(log10(max(times))), branches)
    colours = dict(zip(curves, COLOURS))
    parts = [f'<rect width="{WIDTH}" height="{HEIGHT}" rx="8" fill="{PAPER}"/>',
             *_frame(axes, best_known)]
    for name in reversed(list(curves)):
        parts += _curve(axes, curves[name], colours[name])
    for place, name in enumerate(sorted(curves, key=lambda name: -curves[name][-1][1])):
        parts += _label(place, name, curves[name], colours[name])
    return "\n".join([
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{HEIGHT}" '
        f'viewBox="0 0 {WIDTH} {HEIGHT}" font-family="sans-serif" font-size="13" role="img">',
        "<title>Branch coverage against time, for cm-clang, libFuzzer and AFL++</title>",
        *parts, "</svg>\n"])
