"""Measures ecprove and ecverify beside PARI/GP, on two threads each, and judges the targets.

Each section writes its own table, SECTION.tsv, so sections may be run at different times. The
report, results.md, and the plot, scaling.svg, are made from the tables in the folder. Standard
output has the report, and then each target with its verdict. A time is that of the whole process:
the best of up to nine runs, or of as many as three seconds allow."""

import argparse
import math
import sys
import tempfile
from pathlib import Path

from . import ROOT, machine, tables, targets
from .plot import plot
from .programs import Failed, Programs, say
from .projection import projection
from .report import report
from .sections import DEFAULT, ON_REQUEST, SECTIONS, Bench

FOLDER = ROOT / "docs" / "benchmarks"
PROJECTION_MARK = "<!-- scripts/benchmark writes the table between these lines -->"


def arguments() -> argparse.Namespace:
    groups = {"default sections": DEFAULT, "sections run only on request": ON_REQUEST}
    epilog = "\n\n".join(
        f"{title}:\n" + "\n".join(f"  {name:12}{run.__doc__}" for name, run in group.items())
        for title, group in groups.items()
    )
    parser = argparse.ArgumentParser(
        prog="scripts/benchmark",
        description=__doc__,
        epilog=epilog,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("sections", nargs="*", metavar="SECTION")
    add("--number", action="append", default=[], metavar="N", help="measure this prime")
    add("--report", action="store_true", help="measure nothing; report and plot what is there")
    add("--out", type=Path, default=FOLDER, metavar="DIR", help="the folder")
    add("--max-digits", type=int, default=math.inf, metavar="D", help="skip longer numbers")
    add("--pari-digits", type=int, default=1010, metavar="D", help="PARI skips longer ones (1010)")
    add("--pari-everywhere", action="store_true", help="run PARI where no target needs it, too")
    add("--programs", type=Path, metavar="DIR", help="take ecprove and ecverify from DIR")
    parsed = parser.parse_args()
    for name in parsed.sections:
        if name not in SECTIONS:
            parser.error(f"{name} is not one of the sections: {', '.join(SECTIONS)}")
    if parsed.report and (parsed.sections or parsed.number):
        parser.error("--report takes no section and no number")
    if "numbers" in parsed.sections and not parsed.number:
        parser.error("the section `numbers` needs --number")
    return parsed


def measure(bench: Bench, section: str, folder: Path) -> None:
    """Saves the table after each row, so that a failure loses none."""
    say(section)
    runs = {row["section"]: row for row in tables.read(folder / "runs.tsv")}
    runs[section] = {"section": section} | machine.description()
    rows = []
    for row in SECTIONS[section](bench):
        rows.append(row)
        tables.write(folder / f"{section}.tsv", rows)
        tables.write(folder / "runs.tsv", list(runs.values()))


def show_projection(folder: Path) -> None:
    """Prints the projection. For the project's own folder, also writes it to docs/cluster.md."""
    if table := projection(folder):
        print(f"## Projection for a cluster\n\n{table}\n")
        if folder.resolve() == FOLDER:
            page = ROOT / "docs" / "cluster.md"
            before, _, after = page.read_text(encoding="utf-8").split(PROJECTION_MARK)
            text = PROJECTION_MARK.join([before, f"\n\n{table}\n\n", after])
            page.write_text(text, encoding="utf-8")


def main() -> int:
    options = arguments()
    sections = options.sections + ["numbers"] * bool(options.number)
    if not sections and not options.report:
        sections = list(DEFAULT)
    options.out.mkdir(parents=True, exist_ok=True)
    status = 0
    with tempfile.TemporaryDirectory() as scratch:
        programs = Programs(Path(scratch), options.programs and options.programs.resolve())
        limits = options.max_digits, options.pari_digits, options.pari_everywhere
        bench = Bench(programs, *limits, options.number)
        for section in dict.fromkeys(sections):
            try:
                measure(bench, section, options.out)
            except (Failed, OSError) as failure:
                say(f"the section {section} failed: {failure}")
                status = 1
    if picture := plot(options.out):
        (options.out / "scaling.svg").write_text(picture, encoding="utf-8")
    text = report(options.out)
    (options.out / "results.md").write_text(text, encoding="utf-8")
    print(text)
    show_projection(options.out)
    heads = ["target", "bound", "measured", "verdict"]
    print(f"## Targets\n\n{tables.markdown(heads, targets.judged(options.out))}")
    return status


if __name__ == "__main__":
    sys.exit(main())
