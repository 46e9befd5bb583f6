"""Proves integers prime, with certificates that anyone can check.

>>> import ecprove
>>> cert = ecprove.prove(2**255 - 19)
>>> ecprove.verify(bytes(cert), number=2**255 - 19) == cert
True
>>> ecprove.is_prime("2^67 - 1")
False

Each call releases the GIL, stops at Ctrl-C, and works after a fork.
"""

from . import _native
from ._certificate import Certificate, Step
from ._errors import (
    BadInput,
    CheckpointError,
    CheckpointInUse,
    Error,
    InternalError,
    LimitExceeded,
    MissingBackend,
    NotApplicable,
    NotPrime,
    ProverWarning,
    Rejected,
)
from ._family import Found, family
from ._proving import Outcome, evaluate, is_prime, prove, prove_many
from ._running import Progress
from ._verifying import load, verify

__version__: str = _native.VERSION

__all__ = [
    "BadInput",
    "Certificate",
    "CheckpointError",
    "CheckpointInUse",
    "Error",
    "Found",
    "InternalError",
    "LimitExceeded",
    "MissingBackend",
    "NotApplicable",
    "NotPrime",
    "Outcome",
    "Progress",
    "ProverWarning",
    "Rejected",
    "Step",
    "evaluate",
    "family",
    "is_prime",
    "load",
    "prove",
    "prove_many",
    "verify",
]

# Tracebacks and pickles then name the package, and not the private module.
for _name in __all__:
    globals()[_name].__module__ = __name__
