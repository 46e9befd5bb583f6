//! The partition function, by the series of Hardy, Ramanujan and Rademacher.
//!
//! With C = π√(24n − 1)/6, p(n) is the sum over k ≥ 1 of 4·S_k·(cosh x − sinh x / x)/(24n − 1) at
//! x = C/k. In Selberg's form, S_k is the sum of (−1)^l·cos((6l + 1)π/6k) over the l below 2k for
//! which k divides n + l(3l + 1)/2.

use std::f64::consts::{LOG2_E, PI};

use crate::context::check_cancellation;
use rug::float::Constant;
use rug::{Float, Integer};

/// Each term is computed to this many bits after the point, less those of a sum of 2k cosines.
const GUARD_BITS: u32 = 96;

/// About log₂ p(n).
pub fn bits(n: f64) -> f64 {
    PI * (2.0 * n / 3.0).sqrt() * LOG2_E
}

pub fn count(n: u32) -> Integer {
    if n < 2 {
        return 1.into();
    }
    let precision = |k: u64| (bits(n.into()) / k as f64) as u32 + GUARD_BITS;
    let (full, scale) = (precision(1), 24 * u64::from(n) - 1);
    let pi = Float::with_val(full, Constant::Pi);
    let c = Float::with_val(full, scale).sqrt() * &pi / 6_u32;
    let mut sum = Float::new(full);
    for k in 1.. {
        check_cancellation();
        let mut cosines = Float::new(precision(k));
        for l in roots(n.into(), k) {
            let cosine = (Float::with_val(precision(k), &pi) * (6 * l + 1) / (6 * k)).cos();
            cosines += if l % 2 == 0 { cosine } else { -cosine };
        }
        if !cosines.is_zero() {
            let x = Float::with_val(precision(k), &c) / k;
            let (sinh, cosh) = x.clone().sinh_cosh(Float::new(precision(k)));
            sum += (cosh - sinh / x) * cosines;
        }
        if remainder(n.into(), k as f64) < 0.4 {
            break;
        }
    }
    let rounded = (sum * 4_u32 / scale).to_integer();
    rounded.expect("the sum is finite")
}

/// The l below 2k for which k divides n + l(3l + 1)/2.
fn roots(n: u64, k: u64) -> Vec<u64> {
    let reduced = |x: u64| if x >= k { x - k } else { x };
    let (mut value, mut step, three, mut roots) = (n % k, 2 % k, 3 % k, Vec::new());
    for l in 0..2 * k {
        if value == 0 {
            roots.push(l);
        }
        (value, step) = (reduced(value + step), reduced(step + three));
    }
    roots
}

/// Rademacher's bound on what the terms after the k-th add up to.
fn remainder(n: f64, k: f64) -> f64 {
    let first = 44.0 * PI * PI / (225.0 * (3.0 * k).sqrt());
    let growth = libm::sinh(PI / k * (2.0 * n / 3.0).sqrt());
    first + PI / 75.0 * (2.0 * k / (n - 1.0)).sqrt() * growth
}
