"""What each section measures. A section yields the rows of its table."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property

from . import ROOT, browser, costs, gmp, long_proofs, machine, package, searches, tables
from .programs import Programs, say
from .tables import Row

DATA = ROOT / "tests" / "data"

# The rows of cm-primes.tsv that PARI proves too, and that the plot shows.
SERIES = [f"k{k}-{digits}" for k in (1, 3, 13) for digits in (300, 1000, 2000)]

# The sections that each hold one long ECPP proof.
LONG_PROOFS = ["ecpp-2000", "ffdhe8192", "ecpp-3000"]

# The rows of cm-primes.tsv that are proved on every back end.
THOUSANDS = [f"k{k}-1000" for k in (1, 3, 13)]

FIELD_PRIMES = ["2^9689-1", "3*2^3912+1", "872!+1", "norm((1+I)^3041-1)"]


# Primes of structured-primes.tsv that N + 1 proves, each with a similar one that N - 1 proves.
TWINS = {
    "10^600+608*10^204-1": "10^600+57*10^204+1",
    "10^600+67*10^240-1": "10^600+45*10^240+1",
    "10^1200+10*10^540-1": "10^1200+32*10^540+1",
    "10^1200+214*10^588-1": "10^1200+480*10^588+1",
}


def j_prime(k: int) -> str:
    return f"norm(1+2*((1+sqrt(-7))/2)^{k})"


def f_prime(k: int) -> str:
    return f"norm(1-4*((1+sqrt(-15))/2)^{k})"


PUBLISHED = {f"J_{k}": j_prime(k) for k in (467, 1129, 3779, 7729)}
PUBLISHED |= {f"F_{k}": f_prime(k) for k in (123, 167, 2655, 3585)}


def data(name: str) -> dict[str, str]:
    """The numbers of a table in tests/data, by name."""
    return {row["name"]: row["N"] for row in tables.read(DATA / name)}


def short(expression: str) -> str:
    return expression if len(expression) <= 40 else expression[:37] + "..."


def structured() -> list[Row]:
    return tables.read(DATA / "structured-primes.tsv")


def general(*sizes: int) -> dict[str, str]:
    numbers = data("general-primes.tsv").items()
    return {name: n for name, n in numbers if int(name.split("-")[0]) in sizes}


@dataclass
class Bench:
    """One run of the benchmark."""

    programs: Programs
    max_digits: float
    pari_digits: int
    pari_everywhere: bool
    numbers: list[str]
    # By decimal form, so that PARI proves no number twice in a run.
    pari_results: dict[str, Row] = field(default_factory=dict)

    def each(self, numbers: dict[str, str]) -> Iterator[tuple[Row, str]]:
        """The start of a row, and the decimal form, for each number that is not too long."""
        for name, expression in numbers.items():
            decimal = self.programs.evaluate(expression)
            if len(decimal) <= self.max_digits:
                say(f"  {name}")
                yield {"name": name, "digits": str(len(decimal))}, decimal

    def ours(self, decimal: str, given: str | None = None) -> Row:
        """Proves the number, from the expression `given` if there is one, and verifies it."""
        cells = self.programs.prove(given or decimal, "--no-verify").cells("prove")
        return cells | self.programs.verify(decimal)

    def on(self, backend: str, number: str) -> Row:
        """Proves the number on a back end, if this machine has it."""
        if backend not in ["gmp", *machine.simd_backends()]:
            return {}
        return self.programs.prove(number, "--no-verify", "--backend", backend).cells(backend)

    def checked(self, decimal: str, given: str | None = None) -> Row:
        """The plain command, and `ecprove verify`: on the default back end, and on AVX2."""
        cells = self.programs.prove(given or decimal).cells("checked")
        cells |= self.programs.verify_quickly(decimal).cells("quick")
        if "avx2" in machine.simd_backends():
            avx2 = ("--backend", "avx2")
            cells |= self.programs.prove(given or decimal, *avx2).cells("avx2_checked")
            cells |= self.programs.verify_quickly(decimal, *avx2).cells("avx2_quick")
        return cells

    @cached_property
    def baselines(self) -> list[str]:
        return gmp.options(self.programs.target / "gmp")

    def on_each_backend(self, *table: str) -> Iterator[Row]:
        for backend in machine.simd_backends():
            for row in self.programs.arithmetic(*table, "--backend", backend, *self.baselines):
                parts = backend, row.get("form"), row["bits"]
                yield {"name": "-".join(filter(None, parts))} | row

    def powm(self, decimal: str) -> Row:
        """One modular exponentiation by the fastest GMP, modulo a number of this size."""
        bits = str(round(len(decimal) * math.log2(10)))
        [powm] = self.programs.arithmetic("powm", bits, *self.baselines)
        return {"powm_s": powm["gmp_s"], "gmp": powm["gmp"]}

    def pari(self, decimal: str, wanted: bool = True) -> Row:
        if len(decimal) > self.pari_digits or not (wanted or self.pari_everywhere):
            return {}
        if decimal not in self.pari_results:
            self.pari_results[decimal] = self.programs.pari(decimal)
        return self.pari_results[decimal]

    def cm(self) -> Iterator[Row]:
        """cm-primes.tsv and the published J and F primes, in decimal; three on every back end"""
        for row, n in self.each(data("cm-primes.tsv") | PUBLISHED):
            row |= self.ours(n) | self.pari(n, row["name"] in SERIES)
            if row["name"] in THOUSANDS:
                row |= self.on("avx2", n) | self.on("gmp", n) | self.checked(n)
            yield row

    def growth(self) -> Iterator[Row]:
        """k = 1, 3 and 13 at 1,000 and 2,000 digits, in alternating runs"""
        numbers = data("cm-primes.tsv")
        for k in (1, 3, 13):
            pair = list(self.each({name: numbers[name] for name in (f"k{k}-1000", f"k{k}-2000")}))
            turns = [[self.programs.prove(n, "--no-verify") for _, n in pair] for _ in range(3)]
            for (row, _), timings in zip(pair, zip(*turns, strict=True), strict=True):
                yield row | min(timings, key=lambda timing: timing.seconds).cells("prove")

    def field_primes(self) -> Iterator[Row]:
        """four primes for the finite fields test, in decimal"""
        for row, n in self.each({expression: expression for expression in FIELD_PRIMES}):
            row |= self.programs.prove(n).cells("checked")
            yield row | self.ours(n) | self.pari(n, False)

    def formulas(self) -> Iterator[Row]:
        """structured-primes.tsv from its formulas, by the plain command"""
        for given in structured():
            for row, n in self.each({short(given["N"]): given["N"]}):
                row |= self.programs.prove(given["N"], "--method", given["method"]).cells("checked")
                row |= self.programs.verify(n)
                if twin := TWINS.get(given["N"]):
                    row |= self.programs.prove(twin).cells("twin")
                yield row

    def ecpp(self) -> Iterator[Row]:
        """general-primes.tsv to 1,000 digits; there also on one thread, and on every back end"""
        for row, n in self.each(general(100, 300, 500, 1000)):
            row |= self.ours(n) | self.pari(n) | self.on("avx2", n)
            if row["name"].startswith("1000-"):
                row |= self.programs.prove(n, "--no-verify", threads=1).cells("one_thread")
                row |= self.on("gmp", n) | self.checked(n)
            yield row

    def mpi(self) -> Iterator[Row]:
        """two worker ranks beside two threads, at 1,000 digits"""
        size = max(size for size in (100, 300, 500, 1000) if size <= max(self.max_digits, 100))
        for row, n in self.each(general(size)):
            row |= self.programs.prove(n, "--no-verify").cells("prove")
            row |= self.programs.prove_on_ranks(n).cells("mpi")
            yield row | self.programs.verify(n)

    def powers(self) -> Iterator[Row]:
        """a modular exponentiation beside the quickest mpz_powm"""
        yield from self.on_each_backend("powers")

    def lanes(self) -> Iterator[Row]:
        """exponentiations to base 2 in SIMD lanes, beside the quickest mpz_powm"""
        yield from self.on_each_backend("lanes")

    def squarings(self) -> Iterator[Row]:
        """an exact modular squaring beside the quickest GMP's, from 2,000 to 1,000,000 bits"""
        yield from self.on_each_backend("squarings")

    def fermat(self) -> Iterator[Row]:
        """each bit of a Fermat test beside the quickest GMP's squaring, for six forms of number"""
        yield from self.on_each_backend("fermat", "--trials", "5")

    def rings(self) -> Iterator[Row]:
        """a multiplication in degrees 3 and 13, on every back end"""
        for backend in [*machine.simd_backends(), "gmp"]:
            for row in self.programs.arithmetic("rings", "--backend", backend):
                yield {"backend": backend} | row

    def f16253(self) -> Iterator[Row]:
        """F_16253 from its expression, beside the quickest mpz_powm of its size"""
        given = f_prime(16253)
        for row, n in self.each({"F_16253": given}):
            row |= self.powm(n) | self.on("avx2", given)
            yield row | self.ours(n, given) | self.checked(n, given)

    def j_primes(self) -> Iterator[Row]:
        """J_36397 and J_136539 from their expressions, beside the quickest mpz_powm"""
        formulas = {f"J_{k}": j_prime(k) for k in (36397, 136539)}
        for row, n in self.each(formulas):
            given = formulas[row["name"]]
            row |= self.powm(n)
            if "avx2" in machine.simd_backends():
                row |= self.programs.prove(given, "--backend", "avx2").cells("avx2_checked")
            if machine.simd_backends() != ["avx2"]:
                row |= self.programs.prove(given).cells("checked")
            row |= self.programs.verify_quickly(n).cells("quick")
            yield row | {"bytes": str(self.programs.certificate.stat().st_size)}

    def j342647(self) -> Iterator[Row]:
        """J_342647, of 103,148 digits, from its expression, killed once and resumed"""
        given = j_prime(342647)
        arguments = [given, *(["--backend", "avx2"] if "avx2" in machine.simd_backends() else [])]
        for row, n in self.each({"J_342647": given}):
            yield row | long_proofs.one_step_across_a_kill(self.programs, arguments, n)

    def search(self) -> Iterator[Row]:
        """J_n for n from 10,000 to 16,000 on one core, beside an earlier release"""
        yield from searches.beside_release(self.programs)

    def python(self) -> Iterator[Row]:
        """loops of `is_prime` in Python beside `ecprove batch`, and the delay after Ctrl-C"""
        yield from package.loops(self.programs)

    def guard(self) -> Iterator[Row]:
        """a search's test with Gerbicz and Li's check, beside one without, on every back end"""
        for backend in [*machine.simd_backends(), "gmp"]:
            # GMP's longer tests allow too few pairs for a steady figure.
            sizes = ["5000", "10000"] if backend == "gmp" else []
            for row in self.programs.arithmetic("guard", *sizes, "--backend", backend):
                yield {"name": f"{backend}-{row['form']}-{row['bits']}"} | row

    def page(self) -> Iterator[Row]:
        """the web page in Chromium beside ecverify, at 1,000 digits"""
        for row, n in self.each({"1000-1": general(1000)["1000-1"]}):
            yield row | browser.beside_ecverify(self.programs, n)

    def ecpp_2000(self) -> Iterator[Row]:
        """nextprime(3^4191), of 2,000 digits, killed once and resumed"""
        for row, n in self.each({"ecpp-2000": "nextprime(3^4191)"}):
            yield row | long_proofs.across_a_kill(self.programs, n) | self.pari(n)

    def ffdhe8192(self) -> Iterator[Row]:
        """the prime ffdhe8192 of RFC 7919, killed once and resumed"""
        yield from long_proofs.section(self.programs, "ffdhe8192", self.max_digits)

    def ecpp_3000(self) -> Iterator[Row]:
        """a random prime of 3,000 digits, killed once and resumed"""
        yield from long_proofs.section(self.programs, "ecpp-3000", self.max_digits)

    def f79023(self) -> Iterator[Row]:
        """F_79023 from its expression"""
        for row, n in self.each({"F_79023": f_prime(79023)}):
            yield row | self.ours(n, f_prime(79023))

    def operations(self) -> Iterator[Row]:
        """for the cluster's projection: single operations, to 30,000 digits"""
        yield from costs.operations(self.programs, self.max_digits)

    def jobs(self) -> Iterator[Row]:
        """for the cluster's projection: the jobs of one proof at 1,000 digits"""
        for _, n in self.each({"1000-1": general(1000)["1000-1"]}):
            yield from costs.jobs(self.programs, n)

    def given(self) -> Iterator[Row]:
        """the numbers given with --number"""
        for expression in self.numbers:
            for row, n in self.each({short(expression): expression}):
                yield row | self.ours(n, expression) | self.pari(n)


Section = Callable[[Bench], Iterable[Row]]

DEFAULT: dict[str, Section] = {
    "cm": Bench.cm,
    "growth": Bench.growth,
    "field": Bench.field_primes,
    "formulas": Bench.formulas,
    "ecpp": Bench.ecpp,
    "mpi": Bench.mpi,
    "powers": Bench.powers,
    "lanes": Bench.lanes,
    "squarings": Bench.squarings,
    "rings": Bench.rings,
    "f16253": Bench.f16253,
    "browser": Bench.page,
    "python": Bench.python,
}
ON_REQUEST: dict[str, Section] = {
    "ecpp-2000": Bench.ecpp_2000,
    "ffdhe8192": Bench.ffdhe8192,
    "ecpp-3000": Bench.ecpp_3000,
    "fermat": Bench.fermat,
    "search": Bench.search,
    "guard": Bench.guard,
    "j-primes": Bench.j_primes,
    "f79023": Bench.f79023,
    "j342647": Bench.j342647,
    "operations": Bench.operations,
    "jobs": Bench.jobs,
    "numbers": Bench.given,
}
SECTIONS = DEFAULT | ON_REQUEST
