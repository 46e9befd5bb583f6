"""The project's targets for speed, size and memory, judged from the benchmark's tables."""

import operator
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

from . import tables
from .sections import FIELD_PRIMES, PUBLISHED, TWINS, data
from .tables import Row

THOUSANDS_OF_DIGITS = (("1,000", 3322), ("2,000", 6644))

RELATIONS = {"≥": operator.ge, "≤": operator.le, "<": operator.lt, ">": operator.gt}


@dataclass(frozen=True)
class Target:
    what: str
    relation: str
    bound: float
    # It raises KeyError if the tables lack any figure that it needs.
    measure: Callable[[], float]

    def judge(self) -> list[str]:
        """The cells of its row in the report."""
        cells = [self.what, f"{self.relation} {self.bound:g}"]
        try:
            value = self.measure()
        except KeyError:
            return [*cells, "", "not measured"]
        met = RELATIONS[self.relation](value, self.bound)
        return [*cells, tables.figure(value), "met" if met else "**missed**"]


class Table:
    """A section's rows, by their first cell."""

    def __init__(self, folder: Path, section: str) -> None:
        rows = tables.read(folder / f"{section}.tsv")
        self.rows = {next(iter(row.values())): row for row in rows}
        self.run = {row["section"]: row for row in tables.read(folder / "runs.tsv")}.get(
            section, {}
        )

    def on_ifma(self, measure: Callable[[], float]) -> Callable[[], float]:
        """A figure for the default back end. It counts as not measured unless that was IFMA."""
        return lambda: {"yes": measure}[self.run.get("IFMA", "yes")]()

    def values(self, column: str, names: list[str]) -> list[float]:
        return [float(self.rows[name][column]) for name in names]

    def ratio(self, top: str, bottom: str, names: list[str]) -> Callable[[], float]:
        return lambda: sum(self.values(top, names)) / sum(self.values(bottom, names))

    def growth(self, small: str, large: str) -> Callable[[], float]:
        return lambda: float(self.rows[large]["prove_s"]) / float(self.rows[small]["prove_s"])

    def greatest(self, columns: list[str], names: list[str]) -> Callable[[], float]:
        return lambda: max(max(self.values(column, names)) for column in columns)

    def using(self, method: str, names: list[str]) -> Callable[[], float]:
        """How many certificates have a step of this kind."""
        return lambda: sum(method in self.rows[name]["methods"].split("+") for name in names)


def three(digits: int) -> list[str]:
    return [f"{digits}-{i}" for i in (1, 2, 3)]


def cm_targets(folder: Path) -> Iterator[Target]:
    cm = Table(folder, "cm")
    names = [*data("cm-primes.tsv"), *PUBLISHED]
    yield Target("CM primes proved by a `cm` step", "≥", len(names), cm.using("cm", names))
    yield Target("their peak memory, MiB", "<", 200, cm.greatest(["prove_mib"], names))
    for k, on_ifma, on_avx2 in ((1, 200, 500), (3, 80, 110), (13, 28, 14)):
        name = f"k{k}-1000"
        ratio = cm.on_ifma(cm.ratio("pari_prove_s", "prove_s", [name]))
        yield Target(f"{name}, IFMA: `primecert`'s time over ours", "≥", on_ifma, ratio)
        ratio = cm.ratio("pari_prove_s", "avx2_s", [name])
        yield Target(f"{name}, AVX2: `primecert`'s time over ours", "≥", on_avx2, ratio)
    for k in (1, 3, 13):
        growth = Table(folder, "growth").growth(f"k{k}-1000", f"k{k}-2000")
        yield Target(f"k = {k}: our time at 2,000 digits over 1,000", "≤", 7, growth)
    ratio = cm.ratio("pari_verify_s", "verify_s", ["k1-1000"])
    yield Target("k1-1000: `primecertisvalid`'s time over `ecverify`'s", "≥", 20, ratio)


