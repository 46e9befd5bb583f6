"""Proofs at the sizes that people publish, each killed once and resumed. ECPP is profiled."""

import hashlib
import math
import os
import signal
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from . import tables
from .programs import THREADS, Failed, Programs, Timing
from .tables import Row

# An ECPP run is killed once it has saved this many links, and a one-step proof after this long.
KILLED_AFTER_LINKS = 10
KILLED_AFTER_SECONDS = 20

# The kinds of job in each stage. A stage's count is the number of items of its first kind.
STAGES = {
    "sieve": ("sieve",),
    "roots": ("powers", "root", "tonelli"),
    "cornacchia": ("cornacchia",),
    "division": ("divide",),
    "tests": ("test",),
    "curves": ("build",),
    "search": ("(search)",),
}


def random_prime() -> int:
    """The first prime after 3,000 digits that come from a hash."""
    digest = hashlib.shake_256(b"ecprove: a random prime of 3,000 digits").digest(2000)
    least: int = 10**2999
    return least + int.from_bytes(digest, "big") % (9 * least) + 2973


def ffdhe8192() -> int:
    """The modulus of RFC 7919, appendix A.5, from its definition there."""
    scale = math.factorial(1100)
    e_bits = (sum(scale // math.factorial(k) for k in range(1100)) << 8062) // scale
    return (1 << 8192) - (1 << 8128) + ((e_bits + 10965728) << 64) - 1


PRIMES = {"ecpp-3000": random_prime, "ffdhe8192": ffdhe8192}


def profile(jobs: Iterable[Row]) -> Row:
    """Each stage's processor time and count, from the rows of one or more reports of jobs."""
    rows, cells = list(jobs), {}
    for stage, kinds in STAGES.items():
        seconds = sum(float(row["seconds"]) for row in rows if row["kind"] in kinds)
        cells[f"{stage}_cpu_s"] = f"{seconds:.4g}"
        if count := sum(int(row.get("items", 0)) for row in rows if row["kind"] == kinds[0]):
            cells[f"{stage}_count"] = str(count)
    return cells


def killed_and_resumed(
    programs: Programs, arguments: list[str], is_due: Callable[[Path, float], bool]
) -> tuple[Timing, list[Row]]:
    """Runs the plain command, kills it and resumes it. Returns the total time, the peak memory,
    and the job reports of both runs.

    `is_due` says when to kill, from the checkpoint's folder and the seconds so far."""
    seconds, kibibytes, jobs = 0.0, 0, []
    with tempfile.TemporaryDirectory() as folder:
        work, report = Path(folder, "work"), Path(folder, "report.tsv")
        command = [str(programs.built / "ecprove"), *arguments, "--threads", str(THREADS)]
        command += ["--quiet", "--checkpoint", str(work), "-o", str(programs.certificate)]
        for kill in (True, False):
            start = time.perf_counter()
            with subprocess.Popen(
                command, env=os.environ | {"ECPROVE_JOB_REPORT": str(report)}
            ) as run:
                while not (ended := os.wait4(run.pid, os.WNOHANG))[0]:
                    if kill and is_due(work, time.perf_counter() - start):
                        os.kill(run.pid, signal.SIGKILL)
                    time.sleep(0.02)
            seconds += time.perf_counter() - start
            status = os.waitstatus_to_exitcode(ended[1])
            if status != (-signal.SIGKILL if kill else 0):
                raise Failed(f"the run {'to be killed' if kill else 'that resumed'} gave {status}")
            kibibytes = max(kibibytes, ended[2].ru_maxrss)
            jobs += tables.read(report)
    return Timing(seconds, kibibytes / 1024), jobs


def across_a_kill(programs: Programs, decimal: str) -> Row:
    """A proof by ECPP."""

    def is_due(work: Path, _seconds: float) -> bool:
        return len(list(work.glob("plan-*.ckpt"))) >= KILLED_AFTER_LINKS

    timing, jobs = killed_and_resumed(programs, [decimal], is_due)
    return timing.cells("prove") | programs.verify(decimal) | profile(jobs)


def one_step_across_a_kill(programs: Programs, arguments: list[str], decimal: str) -> Row:
    """A proof of one step, which `ecverify` would take hours to check."""

    def is_due(work: Path, seconds: float) -> bool:
        return seconds >= KILLED_AFTER_SECONDS and any(work.glob("loop-*.ckpt"))

    cells = killed_and_resumed(programs, arguments, is_due)[0].cells("checked")
    cells |= programs.verify_quickly(decimal).cells("quick")
    return cells | {"bytes": str(programs.certificate.stat().st_size)}


def section(programs: Programs, name: str, max_digits: float) -> Iterator[Row]:
    """The row of one of `PRIMES`."""
    decimal = str(PRIMES[name]())
    if len(decimal) <= max_digits:
        yield {"name": name, "digits": str(len(decimal))} | across_a_kill(programs, decimal)
