"""What this machine is."""

import datetime
import os
import platform
import re
import subprocess
from pathlib import Path

from . import ROOT
from .programs import output
from .tables import Row

# The CPU features that each SIMD back end needs.
SIMD_BACKENDS = {"ifma": {"avx512f", "avx512dq", "avx512ifma"}, "avx2": {"avx2", "fma"}}


def detail(key: str) -> str:
    cpuinfo = Path("/proc/cpuinfo")
    text = cpuinfo.read_text() if cpuinfo.exists() else ""
    found = re.search(rf"^{key}\s*: (.*)", text, re.MULTILINE)
    return found[1] if found else ""


def flags() -> set[str]:
    return set(detail("flags").split())


def simd_backends() -> list[str]:
    """The SIMD back ends that this processor can run."""
    return [name for name, needs in SIMD_BACKENDS.items() if needs <= flags()]


def description() -> Row:
    """What a section was measured on."""
    commit = subprocess.run(
        ["git", "describe", "--always"], cwd=ROOT, capture_output=True, text=True
    )
    model = f"{detail('model name')}, family {detail('cpu family')}, model {detail('model')}"
    return {
        "date": datetime.date.today().isoformat(),
        "commit": commit.stdout.strip(),
        "processor": model if detail("model name") else platform.machine(),
        "cores": str(os.cpu_count()),
        "IFMA": "yes" if "ifma" in simd_backends() else "no",
        "PARI/GP": output(["gp", "--version-short"]).strip(),
    }
