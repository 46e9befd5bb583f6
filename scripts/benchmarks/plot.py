"""Time against digits on logarithmic axes, as SVG, with a power law fitted to each series."""

import math
import statistics
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from . import tables
from .sections import LONG_PROOFS, SERIES

# Shorter numbers are left out, since starting the process takes most of their time.
LEAST_DIGITS = 300

WIDTH, HEIGHT = 900, 480
PANEL_WIDTH, LEFT, TOP, BOTTOM = 360, 72, 40, 318
DIGIT_TICKS = (300, 500, 1000, 2000, 3000)
DIGIT_RANGE = (260, 3400)

# The picture has its own white background, so it reads the same on a light page and a dark one.
INK, GRID = "#1f2328", "#d8dee4"
COLOURS = ("#0072b2", "#009e73", "#cc79a7", "#d55e00", "#57606a")
MARKS = (
    "M-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0",
    "M-3.5-3.5h7v7h-7z",
    "M0-5l4.5 8h-9z",
    "M0-5l5 5-5 5-5-5z",
    "M0 5l4.5-8h-9z",
)


@dataclass(frozen=True)
class Panel:
    title: str
    column: str
    pari_function: str


PANELS = (
    Panel("Proving", "prove_s", "primecert"),
    Panel("Verifying", "verify_s", "primecertisvalid"),
)


@dataclass(frozen=True)
class Series:
    name: str
    # Its place in COLOURS and MARKS.
    style: int
    # Digits and seconds.
    points: list[tuple[float, float]]

    def fit(self) -> tuple[float, float]:
        """The least-squares slope and intercept of log time against log digits."""
        logs = [[math.log(point[axis]) for point in self.points] for axis in (0, 1)]
        return statistics.linear_regression(*logs)

    def exponent(self) -> float:
        return self.fit()[0]

    def fitted(self, digits: float) -> float:
        slope, intercept = self.fit()
        return math.exp(intercept + slope * math.log(digits))

    def span(self) -> tuple[float, float]:
        return min(self.points)[0], max(self.points)[0]


def series(folder: Path, panel: Panel) -> list[Series]:
    """The panel's series, leaving out those that cover too few sizes for a fit."""
    cm = [row for row in tables.read(folder / "cm.tsv") if row["name"] in SERIES]
    general = [
        row for name in ("ecpp", *LONG_PROOFS) for row in tables.read(folder / f"{name}.tsv")
    ]
    sources = [
        (f"Rao's test, k = {k}", [r for r in cm if r["name"].startswith(f"k{k}-")], panel.column)
        for k in (1, 3, 13)
    ]
    sources += [("our ECPP", general, panel.column), ("PARI/GP", general, f"pari_{panel.column}")]
    found = []
    for style, (name, rows, column) in enumerate(sources):
        points = [(float(row["digits"]), float(row[column])) for row in rows if column in row]
        line = Series(name, style, [point for point in points if point[0] >= LEAST_DIGITS])
        if line.points and line.span()[1] > 1.5 * line.span()[0]:
            found.append(line)
    return found


def text(x: float, y: float, words: str, anchor: str = "middle", extra: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}"{extra}>{words}</text>'


def segment(ends: list[tuple[float, float]], colour: str, width: float = 1) -> str:
    points = " ".join(f"{x:.1f},{y:.1f}" for x, y in ends)
    return f'<polyline points="{points}" stroke="{colour}" stroke-width="{width}"/>'


def mark(x: float, y: float, style: int) -> str:
    place = f"translate({x:.1f} {y:.1f})"
    return f'<path transform="{place}" d="{MARKS[style]}" fill="{COLOURS[style]}"/>'


def duration(decade: int) -> str:
    return f"{10.0 ** (decade + 3):g} ms" if decade < 0 else f"{10**decade:,} s"


def draw(panel: Panel, lines: list[Series], decades: range, left: float) -> Iterator[str]:
    def x(digits: float) -> float:
        low, high = DIGIT_RANGE
        return left + PANEL_WIDTH * math.log(digits / low) / math.log(high / low)

    def y(seconds: float) -> float:
        return BOTTOM - (BOTTOM - TOP) * (math.log10(seconds) - decades[0]) / (len(decades) - 1)

    middle = left + PANEL_WIDTH / 2
    yield text(middle, TOP - 14, panel.title, extra=' font-size="15" font-weight="bold"')
    for decade in decades:
        height = y(10.0**decade)
        yield segment([(left, height), (left + PANEL_WIDTH, height)], GRID)
        yield text(left - 8, height + 4, duration(decade), "end")
    for digits in DIGIT_TICKS:
        yield segment([(x(digits), TOP), (x(digits), BOTTOM)], GRID)
        yield text(x(digits), BOTTOM + 18, f"{digits:,}")
    yield text(middle, BOTTOM + 36, "decimal digits")

    for place, line in enumerate(reversed(lines)):
        colour = COLOURS[line.style]
        yield segment([(x(digits), y(line.fitted(digits))) for digits in line.span()], colour, 1.8)
        yield from (mark(x(digits), y(seconds), line.style) for digits, seconds in line.points)
        height = BOTTOM + 62 + 20 * place
        yield segment([(left, height), (left + 28, height)], colour, 1.8)
        yield mark(left + 14, height, line.style)
        name = line.name.replace("PARI/GP", f"PARI/GP {panel.pari_function}")
        yield text(left + 38, height + 4, name, "start")
        yield text(left + PANEL_WIDTH, height + 4, f"exponent {line.exponent():.2f}", "end")


def plot(folder: Path) -> str | None:
    """None if the folder has no series to show."""
    panels = [(panel, series(folder, panel)) for panel in PANELS]
    times = [seconds for _, lines in panels for line in lines for _, seconds in line.points]
    if not times:
        return None
    decades = range(math.floor(math.log10(min(times))), math.floor(math.log10(max(times))) + 2)
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {HEIGHT}" width="{WIDTH}"'
        f' height="{HEIGHT}" font-family="sans-serif" font-size="13" fill="{INK}" role="img">',
        "<title>Whole-process time against the number of digits, on logarithmic axes</title>",
        f'<rect width="{WIDTH}" height="{HEIGHT}" rx="8" fill="#ffffff"/>',
    ]
    for index, (panel, lines) in enumerate(panels):
        parts += draw(panel, lines, decades, LEFT + index * WIDTH / 2)
    return "\n".join([*parts, "</svg>\n"])
