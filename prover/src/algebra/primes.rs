//! Small primes, and the factors of machine words.

use crate::context::check_cancellation;
use std::ops::Range;

/// Something failed that cannot fail modulo a prime.
#[derive(Debug)]
pub struct NotPrime;

/// The primes in a range, in order.
pub fn primes_in(range: Range<u64>) -> Vec<u64> {
    if range.end <= 2 {
        return Vec::new();
    }
    let root = (range.end - 1).isqrt() + 1;
    // Each sieving prime costs a division in each segment, so a segment is at least as long as the
    // largest of them.
    let (sieving, segment) = (primes_below(root), root.next_power_of_two().max(1 << 18));
    let mut primes: Vec<_> = range.contains(&2).then_some(2).into_iter().collect();
    for low in (range.start.max(3) | 1..range.end).step_by(segment as usize) {
        check_cancellation();
        // Entry i stands for low + 2i.
        let mut prime = vec![true; (range.end - low).min(segment).div_ceil(2) as usize];
        for &p in sieving.iter().skip(1) {
            let first = p * (low.div_ceil(p).max(p) | 1);
            let multiples = prime.iter_mut().skip(((first - low) / 2) as usize);
            multiples
                .step_by(p as usize)
                .for_each(|entry| *entry = false);
        }
        primes.extend(
            (low..)
                .step_by(2)
                .zip(prime)
                .filter_map(|(n, prime)| prime.then_some(n)),
        );
    }
    primes
}

pub fn primes_below(bound: u64) -> Vec<u64> {
    primes_in(0..bound)
}

/// The prime factors of n ≥ 1, ascending and with repeats, by trial division.
pub fn factors(mut n: u64) -> Vec<u64> {
    let (mut factors, mut d) = (Vec::new(), 2);
    while d * d <= n {
        if n.is_multiple_of(d) {
            factors.push(d);
            n /= d;
        } else {
            d += 1 + d % 2;
        }
    }
    factors.extend((n > 1).then_some(n));
    factors
}

/// The distinct prime factors of n ≥ 1.
pub fn prime_divisors(n: u64) -> Vec<u64> {
    let mut primes = factors(n);
    primes.dedup();
    primes
}

pub fn gcd(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { gcd(b, a % b) }
}

/// a^e modulo an m of at most 32 bits.
pub fn pow_mod(a: u64, e: u64, m: u64) -> u64 {
    let step = |x: u64, i: u32| {
        if e >> i & 1 == 1 {
            x * x % m * a % m
        } else {
            x * x % m
        }
    };
    (0..u64::BITS - e.leading_zeros()).rev().fold(1, step)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_sieve_agrees_with_trial_division() {
        for range in [
            0..0,
            0..3,
            2..4,
            3..3,
            0..5_000,
            24..50,
            1_000_000..1_300_000,
        ] {
            let expected: Vec<_> = range
                .clone()
                .filter(|&n| n > 1 && factors(n) == [n])
                .collect();
            assert_eq!(primes_in(range), expected);
        }
        assert_eq!(primes_below(1_000_000).len(), 78_498);
    }
}
