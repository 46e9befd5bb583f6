//! Sound files convert, and the result verifies.

use std::collections::BTreeSet;
use std::process::Command;

use ecprove::{Integer, Options, Source};
use ecprove_schema::Step;
use ecprove_tests::{gp, pipe, program};

use crate::{assert_refused, converted, fixture, published, with_pari_certificate};

/// The verifier needs minutes for the published certificates above this many digits.
const QUICK_DIGITS: usize = 1100;

fn check_published(verified: impl Fn(usize) -> bool) {
    let files = published();
    assert!(files.iter().any(|&(_, digits)| verified(digits)));
    for (path, digits) in files {
        let mut options = Options::default();
        options.verify = verified(digits);
        let conversion = ecprove::convert(&std::fs::read(&path).unwrap(), &options)
            .unwrap_or_else(|fault| panic!("{}: {fault}", path.display()));
        let certificate = conversion.certificate;
        assert_eq!(certificate.n.to_string().len(), digits);
        assert!(conversion.notices.is_empty(), "{}", path.display());

        // Of a file that is too long to verify, the lower part of the chain is.
        let numbers = ecverify::walk(&certificate).unwrap();
        if !options.verify {
            let first = numbers.iter().position(|n| n.significant_bits() < 1500);
            let mut tail = certificate;
            tail.n = numbers[first.unwrap()].clone();
            tail.steps.drain(..first.unwrap());
            ecverify::verify(&tail, &ecverify::Options::default()).unwrap();
        }
    }
}

#[test]
#[ignore = "needs the published certificates, which are not in the project"]
fn published_certificates_convert() {
    check_published(|digits| digits <= QUICK_DIGITS);
}

#[test]
#[ignore = "takes minutes, and needs the published certificates"]
fn the_longest_published_certificates_verify_in_full() {
    check_published(|digits| digits > QUICK_DIGITS);
}

#[test]
fn fresh_pari_certificates_convert() {
    for n in ["101", "2^64+13", "nextprime(10^40)", "nextprime(10^150)"] {
        let expected: Integer = gp(&format!("print({n})")).parse().unwrap();
        for (script, source) in [
            ("print(c)", Source::PariEcpp),
            ("print(primecertexport(c, 1))", Source::Primo),
        ] {
            let conversion = converted(with_pari_certificate(n, script));
            assert_eq!(conversion.certificate.n, expected);
            assert_eq!(conversion.source, source);
        }
    }
}

#[test]
fn fresh_pari_n_minus_one_certificates_become_field_steps() {
    // Every small base is a square modulo 77! + 1, and the file gives none.
    let script = "foreach(concat([77! + 1, 2^127 - 1], [nextprime(10^k) | k <- [20..45]]), n, \
                  print(n, \" \", primecert(n, 1)))";
    let printed = gp(script);
    assert_eq!(printed.lines().count(), 2 + 26);
    for line in printed.lines() {
        let (n, text) = line.split_once(' ').unwrap();
        let conversion = converted(text);
        assert_eq!(conversion.source, Source::PariNMinusOne);
        assert_eq!(conversion.certificate.n.to_string(), n);
        let steps = conversion.certificate.steps;
        assert!(steps.iter().all(|step| matches!(step, Step::Field(_))));
    }
}

/// Certificates from Math::Prime::Util, each after its number.
pub fn fresh_mpu_certificates() -> Vec<(String, String)> {
    let script = r#"
        use Math::BigInt;
        use Math::Prime::Util::GMP qw(next_prime is_provable_prime_with_cert);
        use Math::Prime::Util::PrimalityProving;
        for my $zeros (5, 20 .. 70, 150) {
            my $n = next_prime("1" . "0" x $zeros);
            print "$n;", (is_provable_prime_with_cert($n))[1], "\0";
        }
        my $n = Math::BigInt->new(2) ** 89 - 1;
        print "$n;", (Math::Prime::Util::PrimalityProving::primality_proof_lucas($n))[1], "\0";
    "#;
    let output = pipe(&mut Command::new("perl"), script.as_bytes());
    assert!(output.status.success(), "{output:?}");
    let text = String::from_utf8(output.stdout).unwrap();
    let pairs = text.split_terminator('\0').map(|entry| {
        let (n, certificate) = entry.split_once(';').unwrap();
        (n.to_owned(), certificate.to_owned())
    });
    pairs.collect()
}

#[test]
fn fresh_math_prime_util_certificates_convert() {
    let mut types = BTreeSet::new();
    for (n, text) in fresh_mpu_certificates() {
        let conversion = converted(&text);
        assert_eq!(conversion.certificate.n.to_string(), n);
        assert_eq!(conversion.source, Source::MathPrimeUtil);
        let named = text.lines().filter_map(|line| line.strip_prefix("Type "));
        types.extend(named.map(str::to_owned));
    }
    let expected = ["BLS15", "BLS3", "BLS5", "ECPP", "Lucas", "Small"];
    assert_eq!(Vec::from_iter(types), expected);
}

