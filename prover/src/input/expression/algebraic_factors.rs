//! The algebraic factors of N − 1 and N + 1.
//!
//! A formula shows which sequences N is made from, and at which indices. Identities such as (b^n −
//! 1)/(b − 1) − 1 = b(b^(n−1) − 1)/(b − 1) and F_(4k+3) + 1 = F_(2k+1)·L_(2k+2) all give terms at
//! indices near those. So the primitive parts of such terms are tried by division, and no identity
//! need be recognised in the way that it happens to be written.

use std::collections::BTreeSet;

use rug::Integer;

use super::sequence::{Divisibility, totient};
use crate::algebra::primes::{factors, prime_divisors};

/// Trial division finds a factor of fewer bits at once.
pub const MIN_BITS: u32 = 11;
/// The parts that are tried have, together, at most this many times the bits of N.
const MAX_TRIED: f64 = 48.0;
/// An Aurifeuillian split sums one term for each residue of the base's square-free part.
const MAX_GAUSS_TERMS: u64 = 1 << 12;

/// The factors of N ± 1 among the primitive parts of `sequence` at the divisors of `indices`.
///
/// `denominator` is the product of the formula's divisors. N ± 1 may lack that much of a primitive
/// part.
pub fn split(
    n: &Integer,
    sequence: &Divisibility,
    indices: &BTreeSet<u64>,
    denominator: &Integer,
) -> Vec<Integer> {
    let (bits, growth) = (f64::from(n.significant_bits()), sequence.growth());
    let mut budget = MAX_TRIED * bits;
    let mut found = Vec::new();
    let indices = indices.iter().filter_map(|&i| u32::try_from(i).ok());
    for d in BTreeSet::from_iter(indices.flat_map(divisors)) {
        let size = totient(d.into()) as f64 * growth;
        if growth == 0.0 || size > bits + 2.0 * growth || size > budget {
            continue;
        }
        budget -= size;
        let part = sequence.primitive_part(d).unwrap_or_default().abs();
        if part.significant_bits() < MIN_BITS {
            continue;
        }
        for part in lehmer_parts(sequence, d, part) {
            let residue = Integer::from(n % &part);
            for neighbour in [Integer::from(&residue - 1), residue + 1] {
                if !Integer::from(&neighbour * denominator).is_divisible(&part) {
                    continue;
                }
                let factor = neighbour.gcd(&part);
                let half = aurifeuillian(sequence, d, &part).map_or(1.into(), |x| x.gcd(&factor));
                found.extend([factor.div_exact(&half), half]);
            }
        }
    }
    found.retain(|factor| factor.significant_bits() >= MIN_BITS);
    found
}

/// Where Q = 1, U_(2k+1) = (U_(k+1) − U_k)·(U_(k+1) + U_k), and its primitive part splits likewise.
fn lehmer_parts(sequence: &Divisibility, d: u32, part: Integer) -> Vec<Integer> {
    if !matches!(sequence, Divisibility::Lucas(_, q) if *q == 1 && d % 2 == 1) {
        return vec![part];
    }
    let half = (sequence.term(d / 2 + 1) - sequence.term(d / 2)).gcd(&part);
    vec![part.div_exact(&half), half]
}

fn divisors(n: u32) -> Vec<u32> {
    let mut divisors = BTreeSet::from_iter((n > 0).then_some(1));
    for p in factors(n.max(1).into()) {
        divisors.extend(Vec::from_iter(divisors.iter().map(|d| d * p as u32)));
    }
    divisors.into_iter().collect()
}

/// A multiple of one Aurifeuillian factor of the d-th primitive part, if that has two.
fn aurifeuillian(sequence: &Divisibility, d: u32, part: &Integer) -> Option<Integer> {
    match sequence {
        Divisibility::Powers(base) => root_difference(base, d.into(), part),
        // L_5k = L_k·(5F_k² − 5F_k + 1)·(5F_k² + 5F_k + 1) for odd k.
        _ if *sequence == Divisibility::fibonacci() && d % 20 == 10 => {
            let f = sequence.term(d / 10);
            Some(Integer::from(&f - 1) * f * 5 + 1)
        }
        Divisibility::Lucas(..) => None,
    }
}

/// The difference of two square roots of one residue modulo `part` = Φ_d(b).
///
/// There b is a primitive d-th root of unity. Let b = s·t², with s square-free. If s divides d, a
/// Gauss sum in b, times 1 + √−1 if s is even, has the square s up to a power of b. So t times it
/// is a root of some b^e, of which b^(e/2) is another.
fn root_difference(base: &Integer, d: u64, part: &Integer) -> Option<Integer> {
    let is_odd_power = |&p: &u64| base.clone().remove_factor(&p.into()).1 % 2 == 1;
    let s: u64 = prime_divisors(d).into_iter().filter(is_odd_power).product();
    let square = Integer::from(base / s);
    let (even, odd) = (s.is_multiple_of(2), s >> s.trailing_zeros());
    let twos = if even { 2 } else { u32::from(odd % 4 == 3) };
    if d.trailing_zeros() != twos || odd > MAX_GAUSS_TERMS || !square.is_perfect_square() {
        return None;
    }
    let power = |e: u64| base.clone().pow_mod(&e.into(), part).ok();
    let (step, modulus) = (power(d / odd)?, Integer::from(odd));
    let sum = (0..odd).rev().fold(Integer::ZERO, |sum, a| {
        (sum * &step + Integer::from(a).jacobi(&modulus)) % part
    });
    let (mut root, mut e) = (sum * square.sqrt(), 1 + u64::from(odd % 4 == 3) * d / 2);
    if even {
        root *= power(d / 4)? + 1;
        e += d / 4;
    }
    Some(root - power((e + e % 2 * d) / 2)?)
}
