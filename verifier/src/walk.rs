//! The checks of the walk, S1 to S3. The schema's `walk.rs` gives each step its n.

use ecprove_schema::{Certificate, MAX_NOTE_BYTES, Step};
use rug::{Complete, Integer};

use crate::{Rejection, ecpp, label, ranges, require};

/// That `step` proves `n` prime, given its own primes q. The step is within its ranges.
#[derive(Clone)]
pub struct Claim<'a> {
    /// The step's place, counted from 1.
    pub place: usize,
    pub n: Integer,
    pub step: &'a Step,
}

/// Checks limits, ranges, S1 to S3 and E1. If each claim then holds, the certificate's n is prime.
/// The claims come one at a time, since all their n together can be far longer than the file.
pub fn claims(
    certificate: &Certificate,
    max_bits: u32,
) -> Result<impl Iterator<Item = Claim<'_>> + Clone, Rejection> {
    let note = certificate.note.as_deref().unwrap_or_default();
    ranges::limit(note.len() <= MAX_NOTE_BYTES, "the note is over 4 KiB")?;
    let (walk, mut used) = (certificate.walk(), 0);
    for (n, next) in walk.clone() {
        ranges::check_number(&n, max_bits)?;
        if let Some(small) = n.to_u64() {
            let reason = "a number below 2^64 fails the Miller–Rabin test";
            require(is_small_prime(small), reason).map_err(label("S1"))?;
        } else {
            let (place, step) = next.ok_or(label("S2")("a number of over 64 bits has no step"))?;
            used = admit(place, n, step)?.place;
        }
    }
    if used < certificate.steps.len() {
        return Err(label("S3")("this step is left over").at(used + 1));
    }
    Ok(walk.filter_map(|(n, next)| next.map(|(place, step)| Claim { place, n, step })))
}

/// What a step claims, if it passes its limits and ranges, and E1. Its primes can then be worked out.
pub fn admit(place: usize, n: Integer, step: &Step) -> Result<Claim<'_>, Rejection> {
    ranges::check_step(&n, step).map_err(|fault| fault.at(place))?;
    if let Step::Ecpp(step) = step {
        ecpp::e1(&n, step).map_err(|reason| label("E1")(reason).at(place))?;
    }
    Ok(Claim { place, n, step })
}

/// Exact for 2 ≤ n < 2^64: the least composite that passes these bases is above 3·10^23.
fn is_small_prime(n: u64) -> bool {
    let twos = (n - 1).trailing_zeros();
    let (odd, modulus) = (Integer::from((n - 1) >> twos), Integer::from(n));
    let passes = |base: u64| {
        let first = Integer::from(base).pow_mod(&odd, &modulus).ok();
        let square = |u: &Integer| Some(u.square_ref().complete() % n);
        let mut squares = std::iter::successors(first.clone(), square).take(twos as usize);
        first == Some(1.into()) || squares.any(|u| u == n - 1)
    };
    let bases = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37];
    bases.into_iter().all(|base| base % n == 0 || passes(base))
}
