#!/usr/bin/env python3
"""Fails unless every dependency may be part of a program under LGPL-3.0-or-later."""

import json
import re
import subprocess
import sys

COMPATIBLE = {
    "0BSD",
    "Apache-2.0",
    "Apache-2.0 WITH LLVM-exception",
    "BSD-2-Clause",
    "BSD-3-Clause",
    "ISC",
    "LGPL-2.1-or-later",
    "LGPL-3.0+",
    "LGPL-3.0-or-later",
    "MIT",
    "Unicode-3.0",
    "Unlicense",
    "Zlib",
}


def allowed(expression: str) -> bool:
    """Whether an SPDX expression can be met by compatible licences alone.

    >>> [allowed(e) for e in ("MIT/GPL-2.0", "(MIT OR ISC) AND GPL-2.0", "")]
    [True, False, False]
    """
    while bracket := re.search(r"\(([^()]*)\)", expression):
        stand_in = "MIT" if allowed(bracket[1]) else "refused"
        expression = expression.replace(bracket[0], stand_in)
    choices = re.split(r" OR |/", expression)
    return any({name.strip() for name in c.split(" AND ")} <= COMPATIBLE for c in choices)


def main() -> int:
    command = ["cargo", "metadata", "--format-version=1", "--all-features", "--locked"]
    packages = json.loads(subprocess.check_output(command))["packages"]
    refused = [p for p in packages if not allowed(p["license"] or "")]
    for package in refused:
        print(f"{package['name']} {package['version']}: licence {package['license']}")
    print(f"{len(packages) - len(refused)} of {len(packages)} packages have a compatible licence")
    return 1 if refused else 0


if __name__ == "__main__":
    sys.exit(main())