def field_targets(folder: Path) -> Iterator[Target]:
    field, names = Table(folder, "field"), FIELD_PRIMES
    yield Target("primes proved by a `field` step", "≥", len(names), field.using("field", names))
    for name in names:
        seconds = field.greatest(["checked_s"], [name])
        yield Target(f"`{name}`: seconds, with the prover's own check", "<", 5, seconds)
    for name in TWINS:
        ratio = Table(folder, "formulas").ratio("checked_s", "twin_s", [name])
        yield Target(f"`{name}`: our time over a similar N − 1 prime's", "≤", 10, ratio)


def ecpp_targets(folder: Path) -> Iterator[Target]:
    ecpp, top = Table(folder, "ecpp"), three(1000)
    for digits, bound in ((100, 1), (300, 1), (500, 5), (1000, 5)):
        ratio = ecpp.ratio("pari_prove_s", "prove_s", three(digits))
        yield Target(f"ECPP, {digits:,} digits: `primecert`'s time over ours", "≥", bound, ratio)
    for digits, bound in ((300, 6), (500, 6), (1000, 5)):
        ratio = ecpp.ratio("pari_prove_s", "avx2_s", three(digits))
        what = f"ECPP on AVX2, {digits:,} digits: `primecert`'s time over ours"
        yield Target(what, "≥", bound, ratio)
    yield Target(
        "ECPP, 1,000 digits: mean steps", "≤", 100, lambda: sum(ecpp.values("steps", top)) / 3
    )
    for what, relation, least, numerator, denominator in (
        ("`primecert`'s time over ours with `--backend gmp`", "≥", 3, "pari_prove_s", "gmp_s"),
        ("one thread's time over two threads'", "≥", 1.7, "one_thread_s", "prove_s"),
        ("the size of PARI's Primo export over ours", "≥", 3, "pari_primo_bytes", "bytes"),
        ("`primecertisvalid`'s time over `ecverify`'s", ">", 1, "pari_verify_s", "verify_s"),
    ):
        ratio = ecpp.ratio(numerator, denominator, top)
        yield Target(f"ECPP, 1,000 digits: {what}", relation, least, ratio)
    peak = ecpp.greatest(["prove_mib", "gmp_mib"], top)
    yield Target("ECPP, 1,000 digits: peak memory, MiB", "<", 1024, peak)
    peak = Table(folder, "ecpp-2000").greatest(["prove_mib"], ["ecpp-2000"])
    yield Target("ECPP, 2,000 digits: peak memory, MiB", "<", 1024, peak)
    steps = Table(folder, "ecpp-2000").greatest(["steps"], ["ecpp-2000"])
    yield Target("ECPP, 2,000 digits: steps", "≤", 175, steps)
    for name in ("ffdhe8192", "ecpp-3000"):
        peak = Table(folder, name).greatest(["prove_mib", "verify_mib"], [name])
        yield Target(f"{name}: peak memory in proving or verifying, MiB", "<", 1024, peak)
    ratio = Table(folder, "mpi").ratio("mpi_s", "prove_s", top)
    yield Target("ECPP, 1,000 digits: two worker ranks' time over two threads'", "≤", 1.2, ratio)


def steepest_step(rows: list[Row], exponent: int = 2) -> float:
    """The greatest factor by which time / bits^exponent grows from one size to the next."""
    costs = [float(row["ours_s"]) / float(row["bits"]) ** exponent for row in rows]
    return max(larger / smaller for smaller, larger in pairwise(costs))


