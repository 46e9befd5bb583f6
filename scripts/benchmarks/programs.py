"""Builds and runs the programs, and times each as a whole process."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from . import ROOT
from .tables import Row

THREADS = 2
# A command is run again until it has had this much time, or this many runs. The best run counts.
ENOUGH_SECONDS = 3.0
MOST_RUNS = 9

# The stacks start large, so that PARI never has to grow one and restart its computation.
GP = ["gp", "-q", "-f", "-D", f"nbthreads={THREADS}", "-D", "debugmem=0"]
GP += ["-D", "parisize=256M", "-D", "parisizemax=8G"]
GP += ["-D", "threadsize=128M", "-D", "threadsizemax=4G"]


class Failed(Exception):
    """A program did not give the answer that it should have."""


@dataclass(frozen=True)
class Timing:
    seconds: float
    mebibytes: float

    def cells(self, name: str) -> Row:
        return {f"{name}_s": f"{self.seconds:.4f}", f"{name}_mib": f"{self.mebibytes:.1f}"}


def output(command: Sequence[str], text: str = "") -> str:
    """What a command prints, run from the project's root and not timed."""
    done = subprocess.run(command, input=text, stdout=subprocess.PIPE, text=True, cwd=ROOT)
    if done.returncode:
        raise Failed(f"{' '.join(command)[:200]} exited with {done.returncode}")
    return done.stdout


class Programs:
    """The programs under test. Their files go in `scratch`."""

    def __init__(self, scratch: Path, prebuilt: Path | None) -> None:
        self.scratch = scratch
        self.prebuilt = prebuilt
        self.target = ROOT / os.environ.get("CARGO_TARGET_DIR", "target")
        self.certificate = scratch / "certificate.cbor"
        self.printed = scratch / "printed"

    @cached_property
    def built(self) -> Path:
        """The folder that holds ecprove and ecverify."""
        if self.prebuilt:
            return self.prebuilt
        output(["cargo", "build", "--release", "--locked", "-p", "ecprove", "-p", "ecverify"])
        return self.target / "release"

    @cached_property
    def built_with_mpi(self) -> Path:
        """Built in its own folder, so that the other sections measure the default build."""
        if self.prebuilt:
            return self.prebuilt
        needs = "source scripts/needs.sh; need pkg-config libopenmpi-dev openmpi-bin libclang-dev"
        output(["bash", "-c", needs])
        cargo = ["cargo", "build", "--release", "--locked", "-p", "ecprove", "--features", "mpi"]
        output([*cargo, "--target-dir", str(self.target / "mpi")])
        return self.target / "mpi" / "release"

    def built_at(self, commit: str) -> Path:
        """The ecprove of an earlier commit."""
        folder = self.target / f"commit-{commit}"
        program = folder / "target" / "release" / "ecprove"
        if not program.exists():
            folder.mkdir(parents=True, exist_ok=True)
            archive = str(self.scratch / "source.tar")
            output(["git", "archive", "--output", archive, commit])
            output(["tar", "-xf", archive, "-C", str(folder)])
            cargo = ["cargo", "build", "--release", "--locked", "-p", "ecprove"]
            cargo += ["--manifest-path", str(folder / "Cargo.toml")]
            output([*cargo, "--target-dir", str(folder / "target")])
        return program

    def once(self, command: Sequence[str], stdout: Path) -> float:
        with stdout.open("wb") as file:
            start = time.perf_counter()
            done = subprocess.run(
                command,
                stdin=subprocess.DEVNULL,
                stdout=file,
                stderr=subprocess.PIPE,
                cwd=self.scratch,
            )
            seconds = time.perf_counter() - start
        if done.returncode:
            message = done.stderr.decode(errors="replace")
            raise Failed(f"{' '.join(command)[:200]} exited with {done.returncode}: {message}")
        return seconds

    def timed(self, command: Sequence[str], stdout: Path) -> Timing:
        """GNU time measures the first run's peak memory, since a direct child inherits Python's."""
        peak = self.scratch / "peak"
        runs = [self.once(["time", "-f", "%M", "-o", str(peak), *command], stdout)]
        while sum(runs) < ENOUGH_SECONDS and len(runs) < MOST_RUNS:
            runs.append(self.once(command, stdout))
        return Timing(min(runs), int(peak.read_text()) / 1024)

    def _argument(self, text: str) -> str:
        """An argument that stands for `text`, which may be too long for a command line."""
        path = self.scratch / "number"
        path.write_text(text)
        return f"@{path}"

    def evaluate(self, expression: str) -> str:
        """An expression's value in decimal."""
        if expression.isdecimal():
            return expression
        return output([str(self.built / "ecprove"), "eval", "-"], expression).strip()

    def prove(self, number: str, *options: str, threads: int = THREADS) -> Timing:
        """Leaves the proof in `certificate`."""
        command = [str(self.built / "ecprove"), self._argument(number), "--threads", str(threads)]
        return self.timed([*command, *options], self.certificate)

    def prove_on_ranks(self, number: str) -> Timing:
        """As `prove` with --no-verify, with a worker rank for each thread, and rank 0."""
        mpirun = [str(ROOT / "scripts" / "mpirun-local"), "-n", str(THREADS + 1)]
        command = [str(self.built_with_mpi / "ecprove"), "--mpi", self._argument(number)]
        command += ["--no-verify", "-o", str(self.certificate)]
        return self.timed([*mpirun, *command], self.printed)

    def verify(self, decimal: str) -> Row:
        """Checks that `certificate` proves this number, and describes it."""
        command = [str(self.built / "ecverify"), "--json", "--threads", str(THREADS)]
        command += ["--number", self._argument(decimal), str(self.certificate)]
        timing = self.timed(command, self.printed)
        verdict = json.loads(self.printed.read_text())
        return timing.cells("verify") | {
            "methods": "+".join(verdict["methods"]),
            "steps": str(verdict["steps"]),
            "bytes": str(self.certificate.stat().st_size),
        }

    def verify_quickly(self, decimal: str, *options: str) -> Timing:
        """`ecprove verify` on `certificate`."""
        command = [str(self.built / "ecprove"), "verify", "--threads", str(THREADS), *options]
        command += ["--number", self._argument(decimal), str(self.certificate)]
        return self.timed(command, self.printed)

    def pari(self, decimal: str) -> Row:
        """Times primecert, and primecertisvalid on its result."""
        script, vector = self.scratch / "script.gp", self.scratch / "vector.gp"
        script.write_text(f"print(primecert({decimal})); quit\n")
        proving = self.timed([*GP, str(script)], vector)
        script.write_text(f'print(primecertisvalid(read("{vector}"))); quit\n')
        checking = self.timed([*GP, str(script)], self.printed)
        if self.printed.read_text().strip() != "1":
            raise Failed("PARI/GP did not prove the number")
        primo = output(GP, f'print1(primecertexport(read("{vector}"), 1))\n')
        cells = proving.cells("pari_prove") | checking.cells("pari_verify")
        return cells | {"pari_primo_bytes": str(len(primo))}

    def arithmetic(self, *arguments: str) -> list[Row]:
        """The rows that the arithmetic benchmark prints."""
        cargo = ["cargo", "bench", "--quiet", "--locked", "-p", "ecprove", "--bench", "arithmetic"]
        header, *lines = output([*cargo, "--", *arguments]).splitlines()
        return [dict(zip(header.split("\t"), line.split("\t"), strict=True)) for line in lines]


def say(line: str) -> None:
    print(line, file=sys.stderr, flush=True)
