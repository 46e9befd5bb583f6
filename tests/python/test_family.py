"""The search for primes."""

import logging
from pathlib import Path

import ecprove
import gmpy2
import pytest
import sympy
from support import gp, run

PAPER, J = "2+3*sqrt(-17)", "(1+sqrt(-7))/2"


def test_it_finds_the_primes_that_pari_does_and_writes_no_file():
    search = ecprove.family(J, gamma=range(1, 5), n=range(20, 160))
    script = "for(n=20,159, for(g=1,4, N=norm(1+g*quadgen(-7)^n); if(isprime(N), print([g,n,N]))))"
    assert [str([it.gamma, it.exponent, it.prime]) for it in search] == gp(script).splitlines()
    assert not list(Path().iterdir())


def test_digits_gives_one_prime_unless_more_are_asked_for():
    [first] = ecprove.family(iota=PAPER, k=3, digits=200)
    found = list(ecprove.family(PAPER, k=gmpy2.mpz(3), digits=sympy.Integer(200), count=3))
    assert len(found) == 3 and found[0] == first and first.file is None
    for each in found:
        assert len(str(each.prime)) == 200 and each.certificate.steps[0].k == 3
        assert ecprove.verify(each.certificate, number=each.expression).n == each.prime


def test_gamma_may_be_irrational():
    found = list(ecprove.family("2+I", gamma="1+I", n=range(1, 60)))
    assert found and {each.gamma for each in found} == {"1+sqrt(-1)"}


def test_a_search_that_is_left_resumes_here_and_in_the_command(caplog):
    arguments = {"iota": J, "gamma": 2, "n": range(2, 1501)}
    whole = [found.exponent for found in ecprove.family(**arguments)]
    for found in ecprove.family(**arguments, checkpoint="out"):
        assert found.file.read_bytes() == bytes(found.certificate)
        if found.exponent == 467:
            with pytest.raises(ecprove.CheckpointInUse):
                next(ecprove.family(**arguments, checkpoint="out"))
            break
    with caplog.at_level(logging.INFO, "ecprove"):
        assert [found.exponent for found in ecprove.family(**arguments, checkpoint="out")] == whole
    assert "resuming from" in caplog.text
    files = set(Path("out").iterdir())
    command = ["family", "-q", "--iota", J, "--gamma", "2", "--n", "2..1500", "--out", "out"]
    assert len(run("ecprove", *command).splitlines()) == 1 + len(whole)
    assert set(Path("out").iterdir()) == files


@pytest.mark.parametrize(
    "kind, words, arguments",
    [
        (ecprove.BadInput, "`iota` is not split", {"iota": "3+3*I", "n": 5}),
        (ecprove.BadInput, "`iota`: column", {"iota": "2+", "n": 5}),
        (ecprove.BadInput, "these would work: 1, 2, 3, 4, 6", {"k": 5, "n": 5}),
        (ecprove.BadInput, "give `n`, or `digits`", {}),
        (ecprove.BadInput, "step of 1", {"n": range(5, 50, 2)}),
        (ecprove.BadInput, "not empty", {"n": range(5, 5)}),
        (ecprove.BadInput, r"range\(1, 31\)", {"n": 5, "gamma": "1..30"}),
        (ecprove.BadInput, "from 1 to 2", {"n": 5, "shard": (0, 2)}),
        (ecprove.LimitExceeded, "limit", {"digits": 10**8}),
        (TypeError, "range", {"n": (10, 100)}),
        (TypeError, "float", {"digits": 500.0}),
        (TypeError, "complex", {"iota": 2 + 1j, "n": 5}),
    ],
)
def test_a_bad_parameter_is_named(kind, words, arguments):
    with pytest.raises(kind, match=words):
        next(ecprove.family(**{"iota": PAPER, **arguments}))
