use std::convert::Infallible;
use std::ops::RangeInclusive;
use std::sync::{Arc, Mutex};

use rug::Integer;

use super::block::Block;
use super::costs::Costs;
use super::scope::{GammaValues, Shard};
use super::sequence::Sequence;
use super::*;
use crate::arith::flips::with_flips;
use crate::arith::tests::backends;
use crate::input::value;
use crate::jobs::Pool;
use crate::{Backend, Event, evaluate};

const PAPER: &str = "2+3*sqrt(-17)";
const J: &str = "(1+sqrt(-7))/2";

fn gamma(text: &str) -> GammaValues {
    match text.split_once("..") {
        Some((first, last)) => {
            GammaValues::Range(evaluate(first).unwrap().0..=evaluate(last).unwrap().0)
        }
        None => GammaValues::One(value(text).unwrap()),
    }
}

fn sequence(iota: &str, k: u32) -> Sequence {
    Sequence::new(&value(iota).unwrap(), k, None).unwrap()
}

pub fn scope(iota: &str, k: u32, gammas: &str, exponents: RangeInclusive<u32>) -> SearchScope {
    let gamma = Some(gamma(gammas));
    SearchScope::new(
        sequence(iota, k),
        gamma,
        Some(exponents),
        None,
        Shard::WHOLE,
    )
    .unwrap()
}

fn options(backend: Backend, sieve_to: Option<u64>) -> SearchOptions {
    SearchOptions {
        backend,
        wanted: None,
        sieve_to,
    }
}

#[test]
fn the_increments_lead_from_each_offset_to_the_next() {
    for (iota, k) in [
        (PAPER, 3),
        (PAPER, 13),
        (J, 1),
        ("2+I", 4),
        ("(19+sqrt(-3))/2", 3),
        ("2+3*sqrt(-5)", 6),
    ] {
        let scope = scope(iota, k, "1", 1..=1);
        let (offset, increments) = scope.sequence.offsets(1, 300);
        assert_eq!(offset, scope.term(1).offset);
        for n in 1..300 {
            let (term, next) = (scope.term(n), scope.term(n + 1).offset);
            match increments.get(n as usize - 1) {
                Some(c) => assert_eq!(next.minus(&c.times(&term.power)), term.offset),
                None => assert_eq!(next, term.offset),
            }
        }
    }
}

#[test]
fn blocks_of_any_length_hold_each_candidate_once_and_in_order() {
    let with_digits = |iota, k, gammas, digits| {
        let shard = Shard { index: 2, count: 3 };
        SearchScope::new(
            sequence(iota, k),
            Some(gamma(gammas)),
            None,
            Some(digits),
            shard,
        )
        .unwrap()
    };
    for scope in [
        scope(J, 1, "2", 1..=500),
        scope(PAPER, 3, "-40..40", 2..=30),
        with_digits(J, 1, "1..300", 20),
        with_digits(PAPER, 3, "5..3000", 30),
    ] {
        let every = std::iter::successors(scope.after(None), |place| scope.after(Some(place)));
        let is_ours = |place: &Place| {
            place.gamma != 0 && scope.shard.holds(place.n, place.gamma.to_u64_wrapping())
        };
        let expected = Vec::from_iter(every.filter(is_ours));
        assert!(expected.len() > 50);
        for length in [1, 7, 100, u32::MAX] {
            let (mut found, mut next) = (Vec::new(), scope.after(None));
            while let Some(from) = next {
                let block =
                    Block::new(&scope, from.clone(), length, Block::top_for(&scope, from.n));
                found.extend(block.places(&scope, &block.candidates(&scope, scope.shard), &from));
                next = scope.after(Some(&block.last));
            }
            assert_eq!(found, expected);
        }
    }
}

#[test]
fn a_dearer_test_or_a_longer_range_earns_a_deeper_sieve() {
    let depth = |gammas, exponents, wanted| {
        let scope = scope(PAPER, 3, gammas, exponents);
        let block = Block::new(&scope, scope.after(None).unwrap(), u32::MAX, u32::MAX);
        let options = SearchOptions {
            wanted,
            ..options(Backend::Gmp, None)
        };
        let survivors = f64::from(block.rows() * block.width) / 20.0;
        Costs::of(&scope, options, &block).depth(survivors, 1 << 20)
    };
    assert!(depth("1..1000", 100..=100, None) < depth("1..1000", 900..=900, None));
    assert!(depth("1..10^6", 900..=900, Some(1)) < depth("1..10^6", 900..=900, None));
    assert!(depth("1..10^6", 900..=900, None) > 1 << 32);
}

