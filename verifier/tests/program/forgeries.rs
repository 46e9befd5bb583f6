//! No composite passes.

use std::process::Command;

use ecverify::{Certificate, Options, verify};
use rug::integer::IsPrime;

use crate::{common, run};

#[test]
fn certificates_glued_from_two_primes_are_rejected() {
    let scripts =
        ["model.gp", "forgeries.gp"].map(|name| format!("../../verifier/tests/gp/{name}"));
    let mut gp = Command::new("gp");
    let (_, rows, errors) =
        run(gp.args(["-q", "-f", "-s", "100M"]).args(scripts), b"forge(1, 20)\n");
    assert_eq!((errors.as_str(), rows.lines().count()), ("", 140));
    for (check, hex) in rows.lines().map(|row| row.split_once('\t').unwrap()) {
        let certificate = Certificate::from_bytes(hex.as_bytes()).unwrap();
        assert_eq!(certificate.n.is_probably_prime(30), IsPrime::No, "{hex}");
        let fault = verify(&certificate, &Options::default()).expect_err(hex);
        assert_eq!(fault.check, check, "{hex}");
    }
}

#[test]
fn no_flipped_bit_passes_a_composite() {
    let valid =
        ["cm", "k = 2 needs no C8 for one odd prime", "field", "Mersenne", "ecpp", "ecpp by j"];
    let forged = ["C10-lift-divides-n", "F4-residue-divides-n", "E2-q-just-above-root-n"];
    let forged = forged.map(|name| common::read(&format!("forged/{name}.cbor")));
    for original in valid.map(common::clause).into_iter().chain(forged) {
        let (bytes, mut decoded) = (original.to_cbor(), 0);
        for bit in 0..8 * bytes.len() {
            let mut flipped = bytes.clone();
            flipped[bit / 8] ^= 1 << (bit % 8);
            let Ok(certificate) = Certificate::from_bytes(&flipped) else { continue };
            decoded += 1;
            if verify(&certificate, &Options::default()).is_ok() {
                assert_ne!(certificate.n.is_probably_prime(30), IsPrime::No, "bit {bit}");
            }
        }
        assert!(decoded > 100, "{decoded}");
    }
}
