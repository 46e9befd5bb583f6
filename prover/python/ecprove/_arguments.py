"""Checks arguments, and gives them the form that the extension module takes."""

from __future__ import annotations

import operator
import os
from dataclasses import dataclass
from typing import Literal, SupportsIndex, Union, get_args

from . import _native
from ._errors import BadInput
from ._running import Callback, result

Number = Union[SupportsIndex, str]
FilePath = Union[str, "os.PathLike[str]"]
# stubtest takes an alias of several literals only as a Union.
Method = Union[Literal["auto"], Literal["cm", "field", "ecpp"]]
Backend = Union[Literal["auto"], Literal["gmp", "avx2", "ifma"]]

_METHODS, _BACKENDS = (sum(map(get_args, get_args(names)), ()) for names in (Method, Backend))
_MOST_THREADS = 4096
MOST_U32, MOST_U64 = 2**32 - 1, 2**64 - 1


@dataclass
class Settings:
    method: str
    backend: str
    threads: int
    seed: int
    checkpoint: str | None


@dataclass
class Family:
    """Its ranges include both ends."""

    iota: str
    k: int
    root: int | None
    gamma: str | tuple[int, int] | None
    n: tuple[int, int] | None
    digits: int | None
    count: int | None
    shard: tuple[int, int]
    sieve_to: int | None


def integer(name: str, value: SupportsIndex, wanted: str = "an integer") -> int:
    try:
        return int(operator.index(value))
    except TypeError:
        advice = ", which may have been rounded" if isinstance(value, float) else ""
        raise TypeError(f"{name} must be {wanted}, not {type(value).__name__}{advice}") from None


def bounded(name: str, value: SupportsIndex, least: int, most: int) -> int:
    checked = integer(name, value)
    if not least <= checked <= most:
        raise BadInput(f"{name} must be from {least} to {most}, not {_native.shortened(checked)}")
    return checked


def number(name: str, value: Number) -> tuple[int, _native.Hints | None]:
    """Its value, and what a formula shows of its structure."""
    if isinstance(value, str):
        n, hints = result(_native.evaluate(text(name, value)))
        return n, hints
    return integer(name, value, "an integer or a formula as text"), None


def text(name: str, value: str) -> str:
    if not isinstance(value, str):
        raise TypeError(f"{name} must be a formula as text, not {type(value).__name__}")
    try:
        value.encode()
    except UnicodeEncodeError as fault:
        raise BadInput(f"{name} has a lone surrogate at place {fault.start + 1}") from None
    return value


def _choice(name: str, value: str, choices: tuple[str, ...]) -> str:
    if not isinstance(value, str):
        raise TypeError(f"{name} must be a str, not {type(value).__name__}")
    if value not in choices:
        raise BadInput(f"{name} must be one of {', '.join(choices)}, not {value!r}")
    return value


def settings(
    backend: Backend,
    threads: SupportsIndex,
    progress: Callback | None,
    method: Method = "auto",
    seed: SupportsIndex = 0,
    checkpoint: FilePath | None = None,
) -> Settings:
    if progress is not None and not callable(progress):
        raise TypeError(f"progress must be callable, not {type(progress).__name__}")
    directory = None if checkpoint is None else os.fsdecode(checkpoint)
    if directory == "":
        raise BadInput("checkpoint must name a directory, or be None")
    return Settings(
        _choice("method", method, _METHODS),
        _choice("backend", backend, _BACKENDS),
        bounded("threads", threads, 0, _MOST_THREADS),
        bounded("seed", seed, 0, MOST_U64),
        # Another thread, or the body of a loop, may change the current directory.
        directory and os.path.join(os.getcwd(), directory),
    )
