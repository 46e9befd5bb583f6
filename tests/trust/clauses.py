"""Runs every clause of the Python verifier on the rows of clauses.tsv that claim a count."""

import csv
import sys
from pathlib import Path

import cbor2

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "examples"))
from verify import clauses  # noqa: E402

with open(sys.argv[1], encoding="utf-8") as table:
    rows = [row for row in csv.DictReader(table, delimiter="\t") if row["kind"] != "first"]
assert rows, "the table has no row to check"
for row in rows:
    certificate = cbor2.loads(bytes.fromhex(row["certificate"]))
    failed = [label for label, holds in clauses(certificate) if not holds]
    expected = [] if row["kind"] == "valid" else [row["check"]]
    assert failed == expected, (row["name"], failed)
print(len(rows), "rows agree")
