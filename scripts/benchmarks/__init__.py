"""The benchmark. `sections` measures into tables; `report` and `plot` read those tables alone."""

from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
