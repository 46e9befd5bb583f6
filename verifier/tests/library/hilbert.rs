//! H_D against the digests of PARI's `polclass`.

use rug::{Float, Integer};

use super::common;
use crate::hilbert::{class_polynomial, round};

/// Returns how many discriminants were wanted.
fn compare(wanted: impl Fn(i64) -> bool) -> usize {
    let mut rows = common::table("class-polynomials.tsv");
    rows.retain(|[d, _]| wanted(d.parse().unwrap()));
    for [d, digest] in &rows {
        let h = class_polynomial(d.parse().unwrap()).expect(d);
        let horner = |sum: Integer, c| sum * 3u64.pow(39) + c;
        let value = h.iter().fold(Integer::ZERO, horner).modulo(&(u64::MAX - 58).into());
        assert_eq!(value.to_string(), *digest, "D = {d}");
    }
    rows.len()
}

#[test]
fn class_polynomials_match_polclass_on_a_sample() {
    assert!(compare(|d| d > -200 || d % 1999 == 0 || d == -10_000) >= 100);
}

#[test]
#[ignore = "takes minutes"]
fn class_polynomials_match_polclass_to_the_limit() {
    assert_eq!(compare(|_| true), 5000);
}

#[test]
fn rounding_needs_its_margin_and_the_bits_to_show_it() {
    let off_by = |places: u32| round(&((Float::with_val(100, 1) >> places) + 5));
    assert_eq!((off_by(49), off_by(48), off_by(2)), (Some(5.into()), None, None));
    let with_bits = |precision| round(&Float::with_val(precision, 5));
    assert_eq!((with_bits(52), with_bits(51)), (Some(5.into()), None));
}
