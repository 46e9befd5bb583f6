"""Projects ECPP on a cluster from the tables `operations` and `jobs`. docs/cluster.md explains it.

`Batch` follows `Tuning` in prover/src/methods/ecpp/costs.rs, and must change with it."""

import math
import random
import statistics
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from pathlib import Path

from . import tables
from .costs import RANGE

CASES = ((1000, 2), (10_000, 64), (10_000, 1024), (30_000, 64), (30_000, 1024))
BITS_PER_DIGIT = math.log2(10)

# The size of the prime in the table `jobs`.
MEASURED_BITS = 1000 * BITS_PER_DIGIT
# Assumed: how fast rank 0 encodes and sends, and adds one form to the class-number sieve.
BYTES_PER_SECOND = 5e8
SECONDS_PER_FORM = 2e-9

# Up to this size a job tests eight numbers at once.
LANES, LANE_BITS = 8, 4400
# The caps on log₂ of the bound for trial division, and on the ranges that its primes are cut into.
MOST_LOG_BOUND = 30
MOST_RANGES = 16

PARALLEL = ("roots", "Cornacchia", "trial division", "tests", "curves")
SERIAL = ("rank 0: messages", "rank 0: discriminants")


@cache
def best_smooth_part(primes: int) -> float:
    """The mean of the greatest of this many draws from Dickman's distribution."""
    generator = random.Random(0)

    def draw() -> float:
        total, term = 0.0, 1.0
        while (term := term * generator.random()) > 1e-3:
            total += term
        return total

    return statistics.mean(max(draw() for _ in range(primes)) for _ in range(2000))


def smooth_share(size: float, prime: float) -> float:
    """Dickman's ρ: exact to u = 2, and a fit beyond."""
    u = max(math.log(size) / math.log(prime), 1)
    return 1 - math.log(u) if u <= 2 else 0.3069 * math.exp(-(u - 2) * (1.3 + 0.2 * u))


@cache
def supply(reach: float, prime: int) -> tuple[float, float]:
    """The orders, and the runs of Cornacchia, from the discriminants within these two bounds.

    3/π² of all D are fundamental. One with t primes meets the genus conditions once in 2^t, or
    about once in 8, and then gives 2^t/h orders, with h about √|D|/π."""
    edges = [reach * 0.8**i for i in range(int(math.log(reach, 1.25)))]
    strips = [(a, (a - b) * 3 / math.pi**2 * smooth_share(a, prime)) for a, b in pairwise(edges)]
    return sum(n * math.pi / math.sqrt(d) for d, n in strips), sum(n / 8 for _, n in strips)


@dataclass
class Batch:
    """What the search for one link asks for."""

    bits: float
    workers: int

    def __post_init__(self) -> None:
        self.spread = min(max(1 + 0.6 * math.log2(self.workers / 4), 1), 1 + self.bits / 500)
        size = self.bits * self.spread
        self.log_bound = min(max(round(math.log2(0.2 * size**2)), 10), MOST_LOG_BOUND)
        self.orders_per_prime = self.bits / (1.781 * self.log_bound)
        self.orders = 1.5 * self.spread * self.orders_per_prime
        self.ranges = min(math.ceil(2**self.log_bound / RANGE), MOST_RANGES)
        self.reach = min(max(size**2 / 25, 2e3), 8e6)
        # The search widens until the orders that it wants are not the dearest within reach.
        while supply(self.reach, 2**20)[0] < 1.25 * self.orders:
            self.reach *= 2

    def gain(self) -> float:
        return self.log_bound * best_smooth_part(round(1.5 * self.spread))


