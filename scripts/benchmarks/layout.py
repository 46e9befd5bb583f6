"""What results.md shows of each section's measurements, and in which words.

A section may time something again, so that both sides of a comparison run under the same
conditions. The page gives such a figure once, and shows the comparison as a ratio."""

from collections.abc import Callable
from dataclasses import dataclass, field

from . import tables
from .sections import LONG_PROOFS
from .tables import Row

OPENING = """# Benchmark results

These are the times, memory and certificate sizes of `ecprove` and `ecverify`, beside PARI/GP and
GMP. [The benchmarks](../benchmarks.md) give the method and a comparison with CM and PRST.
`scripts/benchmark` writes this page from the `.tsv` files beside it, one for each section.

- A program's time is the elapsed time of its whole process, on two threads unless the table says
  otherwise. Arithmetic is timed on one core.
- `ecprove` proves the number and checks the certificate, and `ecprove --no-verify` only proves it.
  From 4,096 bits that can be slower, as it must make a Lucas test which the check would replace.
  `ecverify` and `ecprove verify` check the certificate. Each uses its default back end unless one
  is named.
- *Memory* is the prover's peak. *Methods*, *steps* and *bytes* describe the certificate.
- An empty cell was not measured.
- The sections come from different processors and commits, which [the last table](#runs) lists, so
  compare times only within a section."""

# A column that is not listed is headed by its own name.
HEADINGS = {
    "prove_s": "`ecprove --no-verify`, s",
    "prove_mib": "memory, MiB",
    "checked_s": "`ecprove`, s",
    "verify_s": "`ecverify`, s",
    "quick_s": "`ecprove verify`, s",
    "avx2_s": "`ecprove --no-verify` on AVX2, s",
    "avx2_checked_s": "`ecprove` on AVX2, s",
    "avx2_quick_s": "`ecprove verify` on AVX2, s",
    "gmp_s": "`ecprove --no-verify` on GMP, s",
    "one_thread_s": "`ecprove --no-verify` on one thread, s",
    "pari_prove_s": "`primecert`, s",
    "pari_verify_s": "`primecertisvalid`, s",
    "pari_primo_bytes": "PARI's Primo export, bytes",
    "twin_s": "`ecprove` on a similar N − 1 prime, s",
    "page_s": "the web page, s",
    "chromium": "Chromium",
    "is_prime_s": "a loop of `is_prime`, s",
    "prove_many_s": "`prove_many`, s",
    "batch_s": "`ecprove batch`, s",
    "delay_s": "longest delay, s",
    "backend": "back end",
    "ours_s": "time, s",
    "ratio": "GMP's time over ours",
    "gmp": "fastest build of GMP",
    "powm_s": "one `mpz_powm`, s",
    "guarded_s": "with the check, s",
    "unguarded_s": "without it, s",
    "percent": "cost, %",
}


@dataclass(frozen=True)
class Extract:
    """Columns that only some rows have, which get a table of their own."""

    about: str
    columns: tuple[str, ...]


@dataclass(frozen=True)
class Part:
    """The tables under one heading. The first has every column that is not named here."""

    sections: tuple[str, ...]
    about: str
    extracts: tuple[Extract, ...] = ()
    omitted: tuple[str, ...] = ()
    # These take precedence over HEADINGS.
    headings: dict[str, str] = field(default_factory=dict)
    reshape: Callable[[list[Row]], list[Row]] = list


def with_ratio(top: str, bottom: str) -> Callable[[list[Row]], list[Row]]:
    return lambda rows: [
        row | {"ratio": f"{float(row[top]) / float(row[bottom]):.2f}"} for row in rows
    ]


def by_backend(rows: list[Row]) -> list[Row]:
    """Replaces a name such as `avx2-J-5000` by its back end. The other parts have columns."""
    return [
        {"backend": row["name"].split("-")[0]} | {c: row[c] for c in row if c != "name"}
        for row in rows
    ]


def one_row_for_each_size(rows: list[Row]) -> list[Row]:
    """Gives each form a column, since all forms of one size share the same two baselines."""

    def microseconds(seconds: str) -> str:
        return tables.figure(1e6 * float(seconds))

    sizes: dict[tuple[str, str], list[Row]] = {}
    for row in by_backend(rows):
        sizes.setdefault((row["backend"], row["bits"]), []).append(row)
    return [
        {"backend": backend, "bits": bits}
        | {row["form"]: f"{microseconds(row['ours_s'])} ({row['ratio']})" for row in forms}
        | {
            "kernels": ", ".join(dict.fromkeys(row["kernel"] for row in forms)),
            "exact kernel": microseconds(forms[0]["exact_s"]),
            "GMP": microseconds(forms[0]["gmp_s"]),
            "gmp": forms[0]["gmp"],
        }
        for (backend, bits), forms in sizes.items()
    ]