/// The residue of the scope's first survivor, and the warnings.
fn first_test(scope: &SearchScope, backend: Backend) -> (Tested, Vec<String>) {
    let (directory, pool) = (tempfile::tempdir().unwrap(), Pool::inline());
    let warnings = Arc::new(Mutex::new(Vec::new()));
    let heard = Arc::clone(&warnings);
    let observer = Arc::new(move |event: &Event| {
        if let Event::Warning(warning) = event {
            heard.lock().unwrap().push(warning.clone());
        }
    });
    let search = Search::open(
        (&pool, scope),
        options(backend, Some(3)),
        Some(directory.path()),
        observer,
    )
    .unwrap();
    let from = scope.after(None).unwrap();
    let sieve = search.sieve(&from, |_| Ok::<_, Infallible>(())).unwrap();
    let tested = search.tests(&sieve, &from).next().unwrap().swap_remove(0);
    (tested, warnings.lock().unwrap().clone())
}

/// The sizes bring in each kernel of each back end: schoolbook, transform, weighted and McLaughlin's.
#[test]
fn a_flipped_bit_in_a_long_test_is_reported_and_changes_nothing() {
    for (scope, is_prime) in [
        (scope(J, 1, "2", 5_537..=5_537), true),
        (scope(J, 1, "2", 10_484..=10_484), true),
        (scope(PAPER, 3, "1..9", 600..=600), false),
        (scope(PAPER, 3, "1..9", 2_500..=2_500), false),
    ] {
        let place = first_test(&scope, Backend::Auto).0.place;
        let n = Member::new(&scope, &place).number;
        let expected = Integer::from(3)
            .pow_mod(&Integer::from(&n - 1), &n)
            .unwrap();
        assert_eq!(expected == 1, is_prime);
        let bits = n.significant_bits() as usize;
        for backend in backends() {
            let (_, squarings) =
                with_flips(&[], || assert!(first_test(&scope, backend).1.is_empty()));
            // In the run, at its very end, and in the check; and then in the second try too.
            let plans = [
                &[bits / 2][..],
                &[bits - 1],
                &[squarings - 1],
                &[40, squarings + 40],
            ];
            for flips in &plans[..if bits < 6_000 { 4 } else { 1 }] {
                let ((tested, warnings), _) = with_flips(flips, || first_test(&scope, backend));
                assert_eq!(tested.verdict.res64, expected.to_u64_wrapping());
                assert_eq!(tested.verdict.is_probable_prime, is_prime);
                assert_eq!(warnings.len(), flips.len(), "{backend:?}, {flips:?}");
                assert!(warnings[0].contains(&format!("n = {} failed the Gerbicz-Li", place.n)));
            }
        }
    }
}

#[test]
fn the_estimate_is_near_the_number_of_primes() {
    for scope in [
        scope(J, 1, "1..3000", 20..=40),
        scope(J, 1, "2", 2..=1500),
        scope(PAPER, 13, "1..300", 10..=60),
        scope("2+I", 1, "10^20..10^20+20000", 3..=3),
    ] {
        let from = scope.after(None).unwrap();
        let whole = Estimate::new(&scope, options(Backend::Auto, None), &from)
            .whole
            .unwrap();
        let places = Vec::from_iter(std::iter::successors(Some(from), |place| {
            scope.after(Some(place))
        }));
        let is_prime = |place: &&Place| {
            let n = scope.term(place.n).at(&place.gamma).norm();
            n.is_probably_prime(1) != rug::integer::IsPrime::No
        };
        let primes = places.iter().filter(is_prime).count() as f64;
        assert_eq!(whole.candidates, places.len() as f64);
        let tolerance = 0.1 * primes + 3.0 * primes.sqrt();
        assert!(
            primes > 30.0 && (whole.primes - primes).abs() < tolerance,
            "{} for {primes}",
            whole.primes
        );
    }
}
