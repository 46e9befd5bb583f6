"""Projects ECPP on a cluster from measured proofs. docs/cluster.md explains it.

`Link` follows `Tuning` in prover/src/methods/ecpp/costs.rs and `smooth_parts` in trial.rs, and
must change with them. It says how each count and time grows, and one measured proof fixes the
constant factors."""

import math
from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

from . import tables
from .long_proofs import profile
from .programs import THREADS
from .tables import Row

CASES = ((10_000, 64), (10_000, 1024), (30_000, 64), (30_000, 1024))
BITS_PER_DIGIT = math.log2(10)

# The sections whose rows may have a profile, and the size of the prime in the table `jobs`.
PROFILED = ("ecpp-2000", "ffdhe8192", "ecpp-3000")
JOBS_DIGITS = 1000

# Assumed: how fast a rank encodes and sends.
BYTES_PER_SECOND = 5e8
# The mean number of rounds in a link.
ROUNDS = 1.5
# A remainder tree's cost for each bit of the orders, divided by the cost of reducing one bit of the
# product of the primes.
TREE_OVER_FOLD = 40

STAGES = {
    "sieve": "class numbers",
    "roots": "roots",
    "cornacchia": "Cornacchia",
    "division": "trial division",
    "tests": "tests",
    "curves": "curves and their checks",
    "search": "rank 0: choices",
}
RELAYS, MESSAGES = "relaying shared values", "rank 0: messages"


def modelled_seconds(bits: float) -> tuple[float, float]:
    """The seconds for one modular exponentiation and for one link, in the prover's cost model."""
    vectors = bits / 416 + 0.5
    squaring = min(1e-7 + 9e-9 * vectors**2, 3e-7 + 5.5e-9 * vectors**2)
    modexp = bits * min(squaring, 2e-6 + 4e-8 * vectors * math.log2(vectors + 2))
    return modexp, (0.055 * bits * 0.7 * min(max(bits / 3000, 0.4), 1) + 25) * modexp


@dataclass
class Link:
    """The work that the search for one link of the chain needs."""

    bits: float
    top_bits: float
    workers: int

    def __post_init__(self) -> None:
        (modexp, own), (_, top) = modelled_seconds(self.bits), modelled_seconds(self.top_bits)
        waves = min(3 * max(self.workers - 4, 0) * modexp, own * self.bits / 250)
        cost = own + min(0.04 * top, 5 * own) + waves
        most = 32 if self.workers > 16 else 30
        self.log_bound = min(max(round(math.log2(0.125 * cost / 5.8e-9)), 10), most)
        self.strictness: float = cost / own

    def gain(self) -> float:
        return self.log_bound * math.pow(self.strictness, 0.13)

    def counts(self) -> dict[str, float]:
        """Each count, up to a constant factor. Discriminants up to |D| give about √|D| orders."""
        tests = self.bits / (1.781 * self.log_bound)
        orders = tests * math.pow(self.strictness, 0.45)
        return {
            "roots": math.pow(orders, 0.7),
            "cornacchia": orders**2,
            "division": orders,
            "tests": tests,
        }


