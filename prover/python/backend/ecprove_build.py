"""The package's build backend: maturin's, which here adds both programs to the wheel.

maturin packs an extension module or programs, but not both. An entry point would put Python's
start before each run, and `ecverify` in one library with the prover.
"""

from __future__ import annotations

import base64
import hashlib
import json
import shutil
import subprocess
from collections.abc import Mapping
from pathlib import Path
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

import maturin  # type: ignore[import-untyped]
from maturin import build_sdist, prepare_metadata_for_build_wheel

__all__ = [
    "build_sdist",
    "build_wheel",
    "get_requires_for_build_wheel",
    "prepare_metadata_for_build_wheel",
]

_EXECUTABLE_FILE = 0o100755


def get_requires_for_build_wheel(config_settings: Mapping[str, Any] | None = None) -> list[str]:
    """Names a missing tool at once, where GMP's build would fail obscurely."""
    missing = [tool for tool in ("cargo", "cc", "make", "m4", "diff") if not shutil.which(tool)]
    if missing:
        raise SystemExit(
            f"To build ecprove from source needs {', '.join(missing)}. "
            "cargo comes with Rust 1.89 or later: see https://rustup.rs"
        )
    return []


def build_wheel(
    wheel_directory: str,
    config_settings: Mapping[str, Any] | None = None,
    metadata_directory: str | None = None,
) -> str:
    name: str = maturin.build_wheel(wheel_directory, config_settings, metadata_directory)
    _add_programs(Path(wheel_directory, name), _build_programs())
    return name


def _build_programs() -> list[Path]:
    # With the module's crate, the features are maturin's, and the prover is not compiled again.
    command = ["cargo", "build", "--release", "--locked", "--bins"]
    command += ["-p", "ecprove", "-p", "ecverify", "-p", "ecprove-python"]
    output = subprocess.check_output([*command, "--message-format=json-render-diagnostics"])
    paths = (json.loads(line).get("executable") for line in output.splitlines())
    return sorted(Path(path) for path in paths if path)


def _add_programs(wheel: Path, programs: list[Path]) -> None:
    """Rewrites the wheel with the programs among its scripts, and in its RECORD."""
    with ZipFile(wheel) as archive:
        members = {entry.filename: (entry, archive.read(entry)) for entry in archive.infolist()}
    record_name = next(name for name in members if name.endswith(".dist-info/RECORD"))
    record_entry, record = members.pop(record_name)
    scripts = record_name.replace(".dist-info/RECORD", ".data/scripts")
    with ZipFile(wheel, "w") as archive:
        for program in programs:
            entry = ZipInfo(f"{scripts}/{program.name}", record_entry.date_time)
            entry.external_attr, contents = _EXECUTABLE_FILE << 16, program.read_bytes()
            archive.writestr(entry, contents, ZIP_DEFLATED)
            digest = base64.urlsafe_b64encode(hashlib.sha256(contents).digest()).rstrip(b"=")
            record = (
                b"%s,sha256=%s,%d\n" % (entry.filename.encode(), digest, len(contents)) + record
            )
        for entry, contents in [*members.values(), (record_entry, record)]:
            archive.writestr(entry, contents)