#[test]
fn one_chain_in_three_formats_gives_one_certificate() {
    let [three, four, mpu] = ["primo3.out", "primo4.out", "mpu-chain.txt"]
        .map(|name| converted(fixture(name)).certificate);
    assert_eq!(three, four);
    assert_eq!(three, mpu);
    let degrees = three.steps.iter().map(|step| match step {
        Step::Field(step) => step.ring.f.len(),
        _ => 0,
    });
    // The file's last step is for a number below 2^64, and is left out.
    assert_eq!(Vec::from_iter(degrees), [0, 0, 1, 2, 2, 0, 2]);
}

#[test]
fn primo_format_2_is_format_3_with_remarks() {
    let three = fixture("primo3.out");
    let remarks = "Pass=1\nGain=17\nDiscriminant=-427\nClassNumber=2\nGenusNumber=2\nType=";
    let remarked = three.replace("Type=", remarks);
    let two = remarked.replace("Format=3", "Format=2");
    assert_eq!(converted(&two).certificate, converted(&three).certificate);
    assert_refused(remarked, "step 1: `Pass` is not a key");
    assert_refused(two.replace("Gain", "Loss"), "step 1: `Loss` is not a key");
    assert_refused(two.replace("J$=-D2F", "J$=-D2E"), "step 1");
}

#[test]
fn a_prime_below_the_square_root_is_helped_by_the_powers_of_two() {
    let conversion = converted(fixture("mpu-short.txt"));
    assert!(conversion.notices.is_empty());
    for step in conversion.certificate.steps {
        assert!(matches!(step, Step::Field(step) if step.order.len() == 2));
    }
}

#[test]
fn a_sound_step_with_no_counterpart_is_proved_afresh_with_a_notice() {
    let text = fixture("mpu-bls5-gap.txt");
    let output = pipe(program("ecprove").args(["convert", "-"]), text.as_bytes());
    let message = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.success(), "{message}");
    assert!(message.contains("block 1 (BLS5) is sound"), "{message}");
    assert!(message.contains("proved afresh"), "{message}");
    let n = converted(output.stdout).certificate.n;
    assert!(text.contains(&format!("Proof for:\nN {n}\n")));
}

#[test]
fn a_file_means_the_same_however_it_was_saved() {
    let pari = with_pari_certificate("nextprime(10^40)", "print(c)");
    let [three, four, mpu] = ["primo3.out", "primo4.out", "mpu-chain.txt"].map(fixture);
    let wrapped = |joint: &str| {
        let lines = pari.as_bytes().chunks(37).map(String::from_utf8_lossy);
        Vec::from_iter(lines).join(joint)
    };
    let mut variants = vec![
        (&pari, format!("\\\\ saved from gp\nc = {pari};\n")),
        (&pari, format!("%1 = {}", wrapped("\n   "))),
        (&pari, wrapped("\\\n")),
        (&four, four.replace('$', "0x")),
        (&four, four.replace("[1]\n", "[1]\nno equals sign here\n")),
        (&four, format!("{four}\n[Signature]\n1=$0A\n2=$0B\n")),
        (&mpu, format!("any text\n[at all]\n{mpu}\n# the end\n")),
        (&mpu, mpu.replace("Type Pocklington", "Type POCKLINGTON")),
        (&mpu, mpu.replace("Proof for", "Base 10\nProof for")),
    ];
    for text in [&pari, &three, &four, &mpu] {
        variants.push((text, text.replace('\n', "\r\n")));
        variants.push((text, text.replace('\n', "\r")));
        variants.push((text, format!("\u{feff}{text}")));
        let utf16 = format!("\u{feff}{text}");
        let utf16 = Vec::from_iter(utf16.encode_utf16().flat_map(u16::to_le_bytes));
        assert_eq!(converted(utf16).certificate, converted(text).certificate);
    }
    for (plain, variant) in variants {
        assert_eq!(converted(variant).certificate, converted(plain).certificate);
    }
}

#[test]
fn math_prime_util_values_may_be_hexadecimal() {
    let text = "[MPU - Primality Certificate]\nBase 16\nProof for:\nN 1000000000000000d\n\
                Type Pocklington\nN 1000000000000000D\nBase 10\nQ 658812288346769701\nA 2\n";
    assert_eq!(converted(text).certificate.n, (1u128 << 64) + 13);
}

#[test]
fn our_own_certificate_is_told_by_its_bytes_and_not_by_its_note() {
    let mut certificate = converted(fixture("primo4.out")).certificate;
    certificate.note = Some(format!("\n{}", fixture("mpu-short.txt")));
    let conversion = converted(certificate.to_cbor());
    assert_eq!(conversion.source, Source::Ecprove);
    assert_eq!(conversion.certificate, certificate);
}