def backend_targets(folder: Path, backend: str, power: float, squaring: float) -> Iterator[Target]:
    powers, squarings = Table(folder, "powers"), Table(folder, "squarings")
    for digits, bits in THOUSANDS_OF_DIGITS:
        ratio = powers.ratio("gmp_s", "ours_s", [f"{backend}-{bits}"])
        what = f"{backend.upper()}, a modexp at {digits} digits: `mpz_powm`'s time over ours"
        yield Target(what, "≥", power, ratio)
    sizes = {2000, 1_000_000, *(int(row["bits"]) for row in squarings.rows.values())}

    def worst(least: int) -> Callable[[], float]:
        names = [f"{backend}-{bits}" for bits in sizes if bits >= least]
        return lambda: min(squarings.ratio("gmp_s", "ours_s", [name])() for name in names)

    for least, bound in ((2000, squaring), (100_000, max(squaring, 2.5))):
        what = f"an exact squaring, {least:,} to 1,000,000 bits: GMP's time over ours, at worst"
        yield Target(f"{backend.upper()}, {what}", "≥", bound, worst(least))
    yield Target(
        f"{backend.upper()}, no cliff: the steepest rise of (time / bits²) between adjacent sizes",
        "≤",
        1.25,
        lambda: steepest_step([squarings.rows[f"{backend}-{bits}"] for bits in sorted(sizes)]),
    )


def arithmetic_targets(folder: Path) -> Iterator[Target]:
    yield from backend_targets(folder, "ifma", 4, 3)
    yield from backend_targets(folder, "avx2", 2, 1.5)
    for digits, bits in THOUSANDS_OF_DIGITS:
        ratio = Table(folder, "lanes").ratio("gmp_s", "ours_s", [f"avx2-{bits}"])
        what = f"AVX2, a modexp in SIMD lanes at {digits} digits: `mpz_powm`'s time over ours"
        yield Target(what, "≥", 2.5, ratio)


def fermat_targets(folder: Path) -> Iterator[Target]:
    fermat = Table(folder, "fermat")
    sizes = sorted({20_000, 75_000, 1_000_000, *(int(row["bits"]) for row in fermat.rows.values())})

    def worst(
        slower: str, forms: list[str], least: int, most: int, backend: str = "avx2"
    ) -> Callable[[], float]:
        names = [f"{backend}-{form}-{b}" for form in forms for b in sizes if least <= b <= most]
        return lambda: min(fermat.ratio(slower, "ours_s", [name])() for name in names)

    def steepest() -> float:
        rows = [[fermat.rows[f"avx2-{form}-{bits}"] for bits in sizes] for form in every_form]
        # A row has the time for each bit.
        return max(steepest_step(form, 1) for form in rows)

    kinds = (
        ("J_n, F_n and 3·2^n + 1", ["J", "F", "proth"], 12, 25),
        ("ι = 2 + i and (1 + √−11)/2", ["gaussian", "d11"], 10, 20),
        ("a general N", ["general"], 3.3, 6.5),
    )
    every_form = [form for _, forms, _, _ in kinds for form in forms]
    for kind, forms, short, long in kinds:
        what = f"AVX2, a Fermat test, {kind}"
        ratio = worst("gmp_s", forms, 20_000, 20_000)
        yield Target(f"{what}, 20,000 bits: GMP's time over ours, at worst", "≥", short, ratio)
        ratio = worst("gmp_s", forms, 75_000, 1_000_000)
        words = f"{what}, 75,000 to 1,000,000 bits: GMP's time over ours, at worst"
        yield Target(words, "≥", long, ratio)
    what = "AVX2, a Fermat test of any form"
    yield Target(f"{what}, no cliff: the steepest rise of (time / bits²)", "≤", 1.25, steepest)
    # Each target starts at the first size at which the floating-point kernel is used.
    for backend, kind, forms, least in (
        ("avx2", "a special form", every_form[:-1], 4_500),
        ("avx2", "a general N", ["general"], 10_000),
        ("ifma", "a special form", every_form[:-1], 10_000),
    ):
        what = f"{backend.upper()}, a Fermat test of {kind}, from {least:,} bits"
        ratio = worst("exact_s", forms, least, 1_000_000, backend)
        yield Target(f"{what}: the exact kernel's time over ours, at worst", "≥", 1, ratio)


