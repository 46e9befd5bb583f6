"""The exceptions. Their arguments are text alone, so that any of them can be printed."""

from __future__ import annotations


class Error(Exception):
    """The base of the package's exceptions."""


class NotPrime(Error):
    """The number is not prime. One attribute shows why, unless the number is below 2.

    Attributes:
        factor: A proper divisor.
        witness: A base to which the number is not a strong probable prime.
        lucas_witness: A P for which it fails the extra strong Lucas test, with Q = 1.
    """

    factor: int | None = None
    witness: int | None = None
    lucas_witness: int | None = None


class Rejected(Error):
    """A certificate is no proof, or not of the number asked for. Its number may still be prime.

    Attributes:
        step: The step at fault, counted from 1, if the fault lies in one.
        check: A label of the format's page, such as "C7"; or "range", "number" or "decode".
        reason: The fault in words.
    """

    step: int | None = None
    check: str = ""
    reason: str = ""


class LimitExceeded(Error):
    """A number or a file is past a limit, or of a newer version. This is no verdict."""


class BadInput(Error, ValueError):
    """A formula is malformed or has two readings, or an argument is out of range."""


class MissingBackend(BadInput):
    """This processor lacks the back end that was asked for."""


class NotApplicable(Error):
    """The method cannot prove this number, or the format cannot hold this proof. Another may."""


class CheckpointError(Error):
    """Saved work is damaged, is for something else, or cannot be read or written."""


class CheckpointInUse(CheckpointError):
    """Another run holds the checkpoint."""


class InternalError(Error):
    """A fault in the prover. The interpreter is unharmed."""


class ProverWarning(UserWarning):
    """A call goes on, but its caller should know this: how a formula was read, or a full disk."""
