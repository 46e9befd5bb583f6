"""verify, load and the exports."""

import gzip
import json
import subprocess
from pathlib import Path

import ecprove
import pytest
from support import CM_PRIME, ROOT, gp, run

P = 10**60 + 7
VECTORS = ROOT / "tests" / "vectors"


def verdict(file, **arguments):
    try:
        return str(ecprove.verify(file, **arguments).n)
    except ecprove.Rejected as rejection:
        assert rejection.reason and rejection.reason in str(rejection)
        return rejection.step, rejection.check
    except ecprove.LimitExceeded:
        return "limit"


@pytest.mark.parametrize("fast", [False, True])
def test_each_vector_gets_the_verdict_of_ecverify(fast):
    files = [*VECTORS.glob("*/*.cbor"), *(ROOT / "tests" / "archive").glob("v*.*")]
    for place, row in enumerate((VECTORS / "clauses.tsv").read_text().splitlines()[1:]):
        files.append(Path(f"{place}.hex"))
        files[-1].write_text(row.split("\t")[-1])
    printed = subprocess.run(["ecverify", "--json", *files], capture_output=True).stdout
    reports = [json.loads(line) for line in printed.splitlines()]
    assert len(reports) == len(files) > 190
    for file, report in zip(files, reports):
        expected = report.get("number") or (report["step"], report["check"])
        if report.get("check") == "limit" or report.get("reason", "").startswith(
            "unknown version 3"
        ):
            expected = "limit"
        assert verdict(file, fast=fast) == expected, file


def test_the_number_must_be_the_one_asked_for():
    cert = ecprove.prove(P)
    assert verdict(bytes(cert), number=P) == str(P)
    for other in (P + 2, -P, 0, "10^60+9"):
        assert verdict(bytes(cert), number=other) == (None, "number")


def test_a_limit_is_no_rejection():
    file = bytes(ecprove.prove(P))
    assert verdict(file, max_bits=P.bit_length()) == str(P)
    assert verdict(file, max_bits=P.bit_length() - 1) == "limit"
    assert verdict(file.replace(b"version\x01", b"version\x09")) == "limit"
    assert verdict(gzip.compress(bytes(1 << 20)) * 1025) == "limit"
    assert not issubclass(ecprove.LimitExceeded, ecprove.Rejected)


def test_a_certificate_may_come_in_any_container():
    cert = ecprove.prove(P)
    cert.save(Path("cert.cbor"))
    file = bytes(cert)
    forms = [cert, bytearray(file), memoryview(file), file.hex(), gzip.compress(file)]
    assert {ecprove.verify(form) for form in [*forms, Path("cert.cbor")]} == {cert}
    for name in ["cert.cbor", "missing.cbor", "no/such"]:
        with pytest.raises(ecprove.BadInput, match="a file's name or a certificate's text"):
            ecprove.verify(name)
    with pytest.raises(TypeError):
        ecprove.verify(P)
    assert [verdict(junk) for junk in (b"", file[:-9], "\0")] == [(None, "decode")] * 3


def test_paris_certificates_verify_and_a_false_one_does_not():
    vector = gp(f"print(primecert({P}))")
    for text in (vector, gp(f"print(primecertexport({vector}, 1))")):
        assert ecprove.verify(text, number=P).n == P
    assert verdict(gp(f"c = {vector}; c[1][5][1]++; print(c)")) == (1, "E4")


def test_the_exports_are_those_of_the_command_and_pari_accepts_its_own():
    cert = ecprove.prove(P, method="ecpp")
    cert.save("cert.cbor")
    for name, text in {
        "primo": cert.to_primo(),
        "pari": cert.to_pari(),
        "coq": cert.to_coq(),
    }.items():
        assert text.strip() == run("ecprove", "convert", "-q", "cert.cbor", "--format", name)
    assert gp(f"print(primecertisvalid({cert.to_pari().strip()}))") == "1"
    by_rao = ecprove.prove(CM_PRIME, method="cm")
    with pytest.raises(ecprove.NotApplicable, match="by ECPP"):
        by_rao.to_primo()
    with pytest.warns(ecprove.ProverWarning, match="afresh"):
        assert "is_prime" in by_rao.to_coq()


def test_load_checks_unless_it_is_told_not_to():
    forged = VECTORS / "forged" / "C9-lift-left-out.cbor"
    with pytest.raises(ecprove.Rejected):
        ecprove.load(str(forged))
    unchecked = ecprove.load(forged, verify=False)
    assert unchecked.steps[0].method == "cm" and verdict(unchecked) == (1, "C9")
    assert ecprove.load(ROOT / "tests" / "archive" / "v1-cm-with-note.cbor").note


def test_trouble_with_a_file_names_it():
    for call in (ecprove.load, ecprove.prove(7).save):
        with pytest.raises(FileNotFoundError, match="absent/cert.cbor"):
            call("absent/cert.cbor")
