"""What the tests of the Python package share."""

import subprocess
import sys
import textwrap
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]

CM_PRIME = "norm(1+2*((1+sqrt(-7))/2)^467)"
# A Proth prime of 6,295 digits, which is more than Python will print.
LONG_PRIME = 3 * 2**20909 + 1
# To prove or to check any of these takes minutes.
SLOW_PRIME = "10^3000+1027"
SLOW_CM_PRIME = "norm(1+2*((1+sqrt(-7))/2)^342647)"
SLOW_CERTIFICATE = ROOT / "examples" / "J_342647.cbor"


def run(*command, text=None):
    """What a command prints. It must succeed, and print nothing on standard error."""
    done = subprocess.run(command, input=text, capture_output=True, text=True, timeout=120)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout.strip()


def python(code):
    """What code prints in a new interpreter."""
    return run(sys.executable, "-W", "ignore::DeprecationWarning", "-c", textwrap.dedent(code))


def gp(script):
    return run("gp", "-q", "-f", "-D", "parisize=64M", "-D", "threadsize=32M", text=script + "\n")
