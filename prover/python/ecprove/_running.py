"""Reads the messages of a native run, on the caller's thread."""

from __future__ import annotations

import logging
import sys
import warnings
from collections.abc import Callable, Generator
from dataclasses import dataclass
from typing import Any

from . import _errors, _native


@dataclass(frozen=True)
class Progress:
    """How far a call has come.

    Attributes:
        stage: What is being done, in a few words.
        digits_left: The decimal digits of the number now being worked on.
        fraction: The share of this stage that is done, from 0 to 1.
        seconds_left: The estimated time to the end of this stage, once there is one.
    """

    stage: str
    digits_left: int
    fraction: float
    seconds_left: float | None


Callback = Callable[[Progress], object]


def exception(failure: tuple[str, str, list[tuple[str, object]]]) -> _errors.Error:
    name, message, attributes = failure
    error: _errors.Error = getattr(_errors, name)(message)
    vars(error).update(attributes)
    return error


def _warn(text: str) -> None:
    """Warns at the first line outside the package."""
    level, frame = 1, sys._getframe()
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        level, frame = level + 1, frame.f_back
    warnings.warn(text, _errors.ProverWarning, stacklevel=level)


def items(run: _native.Run, progress: Callback | None) -> Generator[Any, None, None]:
    """Each item of a run. Whatever ends this, the run's threads have ended too."""
    try:
        while True:
            for message in run.receive():
                if "item" in message:
                    yield message["item"]
                elif "progress" in message:
                    if progress is not None:
                        progress(Progress(**message["progress"]))
                elif "warning" in message:
                    _warn(message["warning"])
                elif "log" in message:
                    logging.getLogger(__package__).info("%s", message["log"])
                elif message["failure"]:
                    raise exception(message["failure"])
                else:
                    return
    finally:
        run.stop()


def result(run: _native.Run, progress: Callback | None = None) -> Any:
    """The one item of a run."""
    (item,) = items(run, progress)
    return item
