"""Times the verifier's web page in Chromium, beside ecverify."""

import hashlib
import json

from . import ROOT
from .programs import THREADS, Failed, Programs, output
from .tables import Row

RUNS = 3


def beside_ecverify(programs: Programs, decimal: str) -> Row:
    """Proves the number, and checks the proof both ways.

    The page's time runs from being given the file to showing its verdict, so it includes starting
    the workers but not the browser. The best run counts.
    """
    output([str(ROOT / "scripts" / "test-web"), "--install-only"])
    programs.prove(decimal, "--no-verify")
    cells = programs.verify(decimal)
    driver = ["node", str(ROOT / "tests" / "web" / "time.js")]
    printed = output([*driver, str(programs.certificate), str(THREADS), str(RUNS)])
    runs = [json.loads(line) for line in printed.splitlines()]
    digest = hashlib.sha256(decimal.encode()).hexdigest()
    if [(run["state"], run.get("digest")) for run in runs] != [("prime", digest)] * RUNS:
        raise Failed("the page did not pass the certificate")
    seconds = min(run["seconds"] for run in runs)
    return cells | {"page_s": f"{seconds:.4f}", "chromium": runs[0]["chromium"]}
