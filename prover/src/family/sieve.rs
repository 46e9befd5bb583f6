//! Strikes out the γ for which Norm(γ·a + b) has a small prime factor.
//!
//! Modulo a prime p that splits, the norm is (γ·a₁ + b₁)(γ·a₂ + b₂), where √D is each of its two
//! roots in turn. So p strikes two classes of γ. An inert prime strikes next to nothing.

use rug::Integer;

use crate::algebra::primes::{pow_mod, primes_below, primes_in};
use crate::algebra::quadratic::Quadratic;
use crate::arith::mul_seconds;

/// Below this, every prime is used, by trying each class of γ.
const TRIED_BELOW: u64 = 32;
/// Primes are drawn in ranges of at most this length.
const SEGMENT: u64 = 1 << 22;

/// Clears `alive[i]` if Norm(i·a + b) has a small prime factor, going on while that saves time.
/// Each of those norms must be at least Norm(a)/4, so that none is itself a small prime.
pub fn sieve(a: &Quadratic, b: &Quadratic, alive: &mut [bool]) {
    let norm = a.norm();
    let limit = Integer::from(&norm >> 2).to_u32().unwrap_or(u32::MAX);
    let limit = u64::from(limit);
    for p in primes_below(TRIED_BELOW.min(limit)) {
        try_each_class(a, b, p, alive);
    }
    // About what one test costs, in units of the work on one prime.
    let bits = norm.significant_bits().max(b.norm().significant_bits());
    let prime_seconds = 1e-6 + 5e-11 * f64::from(bits);
    let test_cost = f64::from(bits) * mul_seconds(bits) / prime_seconds;
    let mut low = TRIED_BELOW;
    loop {
        // A prime near p strikes 2/p of those that are left.
        let left = alive.iter().filter(|&&alive| alive).count();
        let worthwhile = (2.0 * left as f64 * test_cost) as u64;
        let high = (2 * low).min(low + SEGMENT).min(worthwhile).min(limit);
        if high <= low {
            return;
        }
        for p in primes_in(low..high) {
            for class in classes(a, b, p).into_iter().flatten() {
                strike(alive, class, p);
            }
        }
        low = high;
    }
}

fn strike(alive: &mut [bool], class: u64, p: u64) {
    let members = alive.iter_mut().skip(class as usize).step_by(p as usize);
    members.for_each(|alive| *alive = false);
}

fn try_each_class(a: &Quadratic, b: &Quadratic, p: u64, alive: &mut [bool]) {
    let [at, av, bt, bv] = [&a.t, &a.v, &b.t, &b.v].map(|x| i64::from(x.mod_u(4 * p as u32)));
    for i in 0..p as i64 {
        let (t, v) = (i * at + bt, i * av + bv);
        if (t * t - a.d * v * v) % (4 * p as i64) == 0 {
            strike(alive, i as u64, p);
        }
    }
}

/// The i for which the odd prime p divides Norm(i·a + b); none if p is inert or divides Norm(a).
fn classes(a: &Quadratic, b: &Quadratic, p: u64) -> Option<[u64; 2]> {
    let root = square_root(a.d.rem_euclid(p as i64) as u64, p)?;
    let images = |x: &Quadratic| {
        let [t, v] = [&x.t, &x.v].map(|x| u64::from(x.mod_u(p as u32)));
        [root, p - root].map(|root| (t + v * root) % p)
    };
    let ([a1, a2], [b1, b2]) = (images(a), images(b));
    let minus_inverse = pow_mod(p - a1 * a2 % p, p - 2, p);
    (minus_inverse != 0).then(|| [b1 * a2, b2 * a1].map(|x| x % p * minus_inverse % p))
}

/// A root of a non-zero square modulo the odd prime p, by Tonelli and Shanks.
fn square_root(square: u64, p: u64) -> Option<u64> {
    let modulus = Integer::from(p);
    let symbol = |x: u64| Integer::from(x).jacobi(&modulus);
    if symbol(square) != 1 {
        return None;
    }
    let mut twos = (p - 1).trailing_zeros();
    let odd = (p - 1) >> twos;
    let half = pow_mod(square, odd / 2, p);
    let mut root = half * square % p;
    // root² = square·error, and the error's order is a power of two below the generator's.
    let mut error = root * half % p;
    if error == 1 {
        return Some(root);
    }
    let mut generator = pow_mod((2..p).find(|&x| symbol(x) == -1)?, odd, p);
    while error != 1 {
        let mut squares = std::iter::successors(Some(error), |x| Some(x * x % p));
        let order = squares.position(|x| x == 1)? as u32;
        let factor = pow_mod(generator, 1 << (twos - order - 1), p);
        generator = factor * factor % p;
        (root, error, twos) = (root * factor % p, error * generator % p, order);
    }
    Some(root)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::input::value;

    fn pair(a: &str, b: &str) -> (Quadratic, Quadratic) {
        let (a, b) = (value(a).unwrap(), value(b).unwrap());
        let d = a.field().unwrap();
        (a.in_field(d), b.in_field(d))
    }

    fn norm(a: &Quadratic, b: &Quadratic, i: u64) -> Integer {
        let (t, v) = (a.t.clone() * i + &b.t, a.v.clone() * i + &b.v);
        Quadratic { d: a.d, t, v }.norm()
    }

    #[test]
    fn the_classes_are_all_the_roots_of_the_norm() {
        let (a, b) = pair("(2+3*sqrt(-17))^40", "10^30+7*sqrt(-17)");
        for p in primes_in(19..700).into_iter().filter(|&p| p != 157) {
            let expected = Vec::from_iter((0..p).filter(|&i| norm(&a, &b, i) % p == 0));
            let mut found = Vec::from_iter(classes(&a, &b, p).into_iter().flatten());
            found.sort_unstable();
            found.dedup();
            assert_eq!(found, expected, "modulo {p}");
        }
        let large = primes_in((1 << 32) - 2000..1 << 32).into_iter();
        let found = large.filter_map(|p| Some((p, classes(&a, &b, p)?)));
        let hits =
            found.inspect(|&(p, roots)| assert!(roots.map(|i| norm(&a, &b, i) % p) == [0; 2]));
        assert!(hits.count() > 20);
    }

    #[test]
    fn no_prime_is_struck_and_most_composites_are() {
        for (a, most_left) in [("(2+I)^2", 1000), ("(2+I)^5", 600), ("(2+I)^200", 250)] {
            let (a, b) = pair(a, &format!("{a}+1"));
            let mut alive = [true; 1000];
            sieve(&a, &b, &mut alive);
            for i in (0..1000).filter(|&i| !alive[i]) {
                let n = norm(&a, &b, i as u64);
                assert_eq!(n.is_probably_prime(1), rug::integer::IsPrime::No, "{n}");
            }
            assert!(alive.iter().filter(|&&alive| alive).count() <= most_left);
        }
    }
}
