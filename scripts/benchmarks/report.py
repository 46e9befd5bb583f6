"""Writes the measurements in a folder as Markdown, as `layout` arranges them."""

from collections.abc import Iterator
from pathlib import Path

from . import layout, tables
from .layout import Part
from .plot import PANELS, series
from .tables import Row

# Each column for the default back end, with its counterpart for `--backend avx2`.
ON_AVX2 = {"prove_s": "avx2_s", "checked_s": "avx2_checked_s", "quick_s": "avx2_quick_s"}


def without_avx2_repeats(row: Row) -> Row:
    """Where AVX2 is the default back end, both columns time one command. The best run counts."""
    merged = dict(row)
    for default, named in ON_AVX2.items():
        if default in row and named in row:
            merged[default] = min(row[default], merged.pop(named), key=float)
    return merged


def measurements(folder: Path, section: str, runs: dict[str, Row]) -> list[Row]:
    rows = tables.read(folder / f"{section}.tsv")
    if runs.get(section, {}).get("IFMA") == "no":
        return [without_avx2_repeats(row) for row in rows]
    return rows


def cell(column: str, text: str) -> str:
    if text and column.endswith(("_s", "_mib", "bytes", "digits", "bits")):
        return tables.figure(float(text))
    return f"`{text}`" if column == "name" and "*" in text else text


def table(rows: list[Row], columns: list[str], headings: dict[str, str]) -> str:
    body = ([cell(column, row.get(column, "")) for column in columns] for row in rows)
    return tables.markdown([headings.get(column, column) for column in columns], body)


def blocks(part: Part, rows: list[Row]) -> Iterator[str]:
    """A part's heading, and then each of its tables after the line that says what it measures."""
    headings, present = layout.HEADINGS | part.headings, tables.columns(rows)
    elsewhere = {*part.omitted, *(c for extract in part.extracts for c in extract.columns)}
    # Memory is shown only where it has a heading. The stages of ECPP are in docs/cluster.md.
    details = ("_mib", "_cpu_s", "_count")
    main = [c for c in present if c not in elsewhere and (c in headings or not c.endswith(details))]
    yield from (f"### {', '.join(part.sections)}", part.about, table(rows, main, headings))
    for extract in part.extracts:
        if columns := [column for column in extract.columns if column in present]:
            having = [row for row in rows if row.keys() & columns]
            yield from (extract.about, table(having, ["name", *columns], headings))


def exponents(folder: Path) -> str:
    panels = [{line.name: line for line in series(folder, panel)} for panel in PANELS]
    body = (
        [name, *(f"{panel[name].exponent():.2f}" for panel in panels if name in panel)]
        for name in panels[0]
    )
    return tables.markdown(["", *(panel.title for panel in PANELS)], body)


def report(folder: Path) -> str:
    """The text of results.md."""
    runs = {row["section"]: row for row in tables.read(folder / "runs.tsv")}
    page, shown = [layout.OPENING], list[Row]()
    for title, parts in layout.CHAPTERS.items():
        chapter: list[str] = []
        for part in parts:
            if rows := [row for name in part.sections for row in measurements(folder, name, runs)]:
                chapter += blocks(part, part.reshape(rows))
                shown += [runs[name] for name in part.sections if name in runs]
        if parts is layout.PROOFS and series(folder, PANELS[0]):
            chapter += ["### fitted exponents", layout.EXPONENTS, exponents(folder)]
        if chapter:
            page += [f"## {title}", *chapter]
    if shown:
        page += ["## Runs", layout.RUNS, table(shown, tables.columns(shown), {})]
    return "\n\n".join(page) + "\n"
