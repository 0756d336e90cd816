"""Markdown for the results, and its place in the page."""

import re
import textwrap
from collections.abc import Iterable, Sequence
from math import floor, log10

from process import Failure


def figure(value: float, digits: int = 3) -> str:
    """So many significant digits, but never fewer than the whole number has."""
    decimals = digits - 1 - floor(log10(value)) if value > 0 else 0
    return f"{value:,.{max(decimals, 0)}f}"


def seconds(value: float) -> str:
    return f"{figure(value)} s"


def count(value: float) -> str:
    for size, word in (1e9, "billion"), (1e6, "million"), (1e4, "thousand"):
        if value >= size:
            return f"{figure(value / (1e3 if word == 'thousand' else size), 2)} {word}"
    return f"{value:,.0f}"


def share(part: int, whole: int) -> str:
    return f"{part:,} of {whole:,}"


def names(functions: Iterable[str]) -> str:
    return ", ".join(f"`{name}`" for name in functions) or "none"


def table(heads: Sequence[str], rows: Iterable[Sequence[object]], text_columns: int = 1) -> str:
    """The columns after the first `text_columns` hold figures, and are set to the right."""
    rule = ["---" if column < text_columns else "--:" for column in range(len(heads))]
    return "\n".join(f"| {' | '.join(map(str, row))} |" for row in [heads, rule, *rows])


def paragraph(text: str) -> str:
    return textwrap.fill(text, 100, break_long_words=False, break_on_hyphens=False)


def fill(page: str, section: str, blocks: Iterable[str]) -> str:
    """Replaces what stands between a section's markers."""
    begin, end = f"<!-- begin {section} -->", f"<!-- end {section} -->"
    content = "\n\n".join([begin, *blocks, end])
    page, found = re.subn(f"{begin}.*?{end}", lambda match: content, page, flags=re.DOTALL)
    if found != 1:
        raise Failure(f"the page needs one pair of lines '{begin}' and '{end}'")
    return page
