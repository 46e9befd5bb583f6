"""The builds of GMP that the arithmetic is compared with, beside the bundled one."""

import ctypes.util
import json
import subprocess
from pathlib import Path

from . import machine
from .programs import Failed, output, say

# GMP 6.3 treats an unknown processor as generic. These are its newest kernels for each vendor.
NEWEST = {"AuthenticAMD": "zen3", "GenuineIntel": "skylake"}


def source() -> Path:
    """The copy of GMP that the programs bundle."""
    packages = json.loads(output(["cargo", "metadata", "--locked", "--format-version", "1"]))
    [crate] = [package for package in packages["packages"] if package["name"] == "gmp-mpfr-sys"]
    return next(Path(crate["manifest_path"]).parent.glob("gmp-6*"))


def tuned(folder: Path) -> tuple[str, Path]:
    """The name of this processor's kernels, and a shared library with them, built once."""
    gmp = source()
    name, system = output(["sh", str(gmp / "config.guess")]).strip().split("-", 1)
    if name == "x86_64" and {"adx", "bmi2", "avx2"} <= machine.flags():
        name = NEWEST.get(machine.detail("vendor_id"), name)
    home = folder / name
    library = home / ".libs" / "libgmp.so"
    if not library.exists():
        say(f"  building GMP for {name}")
        home.mkdir(parents=True, exist_ok=True)
        configure = ["sh", str(gmp / "configure"), f"--build={name}-{system}", "--disable-static"]
        for command in (configure, ["make", "-j2"]):
            done = subprocess.run(command, cwd=home, capture_output=True, text=True)
            if done.returncode:
                raise Failed(f"GMP did not build in {home}: {done.stderr[-500:]}")
    return name, library


def options(folder: Path) -> list[str]:
    """The benchmark's options for the system's build, if it has one, and the tuned one."""
    # The system's library is loaded by name, so it must come first. Once the tuned library is
    # loaded, the same name would resolve to that one.
    libraries = [("system", ctypes.util.find_library("gmp")), tuned(folder)]
    return [f"--gmp={name}={path}" for name, path in libraries if path]
