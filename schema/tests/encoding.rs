//! What a reader takes and refuses, and what a writer makes.

use ecprove_schema::{self as schema, Certificate, DecodeError, decode_text};
use rug::Integer;

const HEADER: &[u8] = b"\x66format\x67ecprove\x67version\x01";

fn vector(name: &str) -> Vec<u8> {
    std::fs::read(format!("../tests/vectors/valid/{name}")).unwrap()
}

fn small(n: impl Into<Integer>) -> Certificate {
    Certificate { n: n.into(), steps: vec![], note: None }
}

/// A map of the header and these entries, of indefinite length and with no tag.
fn with(entries: &[u8]) -> Vec<u8> {
    [b"\xbf", HEADER, entries, b"\xff"].concat()
}

fn with_n(n: &[u8]) -> Vec<u8> {
    with(&[b"\x65steps\x9f\xff\x61n", n].concat())
}

fn with_step(step: &[u8]) -> Vec<u8> {
    with(&[b"\x61n\x02\x65steps\x81", step].concat())
}

fn assert_refused(bytes: &[u8], cause: &str) {
    let message = Certificate::from_bytes(bytes).expect_err(cause).to_string();
    assert!(message.contains(cause), "{message:?} lacks {cause:?}");
}

/// Text in units of so many bytes.
fn wide(text: &str, width: usize, big_endian: bool) -> Vec<u8> {
    let unit = |c: char| match big_endian {
        true => u32::from(c).to_be_bytes()[4 - width..].to_vec(),
        false => u32::from(c).to_le_bytes()[..width].to_vec(),
    };
    text.chars().flat_map(unit).collect()
}

#[test]
fn every_vector_is_written_back_byte_for_byte() {
    for file in std::fs::read_dir("../tests/vectors/valid").unwrap() {
        let bytes = std::fs::read(file.unwrap().path()).unwrap();
        assert_eq!(Certificate::from_bytes(&bytes).unwrap().to_cbor(), bytes);
    }
}

#[test]
fn an_integer_is_written_in_its_shortest_form() {
    let edge: Integer = Integer::from(1) << 64;
    let forms: [(Integer, _); 6] = [
        (23.into(), "17"),
        ((-25).into(), "3818"),
        (edge.clone() - 1, "1bffffffffffffffff"),
        (edge.clone(), "c249010000000000000000"),
        (-edge.clone(), "3bffffffffffffffff"),
        (-edge - 1, "c349010000000000000000"),
    ];
    for (n, form) in forms {
        let certificate = Certificate { note: Some("é".into()), ..small(n) };
        let bytes = certificate.to_cbor();
        assert!(
            hex::encode(&bytes).starts_with(&format!("d9d9f7a5616e{form}646e6f7465")),
            "{form}"
        );
        assert_eq!(Certificate::from_bytes(&bytes), Ok(certificate));
    }
}

#[test]
fn an_integer_is_read_in_any_form() {
    let forms: [&[u8]; 5] = [
        b"\x07",
        b"\x1b\0\0\0\0\0\0\0\x07",
        b"\xc2\x41\x07",
        b"\xc2\x43\0\0\x07",
        b"\xc2\x5f\x41\0\x41\x07\xff",
    ];
    for form in forms {
        assert_eq!(Certificate::from_bytes(&with_n(form)), Ok(small(7)));
    }
    assert_eq!(Certificate::from_bytes(&with_n(b"\xc3\x40")), Ok(small(-1)));
}

