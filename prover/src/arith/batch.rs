//! The same operation on many numbers, with one number in each SIMD lane.

use rug::Integer;

use super::modulus::{Modulus, dispatch};
use super::power::SmallPower;
use super::ring::{Modular, Setting};
#[cfg(vectors)]
use super::vector::{self, Kernels};
use crate::Backend;
use crate::context::check_cancellation;

/// The most numbers that any back end takes at once.
pub const LANES: usize = 8;

/// The kernels that take numbers of this size in SIMD lanes, if `backend` has any.
#[cfg(vectors)]
fn in_lanes(backend: Backend, bits: u32) -> Option<Box<dyn Kernels>> {
    vector::detect(backend).filter(|kernels| bits <= kernels.timings().lane_bits)
}

fn max_bits<'a>(numbers: impl IntoIterator<Item = &'a Integer>) -> u32 {
    numbers
        .into_iter()
        .map(Integer::significant_bits)
        .max()
        .unwrap_or(0)
}

/// How many numbers of this size the back end takes at once.
#[cfg_attr(not(vectors), allow(unused_variables))]
pub fn lanes(backend: Backend, bits: u32) -> usize {
    #[cfg(vectors)]
    if let Some(kernels) = in_lanes(backend, bits) {
        return kernels.width();
    }
    1
}

/// The result of each exponentiation. Neighbouring entries should have moduli of similar size.
pub fn small_powers(powers: &[SmallPower], backend: Backend) -> Vec<Integer> {
    let alone = |power: &SmallPower| {
        let modulus = Modulus::quickest(backend, Setting::new(power.modulus, None));
        dispatch!(modulus, m => m.to_integer(&m.pow_small(power.base, power.exponent)))
    };
    let bits = max_bits(powers.iter().map(|power| power.modulus));
    let together = |set: &[SmallPower]| {
        #[cfg(vectors)]
        if let Some(kernels) = in_lanes(backend, bits) {
            let least = 2 + (bits / kernels.timings().bits_per_lane) as usize;
            if set.len() >= least.min(kernels.width()) {
                return kernels.small_powers(set);
            }
        }
        set.iter().map(alone).collect::<Vec<_>>()
    };
    powers
        .chunks(lanes(backend, bits))
        .flat_map(together)
        .collect()
}

/// Which of these odd numbers above 1 pass Fermat's test to base 2.
pub fn fermat_base_2(numbers: &[Integer], backend: Backend) -> Vec<bool> {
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

/// The product of some numbers, by a product tree.
pub fn product(numbers: &[Integer]) -> Integer {
    match numbers {
        [] => 1.into(),
        [only] => only.clone(),
        _ => {
            let (low, high) = numbers.split_at(numbers.len() / 2);
            let (low, high) = (product(low), product(high));
            check_cancellation();
            low * high
        }
    }
}

/// The greatest common divisor of `large` with each of these odd numbers above 1.
#[cfg_attr(not(vectors), allow(unused_variables))]
pub fn shared_factors(large: &Integer, numbers: &[Integer], backend: Backend) -> Vec<Integer> {
    let with_each = |remainders: Vec<Integer>| {
        remainders
            .into_iter()
            .zip(numbers)
            .inspect(|_| check_cancellation())
            .map(|(r, n)| r.gcd(n))
            .collect()
    };
    #[cfg(vectors)]
    if let Some(kernels) = in_lanes(backend, max_bits(numbers))
        && u64::from(max_bits(numbers)) * (numbers.len() as u64) < kernels.timings().divisor_bits
    {
        return with_each(kernels.scaled_remainders(large, numbers));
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
                .inspect(|_| check_cancellation())
                .map(|(i, node)| Integer::from(&above[i / 2] % node))
                .collect()
        })
}
