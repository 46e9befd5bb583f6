"""Checks certificates."""

from __future__ import annotations

import os
import re
from pathlib import Path
from typing import SupportsIndex

from . import _arguments, _native
from ._arguments import MOST_U32, Backend, FilePath, Number, bounded, settings
from ._certificate import Certificate, certificate_of
from ._errors import BadInput, LimitExceeded
from ._running import Callback, result

_MOST_FILE_BYTES = 1 << 30
# No certificate is one word with a dot or a slash in it.
_FILE_NAME = re.compile(r"[^\s./]*[./]\S*")


def _read(path: FilePath) -> bytes:
    contents = bytearray()
    with Path(path).open("rb") as file:
        while piece := file.read(1 << 20):
            contents += piece
            if len(contents) > _MOST_FILE_BYTES:
                raise LimitExceeded("the file is over 1 GiB")
    return bytes(contents)


def _contents(certificate: object) -> bytes:
    if isinstance(certificate, (Certificate, bytes, bytearray, memoryview)):
        return bytes(certificate)
    if isinstance(certificate, os.PathLike):
        return _read(certificate)
    if not isinstance(certificate, str):
        kind = type(certificate).__name__
        raise TypeError(f"certificate must be a Certificate, bytes, text or a Path, not {kind}")
    if os.path.exists(certificate) or _FILE_NAME.fullmatch(certificate):
        raise BadInput(
            f"{certificate!r} could be a file's name or a certificate's text: "
            "give a pathlib.Path for the file, or bytes for the text"
        )
    return certificate.encode(errors="replace")


def verify(
    certificate: Certificate | bytes | bytearray | memoryview | str | os.PathLike[str],
    *,
    number: Number | None = None,
    fast: bool = False,
    max_bits: SupportsIndex | None = None,
    progress: Callback | None = None,
    threads: SupportsIndex = 0,
    backend: Backend = "auto",
) -> Certificate:
    """Checks a proof, and returns it as a Certificate. If this returns, its n is prime.

    Args:
        certificate: A Certificate, a file's contents as bytes or text, or its pathlib.Path. It may
            be ours, Primo's, CM's, PARI/GP's or Math::Prime::Util's, and compressed with gzip.
        number: The number that it must prove. Without this, compare the result's n yourself.
        fast: Run the long loops on the prover's arithmetic, which must then be trusted. The default
            is `ecverify`'s own.
        max_bits: Give no verdict on a certificate with a longer number, which would take long.
        progress: As for `prove`.
        threads: As for `prove`.
        backend: The arithmetic of a fast check.

    Raises:
        Rejected: With the step and the check that fail. It says nothing about the number.
        LimitExceeded: The file is past a limit, or of a newer version. That is no verdict.
    """
    how = settings(backend, threads, progress)
    if not isinstance(fast, bool):
        raise TypeError(f"fast must be True or False, not {type(fast).__name__}")
    expected = None if number is None else _arguments.number("number", number)[0]
    most = None if max_bits is None else bounded("max_bits", max_bits, 0, MOST_U32)
    run = _native.verify(_contents(certificate), expected, most, fast, how)
    return certificate_of(result(run, progress))


_verify = verify


def load(path: FilePath, *, verify: bool = True) -> Certificate:
    """Reads a certificate's file, in any format that `verify` takes, and checks it.

    Args:
        verify: With False nothing is checked, and the result may be no proof.

    Raises:
        Rejected: The file is no certificate, or no proof.
        LimitExceeded: As for `verify`.
        OSError: The file cannot be read.
    """
    if verify is False:
        return certificate_of(result(_native.convert(_read(path))))
    return _verify(_read(path))
