"""Proves one number, or many."""

from __future__ import annotations

from collections.abc import Generator, Iterable
from contextlib import closing
from dataclasses import dataclass
from typing import SupportsIndex

from . import _native
from ._arguments import Backend, FilePath, Method, Number, number, settings, text
from ._certificate import Certificate, certificate_of, record_repr
from ._errors import BadInput, Error, NotPrime
from ._running import Callback, exception, items, result

# Up to here, to look for a number's structure costs more than it can save. That only shortens the
# certificate, which `is_prime` does not return.
_MOST_BITS_BY_ECPP = 384


@dataclass(frozen=True, repr=False)
class Outcome:
    """What `prove_many` made of one number. It is true only if the number is proved prime.

    Attributes:
        n: The number.
        certificate: Its proof, if there is one.
        error: Otherwise, what `prove` would have raised. Only NotPrime is a verdict.
    """

    n: int
    certificate: Certificate | None
    error: Error | None

    def __bool__(self) -> bool:
        return self.certificate is not None

    def __repr__(self) -> str:
        return record_repr(self)


def evaluate(formula: str) -> int:
    """The integer that a text stands for, as `ecprove eval` reads it. Here ^ is a power.

    Raises:
        BadInput: The text is malformed, or has two readings.
        LimitExceeded: The value has more than 2^25 bits.
    """
    return number("formula", text("formula", formula))[0]


def _numbers(name: str, values: Iterable[Number]) -> list[tuple[int, _native.Hints | None]]:
    if isinstance(values, (str, bytes, bytearray, memoryview)):
        kind = type(values).__name__
        raise TypeError(f"{name} is a {kind}, which could be one number or many: give a list")
    numbers = []
    for place, value in enumerate(values):
        try:
            numbers.append(number(f"{name}[{place}]", value))
        except Error as error:
            raise type(error)(f"{name}[{place}]: {error}") from None
    return numbers


def prove(
    n: Number,
    *,
    method: Method = "auto",
    factors: Iterable[Number] = (),
    checkpoint: FilePath | None = None,
    progress: Callback | None = None,
    threads: SupportsIndex = 0,
    backend: Backend = "auto",
    seed: SupportsIndex = 0,
) -> Certificate:
    """Proves n prime. The certificate has passed the verifier's checks.

    Args:
        n: An int, anything with __index__, or a formula as text, such as "2^521-1". A formula
            also shows the number's structure, which can shorten the proof.
        method: The kind of the first step: "cm" is Rao's test, and "field" is Lenstra's. With
            "ecpp" every step is one, so any export can hold the proof.
        factors: Hints: known divisors of n^k - 1, which need not be prime.
        checkpoint: A directory for finished work. The same call resumes from it.
        progress: Called with a Progress some times a second, on the calling thread. An exception
            from it stops the call.
        threads: How many to use; 0 is one for each core.
        backend: The modular arithmetic. Each gives the same certificate.
        seed: Seeds every random choice.

    Raises:
        NotPrime: With a factor or a witness.
        NotApplicable: The method does not apply to n.
        TypeError: n is a float, or anything else that is no exact integer.
        BadInput: A formula is malformed or has two readings, or an argument is out of range.
        LimitExceeded: n has more than 2^25 bits.
        CheckpointError: The directory cannot be used.
    """
    how = settings(backend, threads, progress, method, seed, checkpoint)
    hints = [factor for factor, _ in _numbers("factors", factors)]
    if any(factor < 1 for factor in hints):
        raise BadInput("factors must be positive")
    return certificate_of(result(_native.prove(number("n", n), hints, how), progress))


def is_prime(
    n: Number,
    *,
    checkpoint: FilePath | None = None,
    progress: Callback | None = None,
    threads: SupportsIndex = 0,
) -> bool:
    """Whether n is prime. True rests on a proof, and False on a factor or a witness.

    The arguments are those of `prove`, and so are the exceptions other than NotPrime.
    """
    how, (value, hints) = settings("auto", threads, progress, checkpoint=checkpoint), number("n", n)
    if value.bit_length() <= _MOST_BITS_BY_ECPP:
        how.method = "ecpp"
    try:
        result(_native.prove((value, hints), [], how), progress)
    except NotPrime:
        return False
    return True


def prove_many(
    numbers: Iterable[Number],
    *,
    method: Method = "auto",
    checkpoint: FilePath | None = None,
    progress: Callback | None = None,
    threads: SupportsIndex = 0,
    backend: Backend = "auto",
    seed: SupportsIndex = 0,
) -> Generator[Outcome, None, None]:
    """Proves numbers side by side, and yields an Outcome for each, in order.

    All the numbers are read before any is proved, so there must be an end to them. To close the
    generator, or to drop it, stops the work. The other arguments are those of `prove`, but:

    Args:
        checkpoint: A directory for the certificates, named as by `ecprove batch`. One that is there
            already is verified and used.
        progress: Hears only of numbers that are long enough to get all the threads.
    """
    how = settings(backend, threads, progress, method, seed, checkpoint)
    listed = _numbers("numbers", numbers)

    def outcomes() -> Generator[Outcome, None, None]:
        with closing(items(_native.prove_many(listed, how), progress)) as settled:
            for place, (proof, failure) in enumerate(settled):
                certificate = proof and certificate_of(proof)
                yield Outcome(listed[place][0], certificate, failure and exception(failure))

    return outcomes()
