use std::collections::BTreeSet;
use std::ops::Range;

use rug::integer::IsPrime;

use super::job::{INERT_BELOW, factors};
use super::terms::{Increments, Terms};
use super::*;
use crate::algebra::primes::primes_in;
use crate::family::tests::scope;

const PAPER: &str = "2+3*sqrt(-17)";

fn whole(scope: &SearchScope) -> Block {
    Block::new(scope, scope.after(None).unwrap(), u32::MAX, u32::MAX)
}

/// Each cell's norm, from its own term.
fn norms(scope: &SearchScope, block: &Block) -> Vec<Integer> {
    let row = |n| {
        let term = scope.term(n);
        (0..block.width).map(move |i| term.at(&Integer::from(&block.least_gamma + i)).norm())
    };
    block.exponents().flat_map(row).collect()
}

/// Compares the strikes with division, and returns their number.
#[track_caller]
fn strikes_are_the_proper_factors(scope: &SearchScope, primes: Range<u64>) -> usize {
    let (block, d) = (whole(scope), Integer::from(scope.sequence.iota.d));
    let (norms, candidates) = (norms(scope, &block), block.candidates(scope, scope.shard));
    let mut found = BTreeSet::new();
    factors(&Terms::new(scope, &block), primes.clone(), |cell, p| {
        found.extend(candidates.get_bit(cell).then_some((cell, p)));
    });
    let is_used = |&p: &u64| p < INERT_BELOW || d.kronecker(&p.into()) != -1;
    let mut expected = BTreeSet::new();
    for p in primes_in(primes).into_iter().filter(is_used) {
        let has_factor = |n: &Integer| n.is_divisible(&p.into()) && *n != p;
        let cells = (0..)
            .zip(&norms)
            .filter(|&(cell, n)| candidates.get_bit(cell) && has_factor(n));
        expected.extend(cells.map(|(cell, _)| (cell, p)));
    }
    assert_eq!(found, expected, "{}", scope.description());
    found.len()
}

#[test]
fn each_strike_is_a_proper_factor_and_none_is_missed() {
    for (iota, k, gamma, exponents) in [
        // Constant b: by logarithms, with one γ and with several, and by steps.
        ("(1+sqrt(-7))/2", 1, "2", 1..=700),
        ("(1+sqrt(-7))/2", 1, "2", 300..=900),
        ("2+I", 2, "-3..4", 5..=300),
        ("2+I", 1, "1+I", 4..=400),
        ("2+I", 1, "13+8*I", 4..=300),
        ("2+I", 4, "-300..300", 1..=6),
        ("(1+sqrt(-15))/2", 1, "-4", 3..=300),
        ("2+I", 1, "10^30..10^30+2", 10..=200),
        // 131 ramifies, and 157 divides the norm of ι.
        ("(3+sqrt(-131))/2", 1, "1..200", 1..=8),
        (PAPER, 1, "1..200", 1..=9),
        (PAPER, 3, "-20..20", 1..=90),
        (PAPER, 13, "1..30", 10..=100),
        (PAPER, 13, "3+sqrt(-17)", 1..=150),
        ("(19+sqrt(-3))/2", 3, "1..40", 1..=30),
        ("2+3*sqrt(-5)", 3, "1..40", 1..=40),
        ("2+sqrt(-2477)", 2, "1..40", 1..=30),
    ] {
        let scope = scope(iota, k, gamma, exponents);
        assert!(strikes_are_the_proper_factors(&scope, 2..3_000) > 100);
    }
}

#[test]
fn an_iota_too_long_for_words_is_sieved_too() {
    let norm = |x: &Integer| x.clone().square() + 2_u32;
    let is_fit =
        |x: &Integer| norm(x).is_congruent_u(1, 5) && norm(x).is_probably_prime(9) != IsPrime::No;
    let x = (1_u32..)
        .map(|i| (Integer::from(1) << 70_u32) + i)
        .find(is_fit);
    let scope = scope(&format!("{}+sqrt(-2)", x.unwrap()), 5, "1..30", 1..=12);
    assert!(matches!(
        Terms::new(&scope, &whole(&scope)).increments,
        Increments::Long(_)
    ));
    assert!(strikes_are_the_proper_factors(&scope, 2..3_000) > 100);
}

/// Each γ is chosen so that a given prime divides the norm in the middle of the block.
#[test]
fn primes_past_32_bits_strike_their_multiples() {
    for (k, rows, width) in [(1, 600, 2), (1, 5, 300), (3, 60, 5), (13, 60, 5)] {
        for near in [1_u64 << 32, 1 << 40] {
            let splits = |&p: &u64| Integer::from(-68).kronecker(&p.into()) == 1;
            let p = primes_in(near..near + 2_000)
                .into_iter()
                .find(splits)
                .unwrap();
            let term = scope(PAPER, k, "1", 1..=1).term(20 + rows / 2);
            let field = WordField::new(p);
            let root = field.mul(field.square_root(field.scale(p - 68)), 1);
            let [a, b] = [term.power, term.offset].map(|x| x.t + x.v * root);
            let gamma = -b * a.invert(&p.into()).unwrap() % p - width / 2_u32;
            let gammas = format!("{gamma}..{gamma}+{width}");
            let scope = scope(PAPER, k, &gammas, 20..=20 + rows);
            assert!(strikes_are_the_proper_factors(&scope, p..p + 200) >= 1);
        }
    }
}

#[test]
fn the_sieve_stops_at_one_place_on_any_number_of_workers() {
    let scope = scope(PAPER, 3, "1..50", 30..=60);
    let sieved = |workers| {
        let mut sieve = Sieve::new(&scope, scope.shard, whole(&scope));
        let depth = |sieve: &Sieve| Ok::<_, ()>(300 * u64::from(sieve.count()));
        sieve
            .deepen(
                (&Pool::threads(workers), &scope),
                (Sieve::LIMIT, 1e-6),
                depth,
            )
            .unwrap();
        sieve
    };
    let sieve = sieved(1);
    assert!((300..400).contains(&(sieve.below / u64::from(sieve.count()))));
    assert_eq!(sieved(5), sieve);
    let mut at_once = Sieve::new(&scope, scope.shard, whole(&scope));
    at_once.deepen_at_once(&scope, sieve.below);
    assert_eq!(at_once, sieve);
}