class Model:
    """The constant factors are chosen to reproduce the counts and times of the proof `fitted`."""

    def __init__(self, operations: list[Row], jobs: list[Row], fitted: Row) -> None:
        self.operations = operations
        sent = sum(int(row["count"]) for row in jobs if not row["kind"].startswith("("))
        [dispatch] = [float(row["seconds"]) for row in jobs if row["kind"] == "(dispatch)"]
        self.seconds_per_job = dispatch / sent

        self.gain = 1.0
        self.count_scales: dict[str, float] = defaultdict(lambda: 1.0)
        self.time_scales: dict[str, float] = defaultdict(lambda: 1.0)
        digits = float(fitted["digits"])
        for _ in range(3):
            self.gain *= len(self.chain(digits, THREADS)) / int(fitted["steps"])
        chain = self.chain(digits, THREADS)
        for stage in chain[0].counts():
            count = sum(link.counts()[stage] for link in chain)
            self.count_scales[stage] = int(fitted[f"{stage}_count"]) / count
        self.count_scales["sieve"] = int(fitted["sieve_count"]) / chain[0].counts()["cornacchia"]
        for stage, seconds in self.work(chain).items():
            self.time_scales[stage] = float(fitted[f"{stage}_cpu_s"]) / seconds

    def cost(self, column: str, bits: float) -> float:
        """An operation's seconds, by the power law through the two nearest measurements."""
        points = [(float(r["digits"]) * BITS_PER_DIGIT, float(r[column])) for r in self.operations]
        pairs = list(pairwise(points))
        (x0, y0), (x1, y1) = next((pair for pair in pairs if bits <= pair[1][0]), pairs[-1])
        return y0 * math.pow(bits / x0, math.log(y1 / y0) / math.log(x1 / x0))

    def chain(self, digits: float, workers: int) -> list[Link]:
        links, bits = [], digits * BITS_PER_DIGIT
        while bits > 64:
            links.append(Link(bits, digits * BITS_PER_DIGIT, workers))
            bits -= self.gain * links[-1].gain()
        return links

    def counts(self, link: Link) -> dict[str, float]:
        return {stage: self.count_scales[stage] * count for stage, count in link.counts().items()}

    def reach(self, link: Link) -> float:
        return self.count_scales["sieve"] * link.counts()["cornacchia"]

    def link_work(self, link: Link) -> dict[str, float]:
        """Each stage's processor seconds."""
        counts, bits, test = self.counts(link), link.bits, self.cost("test_s", link.bits)
        orders, bound = counts["division"], 2.0**link.log_bound
        balance = math.sqrt(link.workers * bound / (28 * orders / ROUNDS * bits))
        parts = 2 ** int(math.log2(min(max(balance, 1), link.workers, 16)))
        slices = link.workers // parts if link.workers > 2 else 1
        # Each slice reads the primes' product, and each part takes the orders through a tree.
        folded_orders = ROUNDS * slices * 1.44 * bound / bits / TREE_OVER_FOLD
        shapes = {
            "roots": counts["roots"] * test,
            "cornacchia": counts["cornacchia"] * self.cost("cornacchia_s", bits),
            "division": (parts * orders + folded_orders) * self.cost("division_s", bits),
            "tests": counts["tests"] * test,
            "curves": test,
            "search": counts["cornacchia"] + orders * bits / 1000,
        }
        return {stage: self.time_scales[stage] * shape for stage, shape in shapes.items()}

    def work(self, chain: list[Link]) -> dict[str, float]:
        """Each stage's processor seconds in a whole proof."""
        links = [self.link_work(link) for link in chain]
        sieve = self.time_scales["sieve"] * math.pow(self.reach(chain[0]), 1.5)
        return {"sieve": sieve} | {stage: sum(link[stage] for link in links) for stage in links[0]}

    def link_time(self, link: Link) -> dict[str, float]:
        """The seconds that each stage lasts. Each wave of roots or tests must finish whole."""
        counts, work, workers = self.counts(link), self.link_work(link), link.workers
        roots, orders, tests = counts["roots"], counts["division"], counts["tests"]
        root_waves = ROUNDS * math.ceil(roots / ROUNDS / workers)
        test_waves = 1 / -math.expm1(-workers / tests)
        # Roots and traces go to two relays, and on down a tree. A root also comes in twice and goes
        # out once, an element of norm n gives two orders, and a discriminant is about ten bytes.
        number = link.bits / 8
        shared = (roots + orders / 2) * number
        numbers = 3 * roots + orders / 2 + test_waves * workers
        size = 2 * shared + numbers * number + 10 * counts["cornacchia"]
        jobs = roots + (ROUNDS * (5 if workers <= 64 else 2) + test_waves) * workers
        return {stage: seconds / workers for stage, seconds in work.items()} | {
            "roots": root_waves * work["roots"] / roots,
            "tests": test_waves * work["tests"] / tests,
            "search": work["search"],
            MESSAGES: jobs * self.seconds_per_job + size / BYTES_PER_SECOND,
            RELAYS: 2 * shared * (math.log2(workers) - 1) / BYTES_PER_SECOND,
        }

    def times(self, chain: list[Link]) -> dict[str, float]:
        """The seconds that each stage lasts in a whole proof."""
        links = [self.link_time(link) for link in chain]
        # Each doubling of the sieve's range is split into 32 jobs.
        sieve = self.work(chain)["sieve"] / min(chain[0].workers, 32)
        return {"sieve": sieve} | {stage: sum(link[stage] for link in links) for stage in links[0]}

    def column(self, digits: int, workers: int) -> dict[str, str]:
        chain = self.chain(digits, workers)
        stages = self.times(chain)
        return {
            "steps": tables.figure(len(chain)),
            "first step: orders": tables.figure(self.counts(chain[0])["division"]),
            "greatest discriminant, millions": tables.figure(self.reach(chain[0]) / 1e6),
            **{STAGES.get(stage, stage): spoken(time) for stage, time in stages.items()},
            "**total**": spoken(sum(stages.values())),
            "rank 0's share": f"{rank_0_share(stages):.0%}",
        }

    def beside(self, proof: Row) -> dict[str, tuple[float, float]]:
        """For each stage of a measured proof: its processor seconds, and the model's."""
        work = self.work(self.chain(float(proof["digits"]), THREADS))
        # The chain's hardest link decides the largest |D|, so the measured value is used.
        work["sieve"] = self.time_scales["sieve"] * math.pow(int(proof["sieve_count"]), 1.5)
        return {stage: (float(proof[f"{stage}_cpu_s"]), work[stage]) for stage in STAGES}