PARI = Extract(
    "PARI/GP on the same primes: proving, checking, and the size of its certificate.",
    ("pari_prove_s", "pari_verify_s", "pari_primo_bytes"),
)
VARIANTS = Extract(
    "The same primes with other commands and options.",
    ("checked_s", "quick_s", "avx2_s", "avx2_checked_s", "avx2_quick_s", "gmp_s", "one_thread_s"),
)
CERTIFICATE = ("verify_s", "methods", "steps", "bytes")

PROOFS = [
    Part(
        ("cm",),
        "Rao's test, on primes given in decimal. `k3-1000` has degree k = 3 and about 1,000\n"
        "digits, and J and F are [two published sequences](../benchmarks.md#the-numbers).",
        (PARI, VARIANTS),
    ),
    Part(("field",), "The finite fields test, on primes given in decimal."),
    Part(
        ("formulas",),
        "Primes with a partly factored N − 1 or N + 1, given as formulas. The last column sets a\n"
        "proof by N + 1 beside a proof by N − 1 of a prime of the same size and shape. The\n"
        "`--method` of each row is in `tests/data/structured-primes.tsv`.",
    ),
    Part(("ecpp",), "ECPP, on three primes of each size with no special form.", (PARI, VARIANTS)),
    Part(
        tuple(LONG_PROOFS),
        "Long ECPP proofs. Each is killed once and resumed, and the time is that of both runs.",
        # These sections save the time of the plain command in the column `prove_s`.
        headings={"prove_s": HEADINGS["checked_s"]},
    ),
    Part(
        ("mpi",),
        "ECPP on two MPI worker ranks, relative to two threads. Both runs use `--no-verify`.",
        omitted=("prove_s", "prove_mib", "mpi_s", *CERTIFICATE),
        headings={"ratio": "time on ranks over time on threads"},
        reshape=with_ratio("mpi_s", "prove_s"),
    ),
    Part(("numbers",), "The primes given with `--number`.", (PARI,)),
]

LONG_PRIMES = [
    Part(("f16253",), "Rao's test from a formula, beside one modular exponentiation by GMP."),
    Part(("j-primes",), "Two J primes from formulas, beside one modular exponentiation by GMP."),
    Part(("f79023",), "Rao's test from a formula, with the check by `ecverify`."),
    Part(
        ("j342647",),
        "Rao's test from a formula, on AVX2. The proof is killed once and resumed, and the time\n"
        "is that of both runs.",
        headings={"checked_mib": HEADINGS["prove_mib"]},
    ),
]

INTERFACES = [
    Part(
        ("browser",),
        "The web page checks an ECPP certificate in Chromium.",
        omitted=CERTIFICATE,
        headings={"ratio": "its time over `ecverify`'s"},
        reshape=with_ratio("page_s", "verify_s"),
    ),
    Part(
        ("python",),
        "The Python package on random 64-bit numbers and on 256-bit primes, as total times, and\n"
        "the longest delay from Ctrl-C to the end of a call.",
    ),
]

SEARCH = [
    Part(
        ("search",),
        "`ecprove family` searches J_n for n from 10,000 to 16,000 on one thread, with its proofs.",
        omitted=("release_s", "release_tests"),
        headings={"tests": "Fermat tests"},
        reshape=by_backend,
    ),
    Part(
        ("guard",),
        "What Gerbicz and Li's error check adds to one Fermat test in a search.",
        reshape=by_backend,
    ),
]

# GMP is timed again beside each back end, so these tables give its time only as a ratio.
ARITHMETIC = [
    Part((section,), about, omitted=("gmp_s",), reshape=by_backend)
    for section, about in (
        ("powers", "One modular exponentiation, beside GMP's `mpz_powm`."),
        ("lanes", "Each of eight exponentiations to base 2 in SIMD lanes, beside `mpz_powm`."),
        ("squarings", "One modular squaring on the exact kernels, beside GMP's."),
    )
] + [
    Part(
        ("rings",),
        "One multiplication in an extension ring of degree k.",
        headings={"squarings": "in squarings modulo n"},
    ),
    Part(
        ("fermat",),
        "A Fermat test, in microseconds for each bit, with GMP's time over ours in brackets. The\n"
        "six columns after *bits* are [forms of N](../benchmarks.md#the-numbers), and *kernels*\n"
        "names the kernels that they use, from left to right. *Exact kernel* and *GMP* are timed\n"
        "on the general N.",
        reshape=one_row_for_each_size,
    ),
]

CHAPTERS = {
    "Proofs": PROOFS,
    "Long primes": LONG_PRIMES,
    "The web page and Python": INTERFACES,
    "Searching for primes": SEARCH,
    "Arithmetic": ARITHMETIC,
}

# `growth` times primes of `cm` again, for a target. The other two are the inputs of the projection,
# which is in docs/cluster.md.
NOT_SHOWN = ("growth", "operations", "jobs")

EXPONENTS = """The exponent e in time ∝ digits^e, fitted to the proofs of 300 to 3,000 digits above.
Proving is timed with `--no-verify`, except in the long ECPP proofs."""

RUNS = "When and where each section was measured."