class Model:
    def __init__(self, operations: list[tables.Row], jobs: list[tables.Row]) -> None:
        self.operations = operations
        self.jobs = {row["kind"]: row for row in jobs}
        chain = self.chain(MEASURED_BITS, 2)
        # A curve costs some number of tests, and the choice of discriminants goes with the reach.
        tests = sum(self.cost("test_s", link.bits) for link in chain)
        self.tests_per_curve = float(self.jobs["build"]["seconds"]) / tests
        reach = sum(link.reach for link in chain)
        self.seconds_per_reach = float(self.jobs["(search)"]["seconds"]) / reach

    def cost(self, column: str, bits: float) -> float:
        """By the power law through the two nearest measurements."""
        points = [(float(r["digits"]) * BITS_PER_DIGIT, float(r[column])) for r in self.operations]
        pairs = list(pairwise(points))
        (x0, y0), (x1, y1) = next((pair for pair in pairs if bits <= pair[1][0]), pairs[-1])
        return y0 * math.pow(bits / x0, math.log(y1 / y0) / math.log(x1 / x0))

    @staticmethod
    def chain(bits: float, workers: int) -> list[Batch]:
        links = []
        while bits > 64:
            links.append(Batch(bits, workers))
            bits -= links[-1].gain()
        return links

    def link(self, batch: Batch) -> dict[str, float]:
        """The seconds that each stage lasts."""
        bits, workers, orders = batch.bits, batch.workers, batch.orders
        test, cornacchia = self.cost("test_s", bits), self.cost("cornacchia_s", bits)
        choices = []
        for prime in (2**i for i in range(5, 21)):
            offered, runs = supply(batch.reach, prime)
            if offered >= orders:
                choices.append((prime / math.log(prime) / 2, runs * (orders / offered) ** 2))
        roots, runs = min(choices, key=lambda choice: choice[0] * test + choice[1] * cornacchia)
        # About half of the orders are worth a test. Each wave of jobs is waited for whole.
        share = min(math.ceil(orders / 2 / workers), LANES if bits <= LANE_BITS else 1)
        waves = 1 / -math.expm1(-workers * share / batch.orders_per_prime)
        division = self.cost("division_s", bits) * 2**batch.log_bound / RANGE
        # A number travels as hexadecimal text. A Cornacchia job carries each root that it uses.
        numbers = orders * (batch.ranges + 1) + roots + min(runs, 4 * workers * roots)
        seconds = (
            math.ceil(roots / workers) * test,
            runs * cornacchia / workers,
            orders * division / workers,
            waves * share * test,
            self.tests_per_curve * test / workers,
            numbers * bits / 4 / BYTES_PER_SECOND,
            batch.reach * self.seconds_per_reach,
        )
        return dict(zip(PARALLEL + SERIAL, seconds, strict=True))

    def column(self, digits: int, workers: int) -> dict[str, str]:
        chain = self.chain(digits * BITS_PER_DIGIT, workers)
        top, links = chain[0], [self.link(batch) for batch in chain]
        stages = {stage: sum(link[stage] for link in links) for stage in links[0]}
        # The sieve visits (π/36)·|D|^1.5 forms, and its earlier, shorter runs add half as many.
        stages[SERIAL[1]] += 1.5 * math.pi / 36 * top.reach**1.5 * SECONDS_PER_FORM
        total, serial = sum(stages.values()), sum(stages[stage] for stage in SERIAL)
        return {
            "steps": tables.figure(len(chain)),
            "first step: orders": tables.figure(top.orders),
            "first step: greatest discriminant, millions": tables.figure(top.reach / 1e6),
            "first step: GB sent for trial division": tables.figure(
                top.orders * top.ranges * top.bits / 4e9
            ),
            **{stage: spoken(time) for stage, time in stages.items()},
            "**total**": spoken(total),
            "rank 0's share": f"{serial / total:.0%}",
        }


def spoken(seconds: float) -> str:
    unit, name = (3600, "h") if seconds >= 3600 else (60, "min") if seconds >= 100 else (1, "s")
    return f"{tables.figure(float(f'{seconds / unit:.2g}'))} {name}"


def projection(folder: Path) -> str | None:
    """None unless both tables are there."""
    operations, jobs = (tables.read(folder / f"{name}.tsv") for name in ("operations", "jobs"))
    if len(operations) < 2 or not jobs:
        return None
    model = Model(operations, jobs)
    columns = [model.column(*case) for case in CASES]
    heads = ["projected", *(f"{digits:,} digits, {count:,} workers" for digits, count in CASES)]
    return tables.markdown(heads, ([row, *(c[row] for c in columns)] for row in columns[0]))
