"""A search for primes, timed beside the same search by an earlier release."""

import re
import subprocess
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from . import machine
from .programs import Failed, Programs, say
from .tables import Row

# The baseline of a target. It sieves each n separately, by trial division, and tests on the exact
# kernels.
RELEASE = "2f29eca"
RANGE = ["--iota", "(1+sqrt(-7))/2", "--gamma", "2", "--n", "10000..16000"]
# From Abatzoglou, Silverberg, Sutherland and Wong's list.
PRIMES = ["10484", "15795"]


def search(program: Path, backend: str) -> tuple[float, str]:
    """The seconds and the number of tests, proofs included, in a new directory."""
    with tempfile.TemporaryDirectory() as folder:
        command = [str(program), "family", *RANGE, "--backend", backend, "--threads", "1"]
        start = time.perf_counter()
        done = subprocess.run([*command, "--out", folder], capture_output=True, text=True)
        seconds = time.perf_counter() - start
    found = [row.split("\t")[1] for row in done.stdout.splitlines()[1:]]
    tests = re.search(r"after (\d+) tests", done.stderr)
    if done.returncode or found != PRIMES or not tests:
        raise Failed(f"{program} found {found}: {done.stderr[-200:]}")
    return seconds, tests[1]


def beside_release(programs: Programs) -> Iterator[Row]:
    """The current build runs once before the release and once after it, and the mean counts."""
    ours, release = programs.built / "ecprove", programs.built_at(RELEASE)
    for backend in machine.simd_backends():
        say(f"  {backend}")
        before, theirs, after = (search(program, backend) for program in (ours, release, ours))
        yield {
            "name": backend,
            "ours_s": f"{(before[0] + after[0]) / 2:.4f}",
            "tests": before[1],
            "release_s": f"{theirs[0]:.4f}",
            "release_tests": theirs[1],
        }