def rank_0_share(stages: dict[str, float]) -> float:
    return (stages["search"] + stages[MESSAGES]) / sum(stages.values())


def spoken(seconds: float) -> str:
    unit, name = (3600, "h") if seconds >= 3600 else (60, "min") if seconds >= 100 else (1, "s")
    return f"{tables.figure(float(f'{seconds / unit:.2g}'))} {name}"


def measured(folder: Path) -> tuple[Model, list[Row]] | None:
    """The model that fits the longest proof, and all the proofs. None without the tables."""
    operations, jobs = (tables.read(folder / f"{name}.tsv") for name in ("operations", "jobs"))
    steps = [row["count"] for row in jobs if row["kind"] == "(steps)"]
    proofs = [{"digits": str(JOBS_DIGITS), "steps": count} | profile(jobs) for count in steps]
    proofs += [row for name in PROFILED for row in tables.read(folder / f"{name}.tsv")]
    proofs = [row for row in proofs if "tests_count" in row]
    if len(operations) < 2 or not jobs or not proofs:
        return None
    return Model(operations, jobs, proofs[-1]), proofs


def projection(folder: Path) -> str | None:
    """The table of projections, and that of the model beside the measured proofs."""
    if not (found := measured(folder)):
        return None
    model, proofs = found
    columns = [model.column(*case) for case in CASES]
    heads = ["projected", *(f"{digits:,} digits, {count:,} workers" for digits, count in CASES)]
    ahead = tables.markdown(heads, ([row, *(c[row] for c in columns)] for row in columns[0]))

    heads = ["processor time: measured / model", *(f"{int(p['digits']):,} digits" for p in proofs)]
    heads[-1] += " (fitted)"
    pairs = [model.beside(proof) for proof in proofs]
    rows = (
        [name, *(" / ".join(map(spoken, pair[stage])) for pair in pairs)]
        for stage, name in STAGES.items()
    )
    return f"{ahead}\n\n{tables.markdown(heads, rows)}"
