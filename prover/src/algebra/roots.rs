//! One root of a polynomial that splits into distinct linear factors modulo a prime.

use rug::Integer;
use rug::ops::RemRounding;

use super::extension::{BARRETT_FROM, Extension, barrett_cost, multiplication_cost};
use super::polynomial::{self, Polynomial, evaluate, ratio};
use super::sqrt::square_root;
use crate::arith::power::{labelled_power, lucas};
use crate::arith::{Modular, Ring};

/// A split fails with probability at most 1/4, so this many failures show that f does not split.
const MAX_FAILURES: u32 = 40;

/// A root of the monic, normalised f. `None` if n is not prime or f does not split.
pub fn root<M: Modular>(m: &M, mut f: Polynomial) -> Option<Integer> {
    let n = m.n();
    let mut failures = 0;
    for shift in 1u32.. {
        match &f[..] {
            [c, _] => return Some(Integer::from(-c).rem_euc(n)),
            [c, b, _] => {
                let discriminant = b.clone().square() - Integer::from(c << 2);
                return ratio(square_root(m, &discriminant)? - b, &2.into(), n);
            }
            [c, b, a, _] if failures == 0 => {
                if let Some(x) = cardano(m, a, b, c).filter(|x| evaluate(&f, x, n).is_zero()) {
                    return Some(x);
                }
            }
            _ => {}
        }
        // Cantor–Zassenhaus: separate the roots r for which r + shift is a square from the rest.
        let ring = if f.len() > BARRETT_FROM {
            Extension::with_barrett(m, &f)?
        } else {
            Extension::new(m, &f[..f.len() - 1])
        };
        let minus_one = symbol_minus_one(&ring, &f, shift);
        let squares = polynomial::gcd(f.clone(), minus_one, n)?;
        if squares.len() > 1 && squares.len() < f.len() {
            let rest = polynomial::divide(f, &squares, n)?.0;
            f = std::cmp::min_by_key(squares, rest, Vec::len);
        } else if failures == MAX_FAILURES {
            break;
        } else {
            failures += 1;
        }
    }
    None
}

/// (x + shift)^((n − 1)/2) − 1, in the ring modulo f.
fn symbol_minus_one(ring: &impl Ring, f: &[Integer], shift: u32) -> Polynomial {
    let (n, base) = (ring.n(), ring.import(&[shift.into(), 1.into()]));
    let power = labelled_power(ring, &base, &Integer::from(n >> 1), f);
    polynomial::normalised(ring.export(&ring.sub(&power, &ring.constant(1))), n)
}

/// A root of x³ + ax² + bx + c by one Lucas sequence, unless n ≡ ±1 mod 9.
fn cardano<M: Modular>(m: &M, a: &Integer, b: &Integer, c: &Integer) -> Option<Integer> {
    let n = m.n();
    // y = 3x + a satisfies y³ − 3sy = r. So y = u + s/u, and r = u³ + s³/u³.
    let s = (a.clone().square() - Integer::from(b * 3u32)) % n;
    let r = ((Integer::from(b * 3u32) - &s * Integer::from(2)) * a - Integer::from(c * 27u32)) % n;
    // w = u²/s has norm 1, so it lies in a group of order n ∓ 1, where cube roots are powers.
    let third = Integer::from(n + 1) / 3u32;
    let exponent = Integer::from(3).invert(&third).ok()?;
    let cube_trace = ratio(r.clone().square(), &(s.clone().square() * &s), n)? - 2;
    let trace = m.to_integer(&lucas(m, &m.constant(cube_trace), &exponent).0);
    // y² = s·(trace + 2), and y = r/(y² − 3s).
    let y = ratio(r, &(s * (trace - 1u32)), n)?;
    ratio(y - a, &3.into(), n)
}

/// The expected cost of [`root`], in modular exponentiations.
pub fn root_cost(degree: usize) -> f64 {
    let split = |k: usize| match k {
        ..BARRETT_FROM => 1.15 * (multiplication_cost(k) + (k * k) as f64 / 2.0),
        _ => 1.15 * barrett_cost(k),
    };
    match degree {
        0 | 1 => 0.0,
        2 => 1.3,
        3 => 5.0,
        _ => split(degree) + root_cost(degree * 2 / 5),
    }
}
