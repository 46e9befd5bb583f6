"""prove, is_prime and prove_many, and the numbers that they take."""

import decimal
import fractions
import pickle
import random
import subprocess
import sys
from pathlib import Path

import ecprove
import gmpy2
import pytest
import sympy
from support import CM_PRIME, LONG_PRIME, gp, python, run

P = 2**255 - 19


@pytest.mark.parametrize(
    "method, number", [("cm", CM_PRIME), ("field", "2^521-1"), ("ecpp", "10^60+7")]
)
def test_each_method_writes_what_the_command_does_and_ecverify_passes(method, number):
    cert = ecprove.prove(number, method=method)
    assert cert.steps[0].method == method and cert.steps[0].n == cert.n
    cert.save("ours.cbor")
    run("ecprove", "--quiet", "--method", method, number, "-o", "theirs.cbor")
    assert Path("ours.cbor").read_bytes() == Path("theirs.cbor").read_bytes() == bytes(cert)
    assert "PRIME" in run("ecverify", "--number", str(cert.n), "ours.cbor")
    assert cert.outline().strip() == run("ecprove", "inspect", "ours.cbor")


class Indexed:
    def __index__(self):
        return P


@pytest.mark.parametrize("n", [P, gmpy2.mpz(P), sympy.Integer(P), Indexed(), "2^255-19", hex(P)])
def test_any_exact_integer_or_formula_is_a_number(n):
    cert = ecprove.prove(n)
    assert type(cert.n) is int and cert.n == P
    assert ecprove.is_prime(n) is True
    assert ecprove.verify(cert, number=n) == cert


INEXACT = [7.0, gmpy2.mpfr(7), sympy.Float(7), decimal.Decimal(7), 7 + 0j]
OTHERS = [fractions.Fraction(7), gmpy2.mpq(7, 2), sympy.Rational(7, 2), b"7", [7]]


@pytest.mark.parametrize("n", INEXACT + OTHERS, ids=repr)
def test_a_float_or_the_like_is_a_type_error(n):
    seven = ecprove.prove(7)
    calls = [ecprove.prove, ecprove.is_prime, lambda n: ecprove.prove_many([n])]
    for call in [*calls, lambda n: ecprove.verify(seven, number=n)]:
        with pytest.raises(TypeError, match=type(n).__name__):
            call(n)


def test_is_prime_agrees_with_pari():
    draw = random.Random(1)
    numbers = [*range(-5, 200), 2**64 - 59, 2**64 + 13, 3825123056546413051, 2**67 - 1]
    numbers += [draw.getrandbits(bits) | 1 for bits in (40, 64, 65, 130, 400) for _ in range(300)]
    expected = gp("\n".join(f"print(isprime({n}))" for n in numbers)).split()
    assert [str(int(ecprove.is_prime(n))) for n in numbers] == expected
    assert [str(int(bool(outcome))) for outcome in ecprove.prove_many(numbers)] == expected


def refusal(n):
    with pytest.raises(ecprove.NotPrime) as caught:
        ecprove.prove(n)
    return caught.value


def test_a_composite_comes_with_evidence_that_gmpy2_confirms():
    assert refusal(1001).factor == 7
    n = (2**61 - 1) * (2**89 - 1)
    assert refusal(n).factor is None and not gmpy2.is_strong_prp(n, refusal(n).witness)
    n = 2**67 - 1
    assert not gmpy2.is_extra_strong_lucas_prp(n, refusal(n).lucas_witness)
    assert [refusal(1).factor, refusal(0).witness, refusal(-7).lucas_witness] == [None] * 3


def test_each_kind_of_failure_has_its_own_exception():
    ecprove.prove(P, checkpoint="work")
    cases = [
        (ecprove.BadInput, "7/2", {}),
        (ecprove.BadInput, "primorial(5)+1", {}),
        (ecprove.BadInput, "\ud800", {}),
        (ecprove.BadInput, 7, {"method": "aks"}),
        (ecprove.BadInput, 7, {"threads": -1}),
        (ecprove.BadInput, 7, {"factors": [0]}),
        (ecprove.LimitExceeded, "2^2^40", {}),
        (ecprove.LimitExceeded, (1 << 2**25) + 1, {}),
        (ecprove.NotApplicable, 10**300 + 331, {"method": "cm"}),
        (ecprove.CheckpointError, 2**127 - 1, {"checkpoint": "work"}),
    ]
    for kind, n, arguments in cases:
        with pytest.raises(ecprove.Error) as caught:
            ecprove.prove(n, **arguments)
        assert type(caught.value) is kind
        assert " --" not in str(caught.value)


def test_a_factor_hint_makes_a_field_step():
    q = int(gmpy2.next_prime(10**90))
    rest = int(gmpy2.next_prime(10**95))
    n = next(n for n in (2 * k * q * rest + 1 for k in range(1, 9999)) if gmpy2.is_prime(n))
    [step, *_] = ecprove.prove(n, method="field", factors=[gmpy2.mpz(q)]).steps
    assert {q, rest} & {prime for prime, _ in step.order}


