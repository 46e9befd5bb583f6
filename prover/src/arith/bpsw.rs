//! The Baillie–PSW probable-prime test, and its three parts.
//!
//! No verdict of "not prime" depends on floating-point products alone: either they have passed
//! Gerbicz and Li's check, or an exact kernel has confirmed the verdict.

use std::sync::Arc;

use rug::Integer;

use super::gerbicz::squarings;
use super::journal::{Loop, Unconfirmed};
use super::modulus::{Modulus, dispatch};
use super::power::{any_iterate, lucas};
use super::ring::{Modular, Setting};
use crate::context::check_cancellation;
use crate::{Backend, Evidence};

/// Above this bound, the trial divisors are first tried all at once.
const SINGLE_DIVISORS: u32 = 1 << 12;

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
    if is_small_prime(n)? {
        return Ok(());
    }
    let modulus = Modulus::quickest(backend, setting(n));
    strong_test(&modulus, backend, 2)?;
    match modulus.is_exact() {
        true => dispatch!(modulus, m => extra_strong_lucas(m)),
        false => lucas_test(backend, modulus.setting()),
    }
}

/// Trial division. If it does not decide, then n is odd, exceeds every trial divisor, and is not a
/// square.
pub fn is_small_prime(n: &Integer) -> Result<bool, Evidence> {
    if *n < 2 {
        return Err(Evidence::BelowTwo);
    }
    // Trial division costs a small part of one modular exponentiation, and a factor is better
    // evidence than a witness.
    let bound = (8 * n.significant_bits()).clamp(256, 1 << 22);
    let mut shared = None;
    for d in [2, 3]
        .into_iter()
        .chain((5..bound).step_by(6).flat_map(|d| [d, d + 2]))
    {
        check_cancellation();
        if *n == d {
            return Ok(true);
        }
        let small_primes = || (Integer::from(Integer::primorial(bound + 1)) % n).gcd(n);
        let multiple = match d < SINGLE_DIVISORS {
            true => n,
            false => shared.get_or_insert_with(small_primes),
        };
        if *multiple == 1 {
            break;
        }
        if multiple.is_divisible_u(d) {
            return Err(Evidence::Factor(d.into()));
        }
    }
    if n.is_perfect_square() {
        return Err(Evidence::Factor(n.clone().sqrt()));
    }
    Ok(false)
}

/// The odd part of an even number, and the exponent of 2.
fn split_twos(even: Integer) -> (Integer, u32) {
    let twos = even.find_one(0).unwrap_or(0);
    (even >> twos, twos)
}

/// Miller and Rabin's test to a small base, for an n that trial division has not settled.
pub fn strong_test(modulus: &Modulus, backend: Backend, base: u32) -> Result<(), Evidence> {
    let passes = match dispatch!(*modulus, m => unless_strong(m, base)) {
        None => true,
        // Gerbicz and Li's check confirms the final value, but not that no intermediate value was
        // −1.
        Some(last) if last == 1 && !modulus.is_exact() => {
            let exact = Modulus::plain(backend, &modulus.setting().n);
            dispatch!(exact, m => unless_strong(m, base)).is_none()
        }
        Some(_) => false,
    };
    passes.then_some(()).ok_or(Evidence::Witness(base.into()))
}

/// base^(n − 1), unless n is a strong probable prime to that base.
fn unless_strong<M: Modular>(m: &M, base: u32) -> Option<Integer> {
    let (odd, twos) = split_twos(m.n().clone() - 1);
    let (x, minus_one) = (m.pow_small(base, &odd), m.constant(-1));
    if m.to_integer(&x) == 1 {
        return None;
    }
    let main_loop = Loop {
        ring: m,
        name: "squares",
        elements: &[&x],
        numbers: &[],
        rounds: twos as usize,
        round_cost: 1.0,
    };
    let last = squarings(
        &main_loop,
        base,
        x.clone(),
        |_| 0,
        |x| m.equal(x, &minus_one),
    )?;
    Some(m.to_integer(&last))
}

/// The extra strong Lucas test, for an n that trial division has not settled.
pub fn lucas_test(backend: Backend, setting: &Setting) -> Result<(), Evidence> {
    let mut unconfirmed = setting.clone();
    unconfirmed.journal = unconfirmed
        .journal
        .map(|journal| Arc::new(Unconfirmed(journal)) as _);
    if Modulus::floating(backend, &unconfirmed).is_some_and(|m| extra_strong_lucas(&m).is_ok()) {
        return Ok(());
    }
    dispatch!(Modulus::exact(backend, setting.clone()), m => extra_strong_lucas(m))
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
    let double = |v: &M::Element| m.sub(&m.sqr_alone(v), &two);
    let passes = (u_is_zero && (m.equal(&v, &two) || m.is_zero(&m.add(&v, &two))))
        || any_iterate(m, "lucas-doubles", v, twos - 1, double, |v| m.is_zero(v));
    passes.then_some(()).ok_or(Evidence::LucasWitness(p))
}
