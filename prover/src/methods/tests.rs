//! The searches' helpers against brute force.

use std::collections::{BTreeSet, HashMap};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use rug::Integer;
use rug::ops::Pow;

use super::factoring::Factoring;
use super::order::{least_order, prime_powers};
use super::*;
use crate::Backend;
use crate::algebra::curve::Curve;
use crate::algebra::primes::prime_divisors;
use crate::algebra::random::Random;
use crate::arith::journal::{Journal, Snapshot};
use crate::arith::{Modular, Modulus, Ring, Setting, dispatch, power, product};
use crate::jobs::Pool;

#[test]
fn factoring_agrees_with_trial_division() {
    let factoring = Factoring {
        trial_bound: 64,
        test_bits: 200,
        rho_steps: 1 << 14,
        rho_bits: 200,
        backend: Backend::Auto,
    };
    let mut random = Random::new(1);
    for e in (1..=6u32).cycle().take(600) {
        let [x, y] = [0, 1].map(|_| random.word() % (1 << 30) + 1);
        let expected = BTreeSet::from_iter(
            [x, y]
                .into_iter()
                .flat_map(prime_divisors)
                .map(Integer::from),
        );
        assert_eq!(
            factoring.primes((Integer::from(x) * y).pow(e), [&Integer::from(y * 7)]),
            expected
        );
    }
}

#[test]
fn the_least_order_exceeds_its_bound_and_has_no_power_to_spare() {
    for bound in (1..3_000).map(Integer::from) {
        let powers = [(5, 2), (7, 0), (2, 4), (3, 1)].map(|(q, x)| (Integer::from(q), x));
        let order = least_order(powers, &bound);
        assert_eq!(order.is_some(), bound < 1_200);
        let Some(order) = order else { continue };
        let last = [3, 2, 5]
            .into_iter()
            .find(|&q| order.iter().any(|entry| entry.0 == q))
            .unwrap();
        let m = product(&prime_powers(&order));
        assert!(m > bound && m / last <= bound, "{bound}");
    }
}

#[test]
fn trial_division_by_ranges_removes_exactly_the_small_primes() {
    let around = |x: u64| [Integer::from(x).prev_prime(), Integer::from(x).next_prime()];
    let ([low, high], [last, beyond]) = (around(1 << 22), around(1 << 24));
    let smooth = [
        12.into(),
        low.clone().square() * &high,
        high * last * 9u32,
        1.into(),
    ];
    let n = Integer::from(Integer::u_pow_u(3, 1_300)).next_prime();
    // Batches that take the lanes, a tuned kernel and GMP's division, whole and in parts.
    for (count, threads, bound) in [
        (4, 1, 22),
        (40, 1, 24),
        (40, 2, 24),
        (4, 9, 24),
        (400, 3, 24),
    ] {
        let primes = Integer::from(Integer::primorial(1 << bound));
        let rough = |i: usize| (Integer::from(&n >> 100u32) + i).next_prime() * &beyond;
        let rough = [0, 5_000].map(rough);
        let orders = (0..count).map(|i| Integer::from(&smooth[i % 4] * &rough[i / 4 % 2]));
        let traces: Vec<_> = orders.map(|order| &n - order + 1u32).collect();
        let within = |x: &Integer| x / factoring::strip(x.clone(), x.clone().gcd(&primes));
        let expected: Vec<_> = smooth
            .each_ref()
            .map(within)
            .into_iter()
            .cycle()
            .take(count)
            .collect();
        for backend in [Backend::Auto, Backend::Gmp] {
            let found = ecpp::smooth_parts(
                &Pool::threads(threads),
                backend,
                &n,
                traces.clone(),
                1 << bound,
            );
            assert_eq!(found, expected, "{count} orders on {threads} threads");
        }
    }
}

/// Keeps the third snapshot of each loop, as a run that died there would.
#[derive(Default)]
struct Forgetful {
    snapshots: Mutex<HashMap<String, Snapshot>>,
    skipped: Mutex<Vec<f64>>,
}

impl Journal for Forgetful {
    fn advance(&self, _: f64) {}

    fn skip(&self, multiplications: f64) {
        self.skipped.lock().unwrap().push(multiplications);
    }

    fn interval(&self) -> Duration {
        Duration::ZERO
    }

    fn recall(&self, key: &str) -> Option<Snapshot> {
        self.snapshots.lock().unwrap().get(key).cloned()
    }

    fn record(&self, key: &str, snapshot: Snapshot) {
        if snapshot.rounds == 3 * 128 {
            self.snapshots.lock().unwrap().insert(key.into(), snapshot);
        }
    }
}

/// Their powers have the same base and exponent, and differ only in the ring.
#[test]
fn two_polynomials_of_one_degree_do_not_share_a_snapshot() {
    let n = Integer::from(Integer::u_pow_u(3, 500)).next_prime();
    let (mut random, journal) = (Random::new(3), Arc::new(Forgetful::default()));
    for _ in 0..2 {
        let mut f = vec![Integer::from(1)];
        for root in [(); 5].map(|()| random.below(&n)) {
            f.insert(0, Integer::ZERO);
            for i in 0..f.len() - 1 {
                f[i] = (f[i].clone() + (n.clone() - &root) * &f[i + 1]) % &n;
            }
        }
        let m = crate::arith::Gmp::new(Setting::new(&n, Some(journal.clone())));
        assert!(crate::algebra::roots::root(&m, f).is_some());
    }
    assert!(journal.snapshots.lock().unwrap().len() >= 2);
    assert!(journal.skipped.lock().unwrap().is_empty());
}

#[test]
fn every_long_loop_resumes_from_its_middle_on_either_back_end() {
    let n = Integer::from(Integer::u_pow_u(3, 500)).next_prime();
    let e = Random::new(2).below(&n);
    let results = |backend, journal| {
        dispatch!(Modulus::quickest(backend, Setting::new(&n, journal)), m => {
            let (x, curve) = (m.constant(5), Curve::new(m, &7.into()));
            let powers = [power::sliding_window(m, &x, &e), power::small_base(m, 3, &e), power::lucas(m, &x, &e).0];
            let multiple = curve.multiple(&curve.point(x.clone(), &x), &e).unwrap().unwrap();
            (powers.map(|power| m.to_integer(&power)), curve.coordinates(&multiple))
        })
    };
    let (expected, journal) = (results(Backend::Gmp, None), Arc::new(Forgetful::default()));
    for backend in [Backend::Auto, Backend::Gmp, Backend::Auto] {
        assert_eq!(results(backend, Some(journal.clone())), expected);
    }
    assert_eq!(journal.skipped.lock().unwrap().len(), 8);
}
