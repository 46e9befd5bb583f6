//! The Baillie–PSW probable-prime test.

use rug::Integer;

use super::power::{any_iterate, lucas};
use super::{Modular, Modulus, Setting, dispatch};
use crate::{Backend, Evidence};

/// Passes every prime. No composite that passes is known, and there is none below 2^64.
pub fn probable_prime(n: &Integer, backend: Backend) -> Result<(), Evidence> {
    bpsw(n, backend, |n| Setting::new(n, None))
}

/// [`probable_prime`] with the caller's setting, which is asked for only if n is odd and large.
pub fn bpsw(
    n: &Integer,
    backend: Backend,
    setting: impl FnOnce(&Integer) -> Setting,
) -> Result<(), Evidence> {
    if *n < 2 {
        return Err(Evidence::BelowTwo);
    }
    // Division stays a small share of one power, and gives the better evidence.
    let bound = (8 * n.significant_bits()).clamp(256, 1 << 22);
    for d in [2, 3]
        .into_iter()
        .chain((5..bound).step_by(6).flat_map(|d| [d, d + 2]))
    {
        if *n == d {
            return Ok(());
        }
        if n.is_divisible_u(d) {
            return Err(Evidence::Factor(d.into()));
        }
    }
    if n.is_perfect_square() {
        return Err(Evidence::Factor(n.clone().sqrt()));
    }
    dispatch!(Modulus::new(backend, setting(n)), m => strong_base_two(m).and_then(|()| extra_strong_lucas(m)))
}

/// The odd part of an even number, and the exponent of 2.
fn split_twos(even: Integer) -> (Integer, u32) {
    let twos = even.find_one(0).unwrap_or(0);
    (even >> twos, twos)
}

fn strong_base_two<M: Modular>(m: &M) -> Result<(), Evidence> {
    let (odd, twos) = split_twos(m.n().clone() - 1);
    let (x, minus_one) = (m.pow_small(2, &odd), m.constant(-1));
    let passes = m.lift(&x) == 1
        || any_iterate(
            m,
            "squares",
            x,
            twos,
            |x| m.sqr(x),
            |x| m.equal(x, &minus_one),
        );
    passes.then_some(()).ok_or(Evidence::Witness(2))
}

/// n is not a square, so some P has (P² − 4 | n) = −1.
fn extra_strong_lucas<M: Modular>(m: &M) -> Result<(), Evidence> {
    let mut p = 3u64;
    loop {
        let d = Integer::from(p * p - 4);
        match d.jacobi(m.n()) {
            -1 => break,
            0 if !d.is_divisible(m.n()) => return Err(Evidence::Factor(d.gcd(m.n()))),
            _ => p += 1,
        }
    }
    let (odd, twos) = split_twos(m.n().clone() + 1);
    let (first, two) = (m.constant(p), m.constant(2));
    let (v, v_next) = lucas(m, &first, &odd);
    // (P² − 4)·U_d = 2V_(d+1) − P·V_d.
    let u_is_zero = m.equal(&m.add(&v_next, &v_next), &m.mul(&first, &v));
    let double = |v: &M::Element| m.sub(&m.sqr(v), &two);
    let passes = (u_is_zero && (m.equal(&v, &two) || m.is_zero(&m.add(&v, &two))))
        || any_iterate(m, "lucas-doubles", v, twos - 1, double, |v| m.is_zero(v));
    passes.then_some(()).ok_or(Evidence::LucasWitness(p))
}
