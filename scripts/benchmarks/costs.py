"""The processor time of ECPP's operations at sizes that no whole proof here can reach."""

import math
import resource
import subprocess
import tempfile
from collections.abc import Iterator

from . import ROOT, tables
from .programs import GP, THREADS, Failed, Programs, output
from .tables import Row

SIZES = (1000, 3000, 10_000, 30_000)

# The shortest range of primes in a trial-division job, as in prover/src/methods/ecpp/trial.rs.
RANGE = 2**24

# The prover leaves these operations to GMP, and so does GP, which can time them singly. The
# remainder tree has enough leaves that their product is as long as that of one range's primes.
GMP_COSTS = """
setrand(1); bits = {bits}; length_ = round({range} / log(2));
each(count, f) = my(start = getabstime()); for(i = 1, count, f()); \
    (getabstime() - start) / 1000. / count;
[n, r] = [2^bits + random(2^bits), random(2^bits)];
cornacchia = each(2 * 10^7 \\ bits, () -> [halfgcd(n, r), r^2 % n, r^2 % n]);
leaves = vector(length_ \\ bits, i, random(2^bits)); large = random(2^length_);
up(v) = my(h = #v \\ 2); if(!h, [v[1]], my(a = up(v[1..h]), b = up(v[h + 1..#v])); \
    [a[1] * b[1], a, b]);
down(x, t) = x %= t[1]; if(#t == 1, gcd(x, t[1]), down(x, t[2]); down(x, t[3]));
printf("%.3g %.3g", cornacchia, each(1, () -> down(large, up(leaves))) / #leaves)
"""


def test_seconds(programs: Programs, digits: int) -> float:
    """The time of one Miller-Rabin test, taken on a composite with no small factor."""
    composite = f"(2^61-1)^{round(digits / math.log10(2**61)) - 1}*(2^89-1)"

    def refute(number: str) -> tuple[float, bytes]:
        # The first use of `built` runs cargo, whose time must not count.
        command = [str(programs.built / "ecprove"), number, "--threads", "1"]
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        # A run must not resume from a checkpoint that an earlier one left.
        with tempfile.TemporaryDirectory() as folder:
            said = subprocess.run(command, capture_output=True, cwd=folder).stderr
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
        return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, said

    (seconds, said), (start_up, _) = refute(composite), refute("4")
    if b"Miller-Rabin witness" not in said:
        raise Failed(f"{composite} was not refuted by a strong test: {said!r}")
    return seconds - start_up


def operations(programs: Programs, max_digits: float) -> Iterator[Row]:
    for digits in (size for size in SIZES if size <= max_digits):
        script = GMP_COSTS.format(bits=round(digits * math.log2(10)), range=RANGE)
        cornacchia, division = output(GP, script).replace(" e", "e").split()
        yield {
            "digits": str(digits),
            "test_s": f"{test_seconds(programs, digits):.3g}",
            "cornacchia_s": cornacchia,
            "division_s": division,
        }


def jobs(programs: Programs, decimal: str) -> Iterator[Row]:
    """What rank 0 reports of one whole proof, and the number of its steps."""
    report = programs.scratch / "report.tsv"
    command = ["env", f"ECPROVE_MPI_REPORT={report}", str(ROOT / "scripts" / "mpirun-local")]
    command += ["-n", str(THREADS + 1), str(programs.built_with_mpi / "ecprove"), "--mpi", decimal]
    output([*command, "--quiet", "--no-verify", "-o", str(programs.certificate)])
    yield from (row for row in tables.read(report) if row["kind"] != "(wall)")
    yield {"kind": "(steps)", "count": programs.verify(decimal)["steps"]}
