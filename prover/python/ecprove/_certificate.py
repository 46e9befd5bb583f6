"""A proof, and what it holds."""

from __future__ import annotations

import os
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any

from . import _native
from ._arguments import FilePath
from ._running import result


def shown(value: object) -> str:
    """Like repr, but a long integer loses its middle, since Python may refuse to print it."""
    if type(value) is int:
        return _native.shortened(value)
    if type(value) is tuple:
        return f"({', '.join(map(shown, value))}{',' * (len(value) == 1)})"
    return repr(value)


def record_repr(record: Any) -> str:
    parts = (f"{part.name}={shown(getattr(record, part.name))}" for part in fields(record))
    return f"{type(record).__name__}({', '.join(parts)})"


@dataclass(frozen=True, repr=False)
class Step:
    """One step of a certificate: n is prime if the primes of its order are.

    Attributes:
        method: "cm", "field" or "ecpp".
        n: The number that it proves.
        parent: The step that needs this one, counted from 1.
        order: The primes q on which it rests, each with its exponent.
        d: Its curve's discriminant. An ecpp step does not store that, so it may not be known.
        k: The degree of its ring, unless it is an ecpp step.
    """

    method: str
    n: int
    parent: int | None
    order: tuple[tuple[int, int], ...]
    d: int | None
    k: int | None

    def __repr__(self) -> str:
        return record_repr(self)


@dataclass(frozen=True, repr=False)
class Certificate:
    """A proof that n is prime, from `prove`, `verify` or `load`. bytes() gives its file.

    Attributes:
        n: The prime.
        methods: The kinds of its steps, such as "field+ecpp"; "small" for a prime below 2^64.
        note: Text that its maker stored. Nothing checks it.
    """

    _cbor: bytes
    n: int = field(compare=False)
    methods: str = field(compare=False)
    note: str | None = field(compare=False)

    def __bytes__(self) -> bytes:
        return self._cbor

    def __repr__(self) -> str:
        size = _native.digits(self.n)
        return f"<Certificate of {shown(self.n)}: {size} digit{'s' * (size != 1)}, {self.methods}>"

    @cached_property
    def _outline(self) -> tuple[tuple[Step, ...], str]:
        steps, text = result(_native.outline(self._cbor))
        return tuple(Step(**{**step, "order": tuple(step["order"])}) for step in steps), text

    @property
    def steps(self) -> tuple[Step, ...]:
        """Its steps, from that for n. A prime below 2^64 needs none."""
        return self._outline[0]

    def outline(self) -> str:
        """What `ecprove inspect` prints."""
        return self._outline[1]

    def save(self, path: FilePath) -> None:
        """Writes the file that `ecverify` checks. Any older file is replaced atomically."""
        _native.write(os.fsdecode(path), self._cbor)

    def to_primo(self) -> str:
        """The text of a Primo certificate in format 4, unsigned.

        Raises:
            NotApplicable: The format cannot hold a step. It holds any proof by method="ecpp".
        """
        return self._exported("primo")

    def to_pari(self) -> str:
        """The vector that PARI/GP's primecertisvalid checks.

        Raises:
            NotApplicable: The proof is not by method="ecpp".
        """
        return self._exported("pari")

    def to_coq(self) -> str:
        """A proof for coqc, which needs the library Coqprime.

        A number of up to 4,096 bits whose step Coqprime cannot check is proved afresh by ECPP,
        with a ProverWarning.

        Raises:
            NotApplicable: A longer number has such a step.
        """
        return self._exported("coq")

    def _exported(self, name: str) -> str:
        text: str = result(_native.export(self._cbor, name))
        return text


def certificate_of(proof: dict[str, Any]) -> Certificate:
    return Certificate(proof["cbor"], proof["n"], proof["methods"], proof["note"])