def test_a_doubtful_reading_is_a_warning_at_the_callers_line():
    with pytest.warns(ecprove.ProverWarning, match="Fibonacci") as caught:
        assert ecprove.evaluate("F(131)") == sympy.fibonacci(131)
    assert caught[0].filename == __file__
    with pytest.warns(ecprove.ProverWarning, match="spreadsheet"):
        assert not ecprove.is_prime("170141183460469000000000000000000000000")


def test_prove_many_keeps_the_order_and_gives_each_failure():
    numbers = [P, 91, "2^4423-1", gmpy2.mpz(10**60 + 7), 2]
    outcomes = list(ecprove.prove_many(iter(numbers)))
    assert [bool(outcome) for outcome in outcomes] == [True, False, True, True, True]
    assert [outcome.n for outcome in outcomes] == [P, 91, 2**4423 - 1, 10**60 + 7, 2]
    assert outcomes[1].error.factor == 7 and outcomes[0].certificate == ecprove.prove(P)
    [outcome] = ecprove.prove_many([10**300 + 331], method="cm")
    assert not outcome and isinstance(outcome.error, ecprove.NotApplicable)
    with pytest.raises(ecprove.BadInput, match=r"numbers\[1\]"):
        ecprove.prove_many([3, "7/2"])
    with pytest.raises(TypeError, match="one number or many"):
        ecprove.prove_many("2357")


def test_prove_many_shares_its_directory_with_batch():
    assert all(ecprove.prove_many([P, "2^4423-1"], checkpoint="out"))
    assert [path.suffix for path in Path("out").iterdir()] == [".cbor"] * 2
    Path("list").write_text("2^255-19\n2^4423-1\n")
    done = subprocess.run(["ecprove", "batch", "list", "--out", "out"], capture_output=True)
    assert b"2 prime (2 proved already)" in done.stderr


@pytest.mark.skipif(not hasattr(sys, "get_int_max_str_digits"), reason="this Python has no limit")
def test_the_limit_of_4300_digits_never_bites():
    with pytest.raises(ValueError, match="4300"):
        str(LONG_PRIME)
    [outcome] = ecprove.prove_many([LONG_PRIME])
    cert, digits = outcome.certificate, gmpy2.digits(LONG_PRIME)
    assert ecprove.evaluate(digits) == cert.n == cert.steps[0].n == LONG_PRIME
    for text in map(repr, [outcome, cert, cert.steps]):
        assert f"{digits[:12]}...{digits[-12:]}" in text
    square = refusal(LONG_PRIME**2)
    assert square.factor == LONG_PRIME and digits[:12] in repr(square) + str(square)
    calls = [
        lambda: ecprove.verify(cert, number=LONG_PRIME + 2),
        lambda: ecprove.prove(7, seed=LONG_PRIME),
        lambda: next(ecprove.family("2+I", n=range(5, LONG_PRIME))),
        lambda: next(ecprove.family("2+I", n=5, k=2, root=5 * LONG_PRIME)),
    ]
    for call in calls:
        with pytest.raises(ecprove.Error) as caught:
            call()
        assert "Exceeds the limit" not in repr(caught.value)


def test_results_and_exceptions_survive_pickling():
    proved, refused = pickle.loads(pickle.dumps(list(ecprove.prove_many([P, 1001]))))
    assert proved.certificate == ecprove.prove(P) and proved.certificate.steps[0].n == P
    assert type(refused.error) is ecprove.NotPrime and refused.error.factor == 7


@pytest.mark.parametrize("imports", ["ecprove, gmpy2, cypari2", "cypari2, gmpy2, ecprove"])
@pytest.mark.parametrize("scope", ["RTLD_LOCAL", "RTLD_GLOBAL"])
def test_our_gmp_keeps_apart_from_that_of_others(imports, scope):
    code = f"""
        import os, sys
        sys.setdlopenflags(os.RTLD_NOW | os.{scope})
        import {imports}
        before = ecprove.prove(gmpy2.next_prime(10**150))
        pari = cypari2.Pari(size=10**8)
        after = ecprove.prove(pari.nextprime(10**150), method="ecpp")
        assert before.n == after.n and gmpy2.powmod(2, after.n, after.n) == 2
        print(pari.primecertisvalid(pari(after.to_pari())))
    """
    assert python(code) == "1"


def test_the_extension_exports_its_entry_alone_and_imports_no_gmp():
    symbols = run("nm", "--dynamic", ecprove._native.__file__).splitlines()
    defined = [line.split()[-1] for line in symbols if line.split()[-2] not in "Uw"]
    assert defined and all(name.endswith("__native") for name in defined)
    assert not [line for line in symbols if "gmp" in line or "mpfr" in line]
