"""The projection for a cluster, and the long proofs that feed it."""

import os
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT / "scripts"))

from benchmarks import long_proofs, projection, tables  # noqa: E402
from benchmarks.programs import Programs  # noqa: E402

OPERATIONS = """digits test_s cornacchia_s division_s
1000 0.006 0.0001 0.0004
3000 0.07 0.0006 0.0015
30000 9 0.006 0.012
"""
JOBS = """kind count seconds items
build 90 1.4 90
cornacchia 400 0.3 40000
divide 200 3 15000
powers 400 0.9 3000
sieve 8 0.003 131072
test 450 1.2 3500
(search) 1 0.08
(dispatch) 1 0.4
(steps) 90
"""


def gp(script: str) -> str:
    done = subprocess.run(["gp", "-q", "-f"], input=script, capture_output=True, text=True)
    return done.stdout.strip()


class Projection(unittest.TestCase):
    def recorded(self) -> tuple[projection.Model, list[tables.Row]]:
        with tempfile.TemporaryDirectory() as folder:
            for name, text in (("operations", OPERATIONS), ("jobs", JOBS)):
                Path(folder, f"{name}.tsv").write_text(text.replace(" ", "\t"))
            found = projection.measured(Path(folder))
            self.assertIn("rank 0's share", projection.projection(Path(folder)) or "")
        assert found is not None
        return found

    def test_there_is_none_without_measurements(self) -> None:
        with tempfile.TemporaryDirectory() as folder:
            self.assertIsNone(projection.projection(Path(folder)))

    def test_the_model_gives_back_the_proof_that_it_fits(self) -> None:
        model, proofs = self.recorded()
        steps = len(model.chain(float(proofs[-1]["digits"]), 2))
        self.assertAlmostEqual(steps, int(proofs[-1]["steps"]), delta=2)
        for measured, modelled in model.beside(proofs[-1]).values():
            self.assertAlmostEqual(modelled / measured, 1)

    def test_workers_shorten_the_jobs_and_not_the_part_of_rank_0(self) -> None:
        model, _ = self.recorded()
        few, many = (model.times(model.chain(30_000, workers)) for workers in (64, 1024))
        self.assertTrue(4 < few["tests"] / many["tests"] < 32)
        self.assertGreater(many[projection.MESSAGES], few[projection.MESSAGES])

    def test_ffdhe8192_is_the_number_that_pari_makes_of_its_definition(self) -> None:
        script = "\\p 3000\nprint(2^8192 - 2^8128 + (floor(2^8062 * exp(1)) + 10965728) * 2^64 - 1)"
        self.assertEqual(gp(script).split()[-1], str(long_proofs.ffdhe8192()))

    def test_the_long_numbers_are_probable_primes(self) -> None:
        for make in long_proofs.PRIMES.values():
            self.assertEqual(gp(f"print(Mod(2, {make()})^{make()} == 2)"), "1")

    def test_a_proof_across_a_kill_is_verified_and_profiled(self) -> None:
        built = ROOT / os.environ.get("CARGO_TARGET_DIR", "target") / "debug"
        with tempfile.TemporaryDirectory() as folder:
            programs = Programs(Path(folder), built)
            row = long_proofs.across_a_kill(programs, programs.evaluate("nextprime(7^700)"))
        self.assertGreater(int(row["steps"]), long_proofs.KILLED_AFTER_LINKS)
        self.assertGreater(int(row["tests_count"]), int(row["steps"]))
        for stage in long_proofs.STAGES:
            self.assertGreater(float(row[f"{stage}_cpu_s"]), 0)


if __name__ == "__main__":
    unittest.main()
