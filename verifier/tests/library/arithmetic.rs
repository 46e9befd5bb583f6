//! Products, powers and multiples against the schoolbook's.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use rug::{Integer, ops::Pow};

use crate::curve::{Curve, Point, wnaf};
use crate::poly::{Poly, constant, times};
use crate::products::Engine;
use crate::ring::Ring;

fn poly(coefficients: &[i64]) -> Poly {
    coefficients.iter().map(|&c| c.into()).collect()
}

#[test]
fn products_match_the_schoolbook() {
    let digits = [3, -1, 4, 1, -5, 9, 2, -6, 5, 3, -5, 8, 9, -7];
    for (left, right) in (1..8).flat_map(|left| (1..8).map(move |right| (left, right))) {
        let (a, b) = (&digits[..left], &digits[7..7 + right]);
        let mut product = vec![0; left + right - 1];
        for (i, x) in a.iter().enumerate() {
            b.iter().enumerate().for_each(|(j, y)| product[i + j] += x * y);
        }
        assert_eq!(times(&poly(a), &poly(b)), product);
    }
}

#[test]
fn a_ring_may_have_long_coefficients() {
    // With x² = c, x^10 is c^5.
    let (n, c): (Integer, Integer) = (Integer::from(1) << 200, Integer::from(3).pow(100u32));
    let ring = Ring::new(&n, &[-c.clone(), Integer::ZERO], &poly(&[0, -1]), &|| {});
    let power =
        Engine { ring: &ring, products: &ring, tick: &|| {} }.pow(&poly(&[0, 1]), &10.into());
    assert!(ring.equal(&power, &constant(c.pow(5u32))));
}

#[test]
fn an_element_whose_norm_is_no_constant_has_no_inverse() {
    let n = 101.into();
    let ring = |sigma: &[i64]| Ring::new(&n, &poly(&[-2, 0]), &poly(sigma), &|| {});
    let inverse = ring(&[0, -1]).invert(&poly(&[1, 1])).unwrap();
    assert!(ring(&[0, -1]).equal(&inverse, &poly(&[-1, 1])));
    assert!(ring(&[0, 1]).invert(&poly(&[1, 1])).is_none());
}

#[test]
fn wnaf_digits_add_up_and_are_sparse() {
    for (scalar, width) in (1..300).flat_map(|scalar| (1..6).map(move |width| (scalar, width))) {
        let digits = wnaf(&scalar.into(), width);
        assert_eq!(digits.iter().rfold(0, |sum, digit| 2 * sum + digit), scalar);
        assert!(digits.iter().all(|d| *d == 0 || (d % 2 != 0 && d.abs() < 1 << width)));
        let count = |run: &[i32]| run.iter().filter(|digit| **digit != 0).count();
        assert!(digits.windows(width as usize + 1).all(|run| count(run) <= 1));
        assert!(digits[digits.len() - 1] > 0);
    }
}

/// Runs a test on Y² = X³ + 2X + 3 modulo n, its point (3, 6), and a count of doublings.
fn on_a_curve(n: Integer, test: impl Fn(&Curve<Ring>, &Point, &AtomicU32)) {
    let ticks = AtomicU32::new(0);
    let tick = || _ = ticks.fetch_add(1, Relaxed);
    let ring = &Ring::new(&n, &[Integer::ZERO], &[Integer::ZERO], &|| {});
    let engine = &Engine { ring, products: ring, tick: &tick };
    test(&Curve { engine, a: constant(2) }, &[constant(3), constant(6)], &ticks);
}

#[test]
fn every_multiple_below_a_small_order_is_finite() {
    // The order is 84, by PARI's `ellorder`. Signed digits meet infinity on their way to 83P.
    on_a_curve(149.into(), |curve, point, _| {
        let multiple = |scalar: u32| curve.multiple(point, &scalar.into());
        assert!((1..84).all(|scalar| multiple(scalar).is_ok()));
        let last = [constant(3), constant(-6)];
        assert!(curve.equal(&multiple(83).unwrap(), &last));
        assert!(curve.equal(&curve.multiple(point, &(-1).into()).unwrap(), &last));
        assert!(!curve.equal(point, &last));
        assert!(multiple(84).is_err());
    });
}

#[test]
fn a_long_multiple_takes_one_pass() {
    on_a_curve((Integer::from(1) << 127) - 1, |curve, point, ticks| {
        for exponent in [30, 100, 1500] {
            let scalar = Integer::from(3).pow(exponent);
            curve.multiple(point, &scalar).unwrap();
            let spare = scalar.significant_bits().checked_sub(ticks.swap(0, Relaxed));
            assert!(spare.is_some_and(|spare| spare <= 8), "{exponent}: {spare:?}");
        }
    });
}

#[test]
fn a_long_multiple_takes_a_whole_window_at_once() {
    on_a_curve((Integer::from(1) << 61) - 1, |curve, point, ticks| {
        // 2,048 ones call for windows of seven bits, and the first is taken from the table.
        let ones = (Integer::from(1) << 2048) - 1;
        curve.multiple(point, &((Integer::from(127) << 3000) + ones)).unwrap();
        assert_eq!(ticks.load(Relaxed), 3000);
    });
}
