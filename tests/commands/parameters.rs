//! The primes in files of parameters, which OpenSSL 3.0 wrote.

use std::fs;

use ecprove::{Integer, evaluate};
use ecprove_tests::{project, table};

use crate::feed;
use crate::lists::{numbers, refusal};

fn fixture(name: &str) -> String {
    fs::read_to_string(project("tests/data").join(name)).unwrap()
}

fn value(text: &str) -> Integer {
    evaluate(text).expect(text).0
}

#[test]
fn a_file_of_parameters_is_a_number_too() {
    let names = ["dhparam", "primo", "rfc", "ssh"];
    let mut rows = table("lists/expected.tsv");
    rows.retain(|row| names.iter().any(|name| row[0].starts_with(name)));
    assert_eq!(rows.len(), 5);
    for row in rows {
        let run = feed(
            &["eval", "-"],
            fixture(&format!("lists/{}", row[0])).as_bytes(),
        );
        assert!(run.stderr.starts_with("reading the prime from"), "{run:?}");
        assert_eq!(run.text().trim(), row[2]);
    }
}

#[test]
fn a_curve_gives_its_prime_and_its_order() {
    // From FIPS 186-4, appendix D.
    let p = value("2^256-2^224+2^192+2^96-1");
    let order =
        value("115792089210356248762697446949407573529996955224135760342422259061068512044369");
    for name in ["parameters/p256.pem", "parameters/p256.txt"] {
        assert_eq!(numbers(&fixture(name), None), [p.clone(), order.clone()]);
        assert_eq!(value(&fixture(name)), p);
    }
    let order = value("5846006549323611672814741753598448348329118574063");
    assert_eq!(numbers(&fixture("parameters/k163.txt"), None), [order]);
}

#[test]
fn a_group_gives_its_prime_and_its_order_from_pem_or_text() {
    for name in ["parameters/x942.txt", "parameters/dsa.txt"] {
        let both = fixture(name);
        let [p, q] = &numbers(&both, None)[..] else {
            panic!("{name}")
        };
        assert!(p.significant_bits() == 1024 && p.is_congruent(&1.into(), q) && *q > u128::MAX);
        let (start, end) = (
            both.find("-----BEGIN").unwrap(),
            both.rfind("-----").unwrap() + 5,
        );
        for part in [
            both[start..end].to_owned(),
            both[..start].to_owned() + &both[end..],
        ] {
            assert_eq!(numbers(&part, None), [p.clone(), q.clone()]);
        }
    }
    // RFC 7919's primes have 64 ones at each end.
    let p = value(&fixture("parameters/ffdhe2048.txt"));
    assert!(p.to_u64_wrapping() == u64::MAX && p >> 1984 == u64::MAX);
}

#[test]
fn blocks_of_hexadecimal_are_found_among_prose() {
    let block = fixture("lists/rfc-hex.txt");
    let p = value(&block);
    let page = format!(
        "The prime is 2^768 - 2 ^704 - 1 + 2^64 * {{ [2^638 pi] + 149686 }}\nIts hexadecimal value is\n\n{block}\nThe generator is: 2.\n"
    );
    assert_eq!(value(&page), p);
    let header = "RFC 7919       Negotiated FFDHE for TLS       August 2016";
    assert_eq!(value(&format!("{page}\n{header}\n")), p);
    let p256 = "FFFFFFFF 00000001 00000000 00000000\n00000000 FFFFFFFF FFFFFFFF FFFFFFFF\n";
    let two = format!(
        "p = {}\ng = 0000000A 0000000B 0000000C\n\nq = {p256}",
        block.trim()
    );
    assert_eq!(numbers(&two, None), [p, value("2^256-2^224+2^192+2^96-1")]);
}

#[test]
fn what_is_damaged_or_unread_is_refused_by_name() {
    let without_line = |name: &str, index: usize| {
        let text = fixture(name);
        let lines = text.lines().enumerate().filter(|&(at, _)| at != index);
        String::from_iter(lines.map(|(_, line)| format!("{line}\n")))
    };
    let block = fixture("lists/rfc-hex.txt");
    for (text, reason) in [
        (fixture("parameters/named-curve.txt"), "-param_enc explicit"),
        (without_line("lists/dhparam-text.txt", 3), "cut short"),
        (without_line("lists/dhparam-text.txt", 6), "cut short"),
        (without_line("lists/dhparam.pem", 2), "damaged"),
        (without_line("lists/dhparam.pem", 3), "no END line"),
        (
            fixture("lists/dhparam.pem").replace("DH PARAMETERS", "PUBLIC KEY"),
            "only DH, DSA and EC",
        ),
        (
            fixture("lists/ssh-moduli.txt").replace("C90FDAA2", ""),
            "cut short",
        ),
        (
            fixture("lists/primo-input.in").replace("C90F", "\nC90F"),
            "has no key",
        ),
        (
            "[PRIMO - Primality Certificate]\n[Candidate]\nN=$61".into(),
            "ecprove convert",
        ),
        (
            block.replace("8E3404DD", "8E3404DD\n\nOrman   [Page 3]\n"),
            "could go on",
        ),
        (block.replace("A63A3620", "A63A362O"), "does not fit"),
        (block.replace("8A67CC74", "8A67CC7"), "does not fit"),
        (format!("It is {}", block.trim()), "does not fit"),
    ] {
        for error in [
            refusal(&text, None),
            evaluate(&text).unwrap_err().to_string(),
        ] {
            assert!(error.contains(reason), "{text}: {error}");
        }
    }
}

#[test]
fn a_private_key_is_refused_and_not_quoted() {
    let pem =
        |label| format!("-----BEGIN {label}-----\nc0ffee\n-----END {label}-----\n").into_bytes();
    for key in [
        pem("PRIVATE KEY"),
        pem("OPENSSH PRIVATE KEY"),
        [
            fixture("parameters/p256.pem").into_bytes(),
            pem("EC PRIVATE KEY"),
        ]
        .concat(),
        b"Private-Key: (24 bit, 2 primes)\nprime1:\n    c0:ff:ee\n".to_vec(),
        b"prime1:\n    c0:ff:ee\nprime2:\n    c0:ff:ef\n".to_vec(),
        b"{\"kty\": \"RSA\", \"d\": \"c0ffee\"}".to_vec(),
        b"\x30\x82\x01\x00\x02\x01\x00c0ffee".to_vec(),
    ] {
        for arguments in [
            &["-"][..],
            &["batch", "-", "--dry-run"],
            &["97", "--factor", "-"],
        ] {
            let run = feed(arguments, &key);
            run.fails(2, "private key");
            assert!(!run.stderr.contains("c0"), "{run:?}");
        }
    }
}
