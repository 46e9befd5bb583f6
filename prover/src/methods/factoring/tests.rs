//! The factoring methods against the orders of their groups, which are counted one by one.

use rug::ops::{Pow, RemRounding};

use super::curves::{Bounds, Stages, elliptic, p_minus_one};
use super::*;
use crate::algebra::primes::{factors, pow_mod, primes_in};
use crate::algebra::random::Random;
use crate::arith::WordRing;
use crate::arith::{Lanewise, Modulus, Ring, dispatch, product};
use crate::jobs::Job;

/// A prime that no search here finds.
fn hard_prime() -> Integer {
    (Integer::from(1) << 127u32).next_prime()
}

/// Whether the bounds promise to find a group of this order.
fn within(order: u64, bounds: Bounds) -> bool {
    let primes = factors(order);
    let powers = primes.chunk_by(|a, b| a == b);
    let beyond = Vec::from_iter(powers.filter(|run| run.iter().product::<u64>() > bounds.first));
    match beyond[..] {
        [] => true,
        [&[prime]] => prime <= bounds.second,
        _ => false,
    }
}

/// The order of the group in which Suyama's point lies, modulo p.
fn suyama_order(sigma: u64, p: u64) -> u64 {
    let over = |a: u64, b: u64| a % p * pow_mod(b % p, p - 2, p) % p;
    let (u, v) = ((sigma * sigma - 5) % p, 4 * sigma % p);
    let cube = |a: u64| pow_mod(a % p, 3, p);
    let a = over(cube(v + p - u) * (3 * u + v), 4 * cube(u) * v) + p - 2;
    let mut symbols = vec![-1; p as usize];
    (0..p).for_each(|y| symbols[(y * y % p) as usize] = i64::from(y > 0));
    let symbol = |x: u64| symbols[(((x + a) * x % p + 1) * x % p) as usize];
    let twist = symbol(over(cube(u), cube(v)));
    (p as i64 + 1 + twist * (0..p).map(symbol).sum::<i64>()) as u64
}

#[test]
fn a_curve_finds_a_prime_whenever_its_order_is_within_the_bounds() {
    let bounds = Bounds {
        first: 105,
        second: 9_000,
    };
    let (mut promised, mut missed) = (0, 0);
    for (p, sigma) in primes_in(400_000..401_000).into_iter().zip(6..) {
        let order = suyama_order(sigma, p);
        assert_eq!(order % 12, 0);
        let modulus = Modulus::plain(Backend::Auto, &(hard_prime() * p));
        let found = dispatch!(modulus, m => elliptic(m, &[sigma.into()], &Stages::new(bounds)));
        assert!(found.contains(&p.into()) || !within(order, bounds), "{p}");
        promised += usize::from(within(order, bounds));
        missed += usize::from(found.is_empty());
    }
    assert!(promised > 30 && missed > 3, "{promised} {missed}");
}

#[test]
fn p_minus_one_reaches_every_prime_of_its_second_stage_and_no_further() {
    // Both wheels, and several blocks of giant steps.
    for (first, second) in [(105, 250_000), (2_500, 2_500_000)] {
        let bounds = Bounds { first, second };
        let stages = Stages::new(bounds);
        let primes = primes_in(first..second + 1);
        let sample = primes.iter().step_by(primes.len() / 25);
        let beyond = Integer::from(3 * second).next_prime().to_u64().unwrap();
        for &q in sample.chain(primes.last()).chain([&beyond]) {
            let mut candidates = (1..50).map(|k| 2 * k * q + 1);
            let Some(p) = candidates.find(|&p| factors(p) == [p]) else {
                continue;
            };
            let modulus = Modulus::plain(Backend::Auto, &(hard_prime() * p));
            let found = dispatch!(modulus, m => p_minus_one(m, &7.into(), &stages));
            assert_eq!(found.contains(&p.into()), within(p - 1, bounds), "{p}");
        }
    }
}

#[test]
fn ecm_batches_find_a_factor_of_fifteen_digits() {
    let p = Integer::from(314_159_265_358_979_u64).next_prime();
    let batch = |earlier: u32| EcmBatch {
        n: hard_prime() * &p,
        earlier,
        seed: earlier.into(),
        backend: Backend::Auto,
    };
    assert!((0..16).map(batch).any(|batch| batch.run().contains(&p)));
}

#[test]
fn curves_find_the_same_side_by_side_on_any_back_end_as_one_by_one_in_words() {
    let primes = [
        1_009u64,
        100_003,
        10_000_019,
        1_000_000_007,
        100_000_000_003,
    ];
    let n = (Integer::from(1) << 600u32).next_prime() * primes.iter().product::<Integer>();
    let sigmas = Vec::from_iter((6..14).map(Integer::from));
    let bounds = Bounds {
        first: 105,
        second: 5_000,
    };
    let one = |sigma| elliptic(&WordRing::<12>::new(&n), sigma, &Stages::new(bounds));
    let expected = BTreeSet::from_iter(sigmas.chunks(1).flat_map(one));
    assert!(expected.len() > 1);
    for backend in [Backend::Auto, Backend::Gmp] {
        let modulus = Modulus::plain(backend, &n);
        let found = dispatch!(modulus, m => elliptic(&Lanewise(m), &sigmas, &Stages::new(bounds)));
        assert_eq!(found, expected);
    }
}

#[test]
fn words_agree_with_gmp_up_to_the_longest_modulus() {
    let (mut random, top) = (Random::new(4), Integer::from(1) << 255u32);
    for n in [
        3.into(),
        top.clone() - 1,
        top.clone() / 2 + 1,
        random.below(&top) | 1,
    ] {
        let ring = WordRing::<4>::new(&n);
        let mut values = vec![0.into(), 1.into(), n.clone() - 1];
        values.extend((0..20).map(|_| random.below(&n)));
        for (a, b) in values
            .iter()
            .flat_map(|a| values.iter().map(move |b| (a, b)))
        {
            let (x, y) = (&ring.constant(a), &ring.constant(b));
            for (element, expected) in [
                (ring.mul(x, y), a.clone() * b),
                (ring.add(x, y), a.clone() + b),
                (ring.sub(x, y), a.clone() - b),
                (ring.combine(&[(-7, x), (3, y)]), a.clone() * -7 + b * 3),
            ] {
                assert_eq!(ring.is_zero(&element), expected.is_divisible(&n));
                assert_eq!(ring.export(&element), [expected.rem_euc(&n)]);
            }
        }
    }
}

#[test]
fn cofactors_stay_coprime_and_account_for_the_whole_number() {
    let (mut random, primes) = (Random::new(3), primes_in(1_000..1_050));
    for _ in 0..300 {
        let mut number = |most: u64| {
            let power = |&p: &u64| Integer::from(p).pow((random.word() % most) as u32);
            product(&Vec::from_iter(primes.iter().map(power)))
        };
        let x = number(7);
        let mut partial = PartialFactorization::new(x.clone(), 64);
        for hint in [number(2), -number(3), Integer::ZERO] {
            partial.split_by(&hint);
        }
        partial.divide(1_016);
        partial.test(20, Backend::Auto);
        let mut rest = x;
        for prime in &partial.primes {
            assert!(primes.contains(&prime.to_u64().unwrap()));
            assert!(rest.remove_factor_mut(prime) > 0);
        }
        for cofactor in &partial.cofactors {
            assert_eq!(rest.remove_factor_mut(&cofactor.value), cofactor.exponent);
            assert_eq!(rest.clone().gcd(&cofactor.value), 1);
        }
        assert_eq!(rest, 1);
    }
}
