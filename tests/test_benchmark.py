"""The benchmark's harness. Run it after `cargo build --workspace`, whose programs it uses."""

import os
import subprocess
import sys
import tempfile
import unittest
from collections import Counter
from pathlib import Path
from xml.etree import ElementTree

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT / "scripts"))

from benchmarks import layout, plot, report, sections, tables, targets  # noqa: E402

RECORDED = ROOT / "docs" / "benchmarks"


def cells(page: str) -> list[tuple[str, str, str]]:
    """Each filled cell of the tables that have named rows: its row's name, heading and text."""
    found = []
    for block in page.split("\n\n"):
        if block.startswith("| name |"):
            header, _, *rows = (line[2:-2].split(" | ") for line in block.splitlines())
            for name, *texts in rows:
                pairs = zip(header[1:], texts, strict=True)
                found += [(name, heading, text) for heading, text in pairs if text]
    return found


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

    def test_the_committed_page_is_the_report_of_the_committed_tables(self) -> None:
        self.assertEqual((RECORDED / "results.md").read_text("utf-8"), report.report(RECORDED))

    def test_each_figure_of_a_prime_stands_once(self) -> None:
        page = cells(report.report(RECORDED))
        counts = Counter((name, heading) for name, heading, _ in page if heading != "digits")
        self.assertIn(("k13-2000", "`ecprove --no-verify`, s"), counts)
        self.assertEqual([key for key, count in counts.items() if count > 1], [])

    def test_every_section_has_its_place(self) -> None:
        parts = [part for chapter in layout.CHAPTERS.values() for part in chapter]
        placed = [name for part in parts for name in part.sections]
        self.assertCountEqual([*placed, *layout.NOT_SHOWN], sections.SECTIONS)

    def test_targets_are_printed_and_not_written_to_the_page(self) -> None:
        self.write("growth", [{"name": f"k13-{d}", "prove_s": d**3} for d in (1000, 2000)])
        done = self.benchmark("--report")
        self.assertIn("2,000 digits over 1,000 | ≤ 7 | 8 | **missed** |", done.stdout)
        page = (self.folder / "results.md").read_text("utf-8")
        self.assertNotRegex(page, "(?i)target|verdict|missed|k13")

    def test_a_long_proof_is_not_said_to_run_without_its_check(self) -> None:
        self.write("ffdhe8192", [{"name": "ffdhe8192", "digits": 2467, "prove_s": 166}])
        self.assertIn(("ffdhe8192", "`ecprove`, s", "166"), cells(report.report(self.folder)))

    def test_avx2_has_no_columns_of_its_own_where_it_is_the_default(self) -> None:
        self.write("f16253", [{"name": "F_16253", "checked_s": 10, "avx2_checked_s": 9}])
        for ifma, shown in (("yes", ["10", "9"]), ("no", ["9"])):
            self.write("runs", [{"section": "f16253", "IFMA": ifma}])
            self.assertEqual([text for *_, text in cells(report.report(self.folder))], shown)

    def test_the_python_section_is_shown(self) -> None:
        rows: list[dict[str, object]] = [
            {"name": "primes-256", "is_prime_s": 1, "prove_many_s": 2, "batch_s": 3},
            {"name": "interrupts", "delay_s": 0.25},
        ]
        self.write("python", rows)
        shown = [text for *_, text in cells(report.report(self.folder))]
        self.assertEqual(shown, ["1", "2", "3", "0.25"])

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
