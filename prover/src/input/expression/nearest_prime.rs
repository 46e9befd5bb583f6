//! The next probable prime above or below a number.

use rug::Integer;

use crate::Backend;
use crate::algebra::primes::primes_below;
use crate::arith::probable_prime;
use crate::context::check_cancellation;

/// GMP's search cannot be cancelled, and from this length it may take a good part of a second.
const SIEVED_FROM: u32 = 1_000;
const MAX_SIEVED: u64 = 1 << 26;

/// The least probable prime above n.
pub fn above(n: &Integer) -> Integer {
    match n.significant_bits() < SIEVED_FROM {
        true => n.clone().next_prime(),
        false => first_from(Integer::from(n + 1) | 1, 2),
    }
}

/// The greatest probable prime below n > 2.
pub fn below(n: &Integer) -> Integer {
    match n.significant_bits() < SIEVED_FROM {
        true => n.clone().prev_prime(),
        false => first_from(Integer::from(n - 2) | 1, -2),
    }
}

/// The first probable prime among `start` + i·`step`, where `start` is long and odd and `step` is ±2.
fn first_from(mut start: Integer, step: i64) -> Integer {
    let bits = start.significant_bits();
    let primes = primes_below((u64::from(bits).pow(2) / 4).min(MAX_SIEVED));
    // A window of this many odd numbers holds about three primes.
    let window = bits as usize;
    loop {
        let mut is_struck = vec![false; window];
        for &p in &primes[1..] {
            check_cancellation();
            let residue = u64::from(start.mod_u(p as u32));
            let twice = if step > 0 { (p - residue) % p } else { residue };
            let first = if twice % 2 == 0 { twice } else { twice + p } / 2;
            let multiples = is_struck.iter_mut().skip(first as usize);
            multiples.step_by(p as usize).for_each(|it| *it = true);
        }
        let survivors = (0..window).filter(|&i| !is_struck[i]);
        let mut survivors = survivors.map(|i| start.clone() + step * i as i64);
        // A formula is evaluated with no back end in view, so this keeps to GMP.
        if let Some(prime) = survivors.find(|n| probable_prime(n, Backend::Gmp).is_ok()) {
            return prime;
        }
        start += step * window as i64;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::random::Random;

    #[test]
    fn the_sieved_search_agrees_with_gmp() {
        let (mut random, least) = (Random::new(7), Integer::from(1) << SIEVED_FROM);
        for _ in 0..12 {
            let prime = (random.below(&least) + &least).next_prime();
            for n in (-2..=2).map(|offset| prime.clone() + offset) {
                assert_eq!(above(&n), n.clone().next_prime());
                assert_eq!(below(&n), n.prev_prime());
            }
        }
    }
}
