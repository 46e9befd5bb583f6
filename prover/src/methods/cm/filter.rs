//! Finds the small primes 𝔮 such that an element is a root of unity modulo a high power of 𝔮.

use rug::Integer;
use rug::ops::Pow;
use std::collections::BTreeSet;

use super::structure::splits;
use crate::algebra::primes::{gcd, primes_below};
use crate::algebra::quadratic::{Quadratic, hensel_root};
use crate::lazy::Lazy;

struct ScannedPrime {
    q: u32,
    /// The greatest power of q below 2^32. It has one more factor q where Fermat's little theorem
    /// puts that factor in the norm anyway, through the conjugate ideal.
    modulus: u64,
    /// If a root of unity modulo q, times some unit, has order at most 64, then its own order
    /// divides this exponent.
    exponent: u32,
    /// 2^64 and 2^128, reduced.
    radices: [u64; 2],
}

impl ScannedPrime {
    /// x modulo [`Self::modulus`], with the sign of x. The loop has no division, which makes it
    /// several times quicker than GMP's remainder on short numbers.
    fn residue(&self, x: &Integer) -> i64 {
        let [low, high] = self.radices.map(u128::from);
        let step = |sum: u128, &limb: &u64| {
            u128::from(sum as u64) * low + (sum >> 64) * high + u128::from(limb)
        };
        (x.as_limbs().iter().rev().fold(0, step) % u128::from(self.modulus)) as i64
            * if x.is_negative() { -1 } else { 1 }
    }
}

static ENTRIES: Lazy<Vec<ScannedPrime>> = Lazy::new(|| {
    // 12·lcm(1, …, 64), in two parts that are prime to each other.
    const PARTS: [u64; 2] = [
        256 * 81 * 25 * 49 * 11 * 13 * 17 * 19 * 23 * 29,
        31 * 37 * 41 * 43 * 47 * 53 * 59 * 61,
    ];
    let entry = |q: u64| {
        let exponent = if q == 2 {
            2
        } else {
            PARTS.iter().map(|&part| gcd(part, q - 1)).product()
        };
        let modulus = q.pow(u64::from(u32::MAX).ilog(q) + u32::from(exponent >= q - 1));
        ScannedPrime {
            q: q as u32,
            modulus,
            exponent: exponent as u32,
            radices: [1 << 64, u128::MAX % u128::from(modulus) + 1]
                .map(|power| (power % u128::from(modulus)) as u64),
        }
    };
    primes_below(1 << 16).into_iter().map(entry).collect()
});

/// Whether Norm(π^e − 1) vanishes modulo an m below 2^48, for a π of this trace and norm.
fn norm_vanishes(trace: i64, norm: i64, e: u32, m: i64) -> bool {
    // Operands stay near m in size, so the quotient is off by a few units and the wrapped difference is exact.
    let reciprocal = 1.0 / m as f64;
    let times = |a: i64, b: i64| {
        let quotient = (a as f64 * b as f64 * reciprocal) as i64;
        a.wrapping_mul(b).wrapping_sub(quotient.wrapping_mul(m))
    };
    // The Lucas sequence V_i = Trace(π^i) and V_(i+1), with norm^i.
    let (mut v, mut next, mut power) = (2, trace, 1);
    for i in (0..=e.ilog2()).rev() {
        let between = times(v, next) - times(trace, power);
        let odd = e >> i & 1 == 1;
        let (kept, its_power) = if odd {
            (next, times(power, norm))
        } else {
            (v, power)
        };
        let double = times(kept, kept) - 2 * its_power;
        (v, next) = if odd {
            (between, double)
        } else {
            (double, between)
        };
        power = times(power, its_power);
    }
    (power - v + 1) % m == 0
}

/// The split primes below `bound` such that π is a root of unity modulo a high power of one of
/// their ideals. That power has a twenty-fourth of the length of π's norm, or one machine word if
/// that is more.
pub fn high_power_primes(pi: &Quadratic, bound: u32) -> BTreeSet<Integer> {
    let n = pi.norm();
    let character: Vec<_> = (0..-pi.d).map(|q| splits(pi.d, &q.into())).collect();
    let to_a_word = |entry: &&ScannedPrime| {
        character[entry.q as usize % character.len()]
            && norm_vanishes(
                entry.residue(&pi.t),
                entry.residue(&n),
                entry.exponent,
                entry.modulus as i64,
            )
    };
    let further = |entry: &&ScannedPrime| {
        let (q, x) = (
            Integer::from(entry.q),
            (n.significant_bits() / 24 / (entry.q.ilog2() + 1)).max(1),
        );
        let modulus = q.clone().pow(x);
        let is_unity = |root: &Integer| {
            pi.residue(root, &modulus)
                .pow_mod(&entry.exponent.into(), &modulus)
                .is_ok_and(|x| x == 1)
        };
        hensel_root(pi.d, &q, x).is_some_and(|root| is_unity(&root) || is_unity(&-root))
    };
    let entries = ENTRIES.iter().take_while(|entry| entry.q < bound);
    entries
        .filter(to_a_word)
        .filter(further)
        .map(|entry| entry.q.into())
        .collect()
}