#[test]
fn a_wrong_shape_is_refused_by_name() {
    let ring = b"\x64ring\xa2\x61f\x81\0\x65sigma\x81\0\x67element\x81\x02";
    let order = |pair: &[u8]| {
        with_step(&[b"\xa1\x65field\xa3", &ring[..], b"\x65order\x81", pair].concat())
    };
    assert!(Certificate::from_bytes(&order(b"\x82\x02\x01")).is_ok());
    let ecpp = b"\x64ecpp\xa4\x65trace\0\x68cofactor\x01\x65curve\x01\x61x\0";
    let field = [b"\x65field\xa3", &ring[..], b"\x65order\x80"].concat();
    let cases = [
        (with(b"\x61n\x02\x65steps\x80\x61m\0"), "unknown key \"m\""),
        (with(b"\x61n\x02\x65steps\x80\x61n\x02"), "repeated key \"n\""),
        (with(b"\x61n\x02\x65steps\x80\x67version\x01"), "version"),
        (with(b"\x61n\x02"), "missing field `steps`"),
        (with(b"\x65steps\x80"), "missing field `n`"),
        (with(b"\x61n\x02\x65steps\xa0"), "steps: expected a list"),
        (with(b"\x61n\x02\x65steps\x80\x64note\x40"), "note: expected text"),
        ([with_n(b"\x02"), vec![0]].concat(), "trailing"),
        (with_n(b"\xf9\x40\0"), "expected an integer"),
        (with_n(b"\x612"), "n: expected an integer"),
        (with_n(b"\x80"), "n: expected an integer"),
        (with_n(b"\xc4\x41\x02"), "unknown tag"),
        (with_n(b"\xc2\x02"), "a bignum's bytes"),
        (with_step(b"\xa0"), "one key"),
        (with_step(b"\0"), "one key"),
        (with_step(&[b"\xa2", &ecpp[..], &field].concat()), "one key"),
        (with_step(b"\xa1\x63aks\xa0"), "unknown key \"aks\""),
        (with_step(b"\xa1\x64ecpp\xa0"), "missing field `trace`"),
        (with_step(b"\xa1\x62cm\xa1\x61d\xc3\x41\x02"), "d: expected an int"),
        (order(b"\x81\x02"), "expected a pair"),
        (order(b"\x83\x02\x01\x01"), "malformed"),
        (order(b"\x9f\x02\x01\x01\xff"), "malformed"),
        (order(b"\x82\x02\x20"), "expected a uint"),
        (order(b"\x82\x02\xc2\x41\x01"), "expected a uint"),
        (b"\xa2\x66format\x63pem\x67version\x01".to_vec(), "not \"ecprove\""),
    ];
    cases.iter().for_each(|(bytes, cause)| assert_refused(bytes, cause));
}

#[test]
fn a_newer_version_is_named_whatever_it_holds() {
    let newer = b"\xa3\x65steps\x81\xa1\x63aks\0\x66format\x67ecprove\x67version\x03";
    assert_eq!(Certificate::from_bytes(newer), Err(DecodeError::Version(3)));
    assert_refused(newer, "unknown version 3");
}

/// The same bytes under another version, which is the last of them.
fn as_version(mut bytes: Vec<u8>, version: u8) -> Vec<u8> {
    *bytes.last_mut().unwrap() = version;
    bytes
}

#[test]
fn version_1_cannot_need_f5_and_version_2_need_not() {
    let needs = vector("field-v2-k3.cbor");
    let (certificate, version) = Certificate::with_version(&needs).unwrap();
    assert_eq!((version, certificate.version()), (2, 2));
    assert_refused(&as_version(needs.clone(), 1), "check F4");
    assert_eq!(Certificate::with_version(&as_version(needs.clone(), 1)), Ok((certificate, 1)));
    assert_eq!(Certificate::from_bytes(&as_version(needs, 0)), Err(DecodeError::Version(0)));

    let plain = vector("field-k3.cbor");
    assert_eq!(Certificate::from_bytes(&as_version(plain.clone(), 2)).unwrap().to_cbor(), plain);
}

#[test]
fn the_version_follows_the_walk() {
    let field = |k: usize, order: &[(Integer, u64)]| {
        let ring = schema::Ring { f: vec![0.into(); k], sigma: vec![] };
        schema::Step::Field(schema::Field { ring, element: vec![], order: order.to_vec() })
    };
    let ecpp = |cofactor: u32| {
        let (trace, curve) = (5.into(), schema::Curve::J(1.into()));
        schema::Step::Ecpp(schema::Ecpp { trace, cofactor: cofactor.into(), curve, x: 1.into() })
    };
    let version = |n: Integer, steps: &[schema::Step]| {
        Certificate { n, steps: steps.to_vec(), note: None }.version()
    };
    // m = 6^40, and F5 is needed from n = m² up.
    let (square, order) = (Integer::from(6u128.pow(40)).square(), [(2.into(), 40), (3.into(), 40)]);
    for (n, expected) in [(square.clone(), 2), (square.clone() - 1, 1)] {
        let last = field(2, &order);
        assert_eq!(version(n.clone(), &[field(2, &order)]), expected);
        assert_eq!(version(n.clone(), &[field(1, &order)]), 1);
        assert_eq!(version(n.clone() * 3 + 4, &[ecpp(3), last.clone()]), expected);
        assert_eq!(version(n.clone(), &[ecpp(0), last.clone()]), 1);
        let first = field(1, &[(7.into(), 1), (n, 1), (square.clone() * 9, 1)]);
        assert_eq!(version(square.clone() << 500, &[first, last]), expected);
    }
    for q in [0, 1, 2] {
        assert_eq!(version(square.clone(), &[field(2, &[(q.into(), u64::MAX)])]), 1);
    }
    // Here m would have 2^40 bits.
    let long = [(Integer::from(1) << (1 << 20), 1 << 20)];
    assert_eq!(version(Integer::from(1) << (1 << 22), &[field(2, &long)]), 1);
    assert_eq!(version(square, &[field(2, &[])]), 2);
    assert_eq!(version(97.into(), &[field(2, &[(2.into(), 1)])]), 1);
}

