//! Estimates how many curve orders a number will have, from the small prime discriminants that are
//! squares modulo it.

use rug::Integer;

use crate::algebra::primes::pow_mod;
use crate::lazy::Lazy;

/// The product of each group fits in a word.
const GROUPS: [&[u32]; 2] = [&[8, 3, 5, 7, 11, 13, 17, 19], &[23, 29, 31, 37, 41]];

/// For each modulus, the term that each residue adds.
static TERMS: Lazy<Vec<Vec<f64>>> = Lazy::new(|| {
    let moduli = GROUPS.iter().copied().flatten();
    moduli.map(|&modulus| terms(modulus)).collect()
});

/// If the prime discriminant p is a square, then Dp is usable wherever D is. Dp has twice as many
/// genera, and about 1/√|p| times as many orders for each. The terms are shifted to have mean 0.
fn terms(modulus: u32) -> Vec<f64> {
    let share = |p: u32| 2.0 / f64::from(p).sqrt();
    let is_square = |r: u32| pow_mod(r.into(), u64::from(modulus / 2), modulus.into()) == 1;
    let opened = |r: u32| match (modulus, r) {
        (8, 1) => share(4) + 2.0 * share(8),
        (8, 5) => share(4),
        (8, 3 | 7) => share(8),
        (8, _) => 0.0,
        _ => share(modulus) * f64::from(u8::from(is_square(r))),
    };
    let logs: Vec<_> = (0..modulus).map(|r| libm::log(1.0 + opened(r))).collect();
    let units = if modulus == 8 { 4 } else { modulus - 1 };
    let mean = logs.iter().sum::<f64>() / f64::from(units);
    logs.iter().map(|log| log - mean).collect()
}

/// The logarithm of n's expected number of curve orders, relative to that of an average number.
pub fn log_yield(n: &Integer) -> f64 {
    let residues = GROUPS.iter().flat_map(|group| {
        let residue = n.mod_u(group.iter().product());
        group.iter().map(move |modulus| residue % modulus)
    });
    residues
        .zip(&*TERMS)
        .map(|(r, terms)| terms[r as usize])
        .sum()
}
