"""Searches a family for new primes."""

from __future__ import annotations

from collections.abc import Generator
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import SupportsIndex

from . import _native
from ._arguments import (
    MOST_U32,
    MOST_U64,
    Backend,
    Family,
    FilePath,
    Number,
    bounded,
    integer,
    number,
    settings,
    text,
)
from ._certificate import Certificate, certificate_of, record_repr
from ._errors import BadInput
from ._running import Callback, items


@dataclass(frozen=True, repr=False)
class Found:
    """A prime Norm(gamma * iota^n + b_n) that `family` has found and proved.

    Attributes:
        gamma: An int, or a formula if it is irrational.
        exponent: The n of iota^n.
        expression: A formula for the prime, which `prove` and `evaluate` read.
        certificate: Its proof.
        file: Where that is saved, if the search has a checkpoint.
    """

    gamma: int | str
    exponent: int
    expression: str
    certificate: Certificate
    file: Path | None

    @property
    def prime(self) -> int:
        """The number itself."""
        return self.certificate.n

    def __repr__(self) -> str:
        return record_repr(self)


def _ends(name: str, values: range | SupportsIndex) -> tuple[int, int]:
    """The first and the last. A pair is refused, since it may or may not include its end."""
    if not isinstance(values, range):
        only = integer(name, values, "an integer or a range, such as range(10, 101) for 10 to 100")
        return only, only
    if values.step != 1 or not values:
        raise BadInput(f"{name} must be a range that has a step of 1, and is not empty")
    return values.start, values.stop - 1


def _exponents(n: range | SupportsIndex) -> tuple[int, int]:
    first, last = (bounded("n", end, 1, MOST_U32) for end in _ends("n", n))
    return first, last


def _gammas(gamma: range | Number) -> str | tuple[int, int]:
    if not isinstance(gamma, str):
        return _ends("gamma", gamma)
    if ".." in gamma:
        raise BadInput("gamma as text is one number: for 1 to 30, write range(1, 31)")
    return text("gamma", gamma)


def _shard(shard: tuple[SupportsIndex, SupportsIndex]) -> tuple[int, int]:
    if not isinstance(shard, (tuple, list)) or len(shard) != 2:
        raise TypeError("shard must be a pair (i, n), for part i of n")
    count = bounded("shard[1]", shard[1], 1, MOST_U32)
    return bounded("shard[0]", shard[0], 1, count), count


def family(
    iota: str,
    *,
    k: SupportsIndex = 1,
    root: Number | None = None,
    gamma: range | Number | None = None,
    n: range | SupportsIndex | None = None,
    digits: SupportsIndex | None = None,
    count: SupportsIndex | None = None,
    shard: tuple[SupportsIndex, SupportsIndex] = (1, 1),
    sieve_to: SupportsIndex | None = None,
    checkpoint: FilePath | None = None,
    progress: Callback | None = None,
    threads: SupportsIndex = 0,
    backend: Backend = "auto",
    seed: SupportsIndex = 0,
) -> Generator[Found, None, None]:
    """Finds primes Norm(gamma * iota^n + b_n), proves them, and yields each as a Found.

    b_n is the k-th root of unity modulo iota^n that root lifts to, of least norm in its class.
    Give n or digits. The search runs while the next prime is awaited, and to close the generator,
    or to drop it, ends the search.

    Args:
        iota: An imaginary quadratic integer whose norm's primes q all split: "2+3*sqrt(-17)".
        k: The order of b_n, which divides each q - 1.
        root: A root of unity of order k modulo iota. The default is the least.
        gamma: A range, an integer, or a formula for an integer of iota's field. The default is 1,
            or with digits any positive integer.
        n: The exponents: a range, or one.
        digits: Vary gamma and n to find primes of exactly this many decimal digits.
        count: Stop after this many primes. The default is 1 with digits, and otherwise all.
        shard: Search only part i of n, counted from 1.
        sieve_to: Sieve by the primes up to this. The default is for as long as that saves time.
        checkpoint: A directory for the certificates and the progress, like `ecprove family`'s.
            The same search resumes from it, and first yields again the primes that it has found.
        progress: As for `prove`, like threads, backend and seed.

    Raises:
        BadInput: The parameters make no family. It may come only with the first next().
    """
    how = settings(backend, threads, progress, seed=seed, checkpoint=checkpoint)
    wanted = Family(
        iota=text("iota", iota),
        k=bounded("k", k, 1, MOST_U32),
        root=None if root is None else number("root", root)[0],
        gamma=None if gamma is None else _gammas(gamma),
        n=None if n is None else _exponents(n),
        digits=None if digits is None else bounded("digits", digits, 1, MOST_U32),
        count=None if count is None else bounded("count", count, 1, MOST_U32),
        shard=_shard(shard),
        sieve_to=None if sieve_to is None else bounded("sieve_to", sieve_to, 3, MOST_U64),
    )

    def finds() -> Generator[Found, None, None]:
        with closing(items(_native.search(wanted, how), progress)) as search:
            for found in search:
                yield Found(certificate=certificate_of(found.pop("proof")), **found)

    return finds()
