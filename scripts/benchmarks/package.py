"""The Python package, from its wheel: loops of short proofs, and the delay after Ctrl-C."""

import random
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from . import ROOT
from .programs import GP, MOST_RUNS, THREADS, Failed, Programs, output, say
from .tables import Row

READ = "import ecprove, sys; numbers = list(map(int, open(sys.argv[1]))); "
LOOPS = {
    "is_prime": f"{READ}print(sum(ecprove.is_prime(n, threads={THREADS}) for n in numbers))",
    "prove_many": f"{READ}print(sum(map(bool, ecprove.prove_many(numbers, threads={THREADS}))))",
}

LONG = "norm(1+2*((1+sqrt(-7))/2)^342647)"
FILE = f"pathlib.Path({str(ROOT / 'examples' / 'J_342647.cbor')!r})"
# None of these ends within the latest of the moments.
LONG_CALLS = [
    "prove(10**3000 + 1027)",
    f"prove({LONG!r})",
    f"prove({LONG!r}, backend='gmp')",
    "prove('nextprime(10^20000)')",
    "list(prove_many(['10^1000 + 453'] * 50))",
    "next(family('2+3*sqrt(-17)', k=3, digits=50000))",
    "list(family('(1+sqrt(-7))/2', gamma=2, n=range(10**5, 10**6)))",
    f"verify({FILE})",
    f"verify({FILE}, fast=True)",
]
MOMENTS = [0.1, 1, 4]
INTERRUPTED = """
import os, pathlib, signal, sys, threading, time
from ecprove import *

def interrupt():
    global sent
    sent = time.perf_counter()
    os.kill(os.getpid(), signal.SIGINT)

signal.signal(signal.SIGINT, signal.default_int_handler)
threading.Timer(float(sys.argv[2]), interrupt).start()
try:
    eval(compile(sys.argv[1], "call", "eval"))
except KeyboardInterrupt:
    print(time.perf_counter() - sent)
"""


def installed(programs: Programs) -> Path:
    """The programs of a new environment that has the wheel."""
    wheels, home = programs.scratch / "wheels", programs.scratch / "environment"
    output([str(ROOT / "scripts" / "build-wheel"), str(wheels)])
    output([sys.executable, "-m", "venv", str(home)])
    pip = [str(home / "bin" / "pip"), "install", "--quiet", "--disable-pip-version-check"]
    output([*pip, "--no-index", *map(str, wheels.glob("*.whl"))])
    return home / "bin"


def timed(programs: Programs, folder: Path, numbers: list[int], with_batch: bool) -> Row:
    """The commands take turns, and each one's best run counts."""
    listed = programs.scratch / "numbers.txt"
    listed.write_text("".join(f"{n}\n" for n in numbers))
    primes = output(GP, f'print(vecsum(apply(isprime, readvec("{listed}"))))\n').strip()
    runs: dict[str, list[float]] = {}
    for _ in range(MOST_RUNS):
        for name, code in LOOPS.items():
            command = [str(folder / "python"), "-c", code, str(listed)]
            runs.setdefault(name, []).append(programs.once(command, programs.printed))
            if programs.printed.read_text().strip() != primes:
                raise Failed(f"{name} did not find the {primes} primes that PARI/GP does")
        if with_batch:
            with tempfile.TemporaryDirectory(dir=programs.scratch) as out:
                command = [str(folder / "ecprove"), "batch", str(listed), "--out", out]
                seconds = programs.once([*command, "--threads", str(THREADS)], programs.printed)
                runs.setdefault("batch", []).append(seconds)
    cells = {f"{name}_s": f"{min(times):.4f}" for name, times in runs.items()}
    return {"count": str(len(numbers))} | cells


def delay(folder: Path, call: str, moment: float) -> float:
    seconds = float(output([str(folder / "python"), "-c", INTERRUPTED, call, str(moment)]))
    say(f"  {call[:60]}, at {moment} s: {seconds:.3f} s")
    return seconds


def loops(programs: Programs) -> Iterator[Row]:
    folder, draw = installed(programs), random.Random(1)
    words = [draw.getrandbits(64) for _ in range(10_000)]
    yield {"name": "random-64"} | timed(programs, folder, words, with_batch=False)
    starts = [draw.getrandbits(255) | 1 << 255 for _ in range(1_000)]
    primes = output(GP, "".join(f"print(nextprime({n}))\n" for n in starts)).split()
    yield {"name": "primes-256"} | timed(programs, folder, list(map(int, primes)), with_batch=True)
    delays = [delay(folder, call, moment) for call in LONG_CALLS for moment in MOMENTS]
    yield {"name": "interrupts", "count": str(len(delays)), "delay_s": f"{max(delays):.4f}"}