#[test]
fn the_limits_are_those_of_the_format() {
    assert_eq!((schema::MAX_BITS, schema::MIN_DISCRIMINANT), (33_554_432, -10_000));
    // These pages are never touched. Their first two bytes end the reading at once.
    let mut file = vec![0; 1_073_741_825];
    file[..2].copy_from_slice(b"\xa1\xff");
    assert_refused(&file, "over 1 GiB");
    assert_refused(&file[..1_073_741_824], "malformed");
}

#[test]
fn a_file_cut_anywhere_is_cut_short() {
    let bytes = vector("cm-d7-q2-k1.cbor");
    let text = hex::encode(&bytes).into_bytes();
    for whole in [bytes, text] {
        for length in 1..whole.len() {
            assert_eq!(
                Certificate::from_bytes(&whole[..length]),
                Err(DecodeError::Truncated),
                "{length}"
            );
        }
    }
}

#[test]
fn hexadecimal_is_read_however_it_is_wrapped_cased_or_encoded() {
    let bytes = vector("field-k3.cbor");
    let expected = Certificate::from_bytes(&bytes);
    let lines: Vec<String> = bytes.chunks(7).map(hex::encode_upper).collect();
    let spaced = format!("\r\n {}\u{a0}\n", lines.join("\t\r\n"));
    let texts = [hex::encode(&bytes), hex::encode(&bytes[3..]), spaced];
    for text in texts.iter().flat_map(|text| [text.clone(), format!("\u{feff}{text}")]) {
        assert_eq!(Certificate::from_bytes(text.as_bytes()), expected);
        for (width, big_endian) in [(2, false), (2, true), (4, false), (4, true)] {
            let encoded = wide(&text, width, big_endian);
            assert_eq!(decode_text(&encoded), text.trim_start_matches('\u{feff}'));
            assert_eq!(Certificate::from_bytes(&encoded), expected);
        }
    }
}

#[test]
fn a_damaged_file_is_told_its_cause() {
    let bytes = vector("field-k3.cbor");
    let as_text = String::from_utf8_lossy(&bytes);
    let cases: [(&[u8], &str); 18] = [
        (b"", "empty"),
        (b"\xef\xbb\xbf \r\n", "empty"),
        (&bytes[..99], "cut short"),
        (&wide(&format!("\u{feff}{as_text}"), 2, false), "PowerShell"),
        (&wide(&format!("\u{feff}{as_text}"), 2, true), "PowerShell"),
        (as_text.as_bytes(), "saved or copied as text"),
        (b"\n<!DOCTYPE html><title>ecprove</title>", "web page"),
        (b"\x1f\x8b\x08\0", "gzip"),
        (b"PK\x03\x04[PRIMO", "zip archive"),
        (b"[PRIMO - Primality Certificate]\nFormat=4", "Primo certificate: use `ecprove convert`"),
        (b"# made today\n[MPU - Primality Certificate]", "Math::Prime::Util certificate"),
        (b"[[1000003, 5, 4, 0, [1, 2]]]", "PARI/GP certificate"),
        (b"2305843009213693951\n", "not a certificate"),
        (b"(* A proof of primality, written by ecprove.", "a proof for Coq"),
        (b"{\"format\": \"ecprove\"}", "JSON"),
        (b"[\n  {\"prime\": 97}]", "JSON"),
        (b"BZh91AY&SY", "bzip2"),
        (b"dear reader", "not a certificate"),
    ];
    cases.iter().for_each(|(bytes, cause)| assert_refused(bytes, cause));
}

#[test]
fn another_format_is_named_before_its_version_or_its_keys() {
    assert_refused(b"\xa2\x66format\x65other\x67version\x02", "the format is not");
    assert_refused(b"\xa3\x61z\x00\x66format\x65other\x67version\x01", "the format is not");
}
