"""The tables in a folder, and the targets, as Markdown."""

from pathlib import Path

from . import tables, targets
from .plot import PANELS, series
from .sections import SECTIONS

# Columns that are not listed keep their own names.
HEADINGS = {
    "prove_s": "ecprove --no-verify, s",
    "prove_mib": "MiB",
    "verify_s": "ecverify, s",
    "checked_s": "the plain command, s",
    "quick_s": "ecprove verify, s",
    "avx2_s": "AVX2, s",
    "avx2_checked_s": "the plain command on AVX2, s",
    "avx2_quick_s": "ecprove verify on AVX2, s",
    "twin_s": "a like N − 1 prime, s",
    "release_s": "the release, s",
    "release_tests": "its tests",
    "guarded_s": "with the check, s",
    "unguarded_s": "without, s",
    "page_s": "the web page, s",
    "is_prime_s": "a loop of is_prime, s",
    "prove_many_s": "prove_many, s",
    "batch_s": "ecprove batch, s",
    "delay_s": "longest delay, s",
    "gmp": "quickest GMP",
    "one_thread_s": "one thread, s",
    "mpi_s": "two worker ranks, s",
    "gmp_s": "GMP, s",
    "ours_s": "ours, s",
    "exact_s": "our exact kernel, s",
    "powm_s": "mpz_powm, s",
    "test_s": "test or square root, s",
    "cornacchia_s": "Cornacchia, s",
    "division_s": "one order by one range of primes, s",
    "pari_prove_s": "primecert, s",
    "pari_verify_s": "primecertisvalid, s",
    "pari_primo_bytes": "PARI's Primo export, bytes",
}


def cell(column: str, text: str) -> str:
    if text and column.endswith(("_s", "_mib", "bytes", "digits", "bits")):
        return tables.figure(float(text))
    return f"`{text}`" if column == "name" and "*" in text else text


def table(rows: list[tables.Row]) -> str:
    """Of the memory columns, only the prover's is shown. The stages are in the page on clusters."""
    hidden = ("_mib", "_cpu_s", "_count")
    shown = [c for c in tables.columns(rows) if c in HEADINGS or not c.endswith(hidden)]
    body = ([cell(column, row.get(column, "")) for column in shown] for row in rows)
    return tables.markdown([HEADINGS.get(column, column) for column in shown], body)


def exponents(folder: Path) -> str:
    panels = [{line.name: line for line in series(folder, panel)} for panel in PANELS]
    body = (
        [name, *(f"{panel[name].exponent():.2f}" for panel in panels if name in panel)]
        for name in panels[0]
    )
    return tables.markdown(["", *(panel.title for panel in PANELS)], body)


def report(folder: Path) -> str:
    heads = ["target", "bound", "measured", "verdict"]
    parts = {"targets": tables.markdown(heads, targets.judged(folder))}
    if series(folder, PANELS[0]):
        parts["fitted exponents"] = exponents(folder)
    for name in [*SECTIONS, "runs"]:
        if rows := tables.read(folder / f"{name}.tsv"):
            parts[name] = table(rows)
    return "\n\n".join(f"## {name}\n\n{text}" for name, text in parts.items())