def checking_targets(folder: Path) -> Iterator[Target]:
    for what, section, names, bound in (
        ("k3-1000", "cm", ["k3-1000"], 1.7),
        ("F_16253", "f16253", ["F_16253"], 2),
        ("1,000-digit ECPP", "ecpp", three(1000), 1.2),
    ):
        table = Table(folder, section)
        ratio = table.ratio("checked_s", "prove_s", names)
        yield Target(f"{what}: the plain command's time over `--no-verify`'s", "≤", bound, ratio)
        on_ifma = table.on_ifma(table.ratio("verify_s", "quick_s", names))
        on_avx2 = table.ratio("verify_s", "avx2_quick_s", names)
        for backend, least, ratio in (("IFMA", 4, on_ifma), ("AVX2", 1.8, on_avx2)):
            words = f"{what}, {backend}: `ecverify`'s time over `ecprove verify`'s"
            yield Target(words, "≥", least, ratio)
    ratio = Table(folder, "browser").ratio("page_s", "verify_s", ["1000-1"])
    yield Target("1000-1: the web page's time over `ecverify`'s", "≤", 8, ratio)


def huge_targets(folder: Path) -> Iterator[Target]:
    ratio = Table(folder, "f16253").ratio("prove_s", "powm_s", ["F_16253"])
    yield Target("F_16253: our time over one `mpz_powm`'s", "≤", 5, ratio)
    ratio = Table(folder, "f16253").ratio("avx2_s", "powm_s", ["F_16253"])
    yield Target("F_16253, AVX2: our time over one `mpz_powm`'s", "≤", 2.5, ratio)
    peak = Table(folder, "f79023").greatest(["prove_mib", "verify_mib"], ["F_79023"])
    yield Target("F_79023: peak memory in proving or verifying, MiB", "<", 500, peak)
    for section, name, most in (
        ("f16253", "F_16253", 0.5),
        ("j-primes", "J_36397", 0.5),
        ("j-primes", "J_136539", 0.3),
    ):
        ratio = Table(folder, section).ratio("avx2_checked_s", "powm_s", [name])
        what = f"{name}, AVX2: the plain command's time over one `mpz_powm`'s"
        yield Target(what, "≤", most, ratio)
    peak = Table(folder, "j342647").greatest(["checked_mib", "quick_mib"], ["J_342647"])
    yield Target(
        "J_342647, killed and resumed: peak memory in proving or verifying, MiB", "<", 500, peak
    )


def search_targets(folder: Path) -> Iterator[Target]:
    search, what = Table(folder, "search"), "AVX2, a search of J_n for n in 10000..16000"
    yield Target(f"{what}: tests", "≤", 800, search.greatest(["tests"], ["avx2"]))
    ratio = search.ratio("release_s", "ours_s", ["avx2"])
    yield Target(f"{what}: the release's time over ours", "≥", 7, ratio)
    names = [f"avx2-{form}-{bits}" for form in ("J", "general") for bits in (10_000, 16_000)]
    percent = Table(folder, "guard").greatest(["percent"], names)
    yield Target("AVX2, the guard at 10,000 and 16,000 bits: percent, at worst", "<", 3, percent)


def python_targets(folder: Path) -> Iterator[Target]:
    python = Table(folder, "python")
    seconds = python.greatest(["is_prime_s"], ["random-64"])
    yield Target("Python, 10,000 `is_prime` calls at 64 bits: seconds", "<", 1, seconds)
    ratio = python.ratio("is_prime_s", "batch_s", ["primes-256"])
    yield Target("Python, `is_prime` on 256-bit primes: time over `ecprove batch`'s", "≤", 1, ratio)
    seconds = python.greatest(["delay_s"], ["interrupts"])
    yield Target("Python, from Ctrl-C to the end of a call: seconds, at worst", "<", 1, seconds)


def judged(folder: Path) -> list[list[str]]:
    groups = (
        cm_targets,
        field_targets,
        ecpp_targets,
        arithmetic_targets,
        fermat_targets,
        huge_targets,
        checking_targets,
        search_targets,
        python_targets,
    )
    return [target.judge() for group in groups for target in group(folder)]
