//! The same operation on many numbers, which the IFMA back end does eight at a time.

use rug::Integer;

use super::{Modular, Modulus, dispatch, uses_ifma};
use crate::Backend;

/// The most that [`lanes`] can be.
pub const LANES: usize = 8;

/// base^exponent modulo an odd number above 1.
pub struct SmallPower<'a> {
    pub base: u32,
    pub exponent: &'a Integer,
    pub modulus: &'a Integer,
}

/// How many numbers of this size the back end takes at once.
pub fn lanes(backend: Backend, bits: u32) -> usize {
    #[cfg(ifma)]
    let most_bits = super::ifma::LANE_BITS;
    #[cfg(not(ifma))]
    let most_bits = 0;
    if uses_ifma(backend) && bits <= most_bits {
        LANES
    } else {
        1
    }
}

/// The value of each power. Neighbours should have moduli of like size.
pub fn small_powers(powers: &[SmallPower], backend: Backend) -> Vec<Integer> {
    let one_by_one = |power: &SmallPower| dispatch!(Modulus::plain(backend, power.modulus), m => m.lift(&m.pow_small(power.base, power.exponent)));
    let eight = |powers: &[SmallPower]| {
        if uses_ifma(backend) {
            #[cfg(ifma)]
            if let Some(values) = super::ifma::small_powers(powers) {
                return values;
            }
        }
        powers.iter().map(one_by_one).collect::<Vec<_>>()
    };
    powers.chunks(LANES).flat_map(eight).collect()
}

/// Which of these odd numbers above 1 pass Fermat's test to base 2.
pub fn first_pass(numbers: &[Integer], backend: Backend) -> Vec<bool> {
    let powers: Vec<_> = numbers
        .iter()
        .map(|n| SmallPower {
            base: 2,
            exponent: n,
            modulus: n,
        })
        .collect();
    small_powers(&powers, backend)
        .iter()
        .map(|value| *value == 2)
        .collect()
}

/// The product of some numbers, by halves.
pub fn product(numbers: &[Integer]) -> Integer {
    match numbers {
        [] => 1.into(),
        [only] => only.clone(),
        _ => product(&numbers[..numbers.len() / 2]) * product(&numbers[numbers.len() / 2..]),
    }
}

/// The greatest common divisor of `large` with each of these odd numbers above 1.
pub fn shared_factors(large: &Integer, numbers: &[Integer], backend: Backend) -> Vec<Integer> {
    let with_each = |remainders: Vec<Integer>| {
        remainders
            .into_iter()
            .zip(numbers)
            .map(|(r, n)| r.gcd(n))
            .collect()
    };
    if uses_ifma(backend) {
        #[cfg(ifma)]
        if let Some(remainders) = super::ifma::scaled_remainders(large, numbers) {
            return with_each(remainders);
        }
    }
    with_each(remainder_tree(large, numbers))
}

fn remainder_tree(large: &Integer, numbers: &[Integer]) -> Vec<Integer> {
    let mut levels = vec![numbers.to_vec()];
    while let Some(level) = levels.last().filter(|level| level.len() > 1) {
        levels.push(level.chunks(2).map(product).collect());
    }
    levels
        .iter()
        .rev()
        .fold(vec![large.clone()], |above, level| {
            level
                .iter()
                .enumerate()
                .map(|(i, node)| Integer::from(&above[i / 2] % node))
                .collect()
        })
}
