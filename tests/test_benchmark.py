"""The benchmark's harness. Run it after `cargo build --workspace`, whose programs it uses."""

import os
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path
from xml.etree import ElementTree

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT / "scripts"))

from benchmarks import plot, tables, targets  # noqa: E402


class Harness(unittest.TestCase):
    def setUp(self) -> None:
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)

    def write(self, section: str, rows: list[dict[str, object]]) -> None:
        cells = [{key: str(value) for key, value in row.items()} for row in rows]
        tables.write(self.folder / f"{section}.tsv", cells)

    def verdict(self, words: str) -> list[str]:
        [row] = [row for row in targets.judged(self.folder) if words in row[0]]
        return row[2:]

    def benchmark(self, *arguments: str) -> subprocess.CompletedProcess[str]:
        programs = ROOT / os.environ.get("CARGO_TARGET_DIR", "target") / "debug"
        command = [ROOT / "scripts/benchmark", "--programs", programs, "--out", self.folder]
        return subprocess.run([*command, *arguments], capture_output=True, text=True)

    def test_nothing_is_met_without_figures(self) -> None:
        self.assertEqual({row[3] for row in targets.judged(self.folder)}, {"not measured"})
        self.assertIsNone(plot.plot(self.folder))

    def test_a_target_is_judged_on_the_sum_of_all_three_primes(self) -> None:
        def rows(digits: int, ours: list[float]) -> list[dict[str, object]]:
            return [
                {"name": f"{digits}-{i}", "prove_s": seconds, "pari_prove_s": 10}
                for i, seconds in enumerate(ours, 1)
            ]

        self.write("ecpp", rows(100, [1, 1]) + rows(300, [1, 1, 4]) + rows(500, [1, 1, 5.5]))
        self.assertEqual(self.verdict("ECPP, 100 digits"), ["", "not measured"])
        self.assertEqual(self.verdict("ECPP, 300 digits"), ["5", "met"])
        self.assertEqual(self.verdict("ECPP, 500 digits"), ["4", "**missed**"])

    def test_one_slow_size_misses_both_targets_for_squarings(self) -> None:
        times = {2000: 1, 4000: 8, 1_000_000: 900}
        rows = [
            {"name": f"avx2-{b}", "bits": b, "ours_s": t, "gmp_s": 8 if b == 4000 else 4 * t}
            for b, t in times.items()
        ]
        self.write("squarings", rows)
        self.assertEqual(self.verdict("AVX2, an exact squaring, 2,000"), ["1", "**missed**"])
        self.assertEqual(self.verdict("AVX2, an exact squaring, 100,000"), ["4", "met"])
        self.assertEqual(self.verdict("AVX2, no cliff"), ["2", "**missed**"])
        self.assertEqual(self.verdict("IFMA, no cliff"), ["", "not measured"])

    def test_a_fermat_target_is_judged_on_its_worst_form_and_size(self) -> None:
        ours = {("F", 200_000): 1.5, ("J", 20_000): 2}
        rows = [
            {"name": f"avx2-{form}-{b}", "bits": b, "ours_s": ours.get((form, b), 1), "gmp_s": 30}
            for form in ("J", "F", "proth", "gaussian")
            for b in (20_000, 75_000, 200_000, 1_000_000)
        ]
        self.write("fermat", rows)
        self.assertEqual(self.verdict("3·2^n + 1, 20,000 bits"), ["15", "met"])
        self.assertEqual(self.verdict("3·2^n + 1, 75,000 to"), ["20", "**missed**"])
        self.assertEqual(self.verdict("√−11)/2, 75,000 to"), ["", "not measured"])

    def test_a_fermat_tests_cliff_is_a_rise_in_its_time_over_the_square_of_the_size(self) -> None:
        for jump, verdict in ((1, ["1", "met"]), (1.5, ["1.5", "**missed**"])):
            seconds = {20_000: 2, 75_000: 7.5, 1_000_000: 100 * jump}
            rows = [
                {"name": f"avx2-{form}-{bits}", "bits": bits, "ours_s": each_bit}
                for form in ("J", "F", "proth", "gaussian", "d11", "general")
                for bits, each_bit in seconds.items()
            ]
            self.write("fermat", rows)
            self.assertEqual(self.verdict("any form, no cliff"), verdict)

    def test_a_target_for_ifma_is_not_judged_on_a_machine_without_it(self) -> None:
        self.write("cm", [{"name": "k13-1000", "prove_s": 2, "avx2_s": 2, "pari_prove_s": 40}])
        for present, verdict in (("yes", ["20", "**missed**"]), ("no", ["", "not measured"])):
            self.write("runs", [{"section": "cm", "IFMA": present}])
            self.assertEqual(self.verdict("k13-1000, IFMA"), verdict)
            self.assertEqual(self.verdict("k13-1000, AVX2"), ["20", "met"])

    def test_the_plot_shows_the_exponents_of_power_laws(self) -> None:
        rows = [
            {"name": f"k3-{d}", "digits": d, "prove_s": d**2.5 / 1e8, "verify_s": d**2 / 1e8}
            for d in (300, 1000, 2000)
        ]
        self.write("cm", rows)
        words = list(ElementTree.fromstring(plot.plot(self.folder)).itertext())
        exponents = [text for text in words if text.startswith("exponent")]
        self.assertEqual(exponents, ["exponent 2.50", "exponent 2.00"])

    def test_a_given_prime_is_measured_beside_pari(self) -> None:
        done = self.benchmark("--number", "2^127-1")
        self.assertEqual(done.returncode, 0, done.stderr)
        [row] = tables.read(self.folder / "numbers.tsv")
        self.assertEqual(row["digits"], "39")
        for column in ("prove_s", "prove_mib", "verify_s", "pari_prove_s", "pari_verify_s"):
            self.assertGreater(float(row[column]), 0)
        self.assertIn("| 2^127-1 | 39 |", done.stdout)

    def test_a_composite_gets_no_time(self) -> None:
        done = self.benchmark("--number", "2^128+1")
        self.assertEqual(done.returncode, 1)
        self.assertIn("not prime", done.stderr)
        self.assertEqual(tables.read(self.folder / "numbers.tsv"), [])


if __name__ == "__main__":
    unittest.main()
