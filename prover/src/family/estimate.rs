//! How many primes a search should find, and how long it should take.
//!
//! A candidate N is prime with probability about w/ln N. The weight w comes from a shallow sieve of a
//! sample, as Nash's weight does for k·2^n + 1.

use std::f64::consts::LN_2;

use rug::Integer;

use super::block::Block;
use super::costs::{Costs, MERTENS, SearchOptions};
use super::scope::{Place, SearchScope, Shard};
use super::sieve::Sieve;
use crate::arith::real_seconds;

/// The sample is sieved by the primes below this.
const SAMPLE_DEPTH: u64 = 2_000;
/// The most rows of a sample, its columns if it has many rows, and its most cells. The small primes
/// divide candidates in cycles whose lengths divide these numbers.
const SAMPLE: [u32; 3] = [720, 210, 25_200];
/// With `--digits` the sample is this many short blocks.
const SAMPLE_BLOCKS: usize = 4;
/// A row this wide has no practical end. Below it, the sums stay finite.
const ENDLESS_WIDTH: f64 = 1e200;

/// What a stretch of candidates should give and cost.
#[derive(Clone, Copy, Default)]
pub struct Expectation {
    pub candidates: f64,
    pub primes: f64,
    /// On one worker, proofs included.
    pub seconds: f64,
}

impl Expectation {
    fn plus(self, share: f64, other: Self) -> Self {
        Self {
            candidates: self.candidates + share * other.candidates,
            primes: self.primes + share * other.primes,
            seconds: self.seconds + share * other.seconds,
        }
    }
}

pub struct Estimate {
    /// The expectation for the rest of the search, unless that has no practical end.
    pub whole: Option<Expectation>,
    /// The expectation for the part that should hold the wanted primes, if that is less than all.
    pub wanted: Option<Expectation>,
}

impl Estimate {
    /// For the candidates from `from` on.
    pub fn new(scope: &SearchScope, options: SearchOptions, from: &Place) -> Self {
        let left = share_left(scope, from);
        let (mut whole, mut wanted) = (Expectation::default(), None);
        for (place, rows, width) in strata(scope, from) {
            let each = expectation(scope, options, left, (&place, &width), from);
            let width = width.to_f64().min(ENDLESS_WIDTH);
            let count = f64::from(rows) * width / f64::from(scope.shard.count);
            let missing = options
                .wanted
                .map_or(f64::INFINITY, |wanted| wanted as f64 - whole.primes);
            if wanted.is_none() && missing < count * each.primes {
                wanted = Some(whole.plus(missing / each.primes, each));
            }
            if wanted.is_some() && !scope.has_gamma_range() || width == ENDLESS_WIDTH {
                return Self {
                    whole: None,
                    wanted,
                };
            }
            whole = whole.plus(count, each);
        }
        let whole = Some(whole);
        Self { whole, wanted }
    }
}

/// The share of a sample that a shallow sieve leaves.
fn share_left(scope: &SearchScope, from: &Place) -> f64 {
    let [most_rows, columns, most_cells] = SAMPLE;
    let blocks = if scope.digits().is_some() {
        let block = |first: Place| Block::new(scope, first, most_rows, u32::MAX);
        let next = |last: &Block| scope.after(Some(&last.last)).map(block);
        let all = std::iter::successors(Some(block(from.clone())), next);
        all.take(SAMPLE_BLOCKS).collect()
    } else {
        let (least_gamma, greatest) = scope.gammas_at(from.n).into_inner();
        let width = Integer::from(&greatest - &least_gamma) + 1_u32;
        let rows_left = scope.exponents().end() - from.n + 1;
        let most_columns = columns * (most_cells / columns / rows_left).max(1);
        let width = width.min(most_columns.into()).to_u32_wrapping();
        let rows = most_rows.min(most_cells / width);
        let last = Place {
            n: (from.n + rows - 1).min(*scope.exponents().end()),
            gamma: Integer::from(&least_gamma + (width - 1)),
        };
        let first = Place {
            n: from.n,
            gamma: least_gamma.clone(),
        };
        vec![Block {
            first,
            last,
            least_gamma,
            width,
        }]
    };
    let (mut before, mut after) = (0, 0);
    for block in blocks {
        let mut sieve = Sieve::new(scope, Shard::WHOLE, block);
        before += sieve.count();
        sieve.deepen_at_once(scope, SAMPLE_DEPTH);
        after += sieve.count();
    }
    // With `--digits`, an n whose candidates all share a factor has none.
    let least = u32::from(scope.digits().is_some());
    f64::from(after.max(least)) / f64::from(before.max(1))
}

/// Runs of rows whose candidates are about equally long. Each is a typical candidate, the number of
/// rows, and their width.
fn strata(scope: &SearchScope, from: &Place) -> impl Iterator<Item = (Place, u32, Integer)> {
    let next = |(last, ..): &(u32, Place, u32, Integer)| {
        let mut rows = scope.exponents_from(Some(*last)).skip(1);
        rows.next().map(|n| stratum(scope, n, None))
    };
    let all = std::iter::successors(Some(stratum(scope, from.n, Some(&from.gamma))), next);
    let all = all.map(|(_, place, rows, width)| (place, rows, width));
    all.filter(|(.., width)| *width > 0)
}

/// The stratum that begins at n, preceded by its last exponent. A row that begins part-way is a
/// stratum of its own.
fn stratum(scope: &SearchScope, n: u32, first: Option<&Integer>) -> (u32, Place, u32, Integer) {
    let last = match (scope.digits(), first) {
        (None, None) => (n + n / 8).min(*scope.exponents().end()),
        _ => n,
    };
    let (start, end) = scope.gammas_at(n).into_inner();
    let start = first.cloned().unwrap_or(start);
    let width = Integer::from(&end - &start) + 1_u32 - u32::from(start <= 0 && end >= 0);
    let place = Place {
        n: n.midpoint(last),
        gamma: (start.abs() + end.abs() + 1_u32) / 2_u32,
    };
    (last, place, last - n + 1, width)
}

/// The expectation for one candidate like the one at `place`, in rows of this width. `left` is the
/// share that a shallow sieve leaves.
fn expectation(
    scope: &SearchScope,
    options: SearchOptions,
    left: f64,
    (place, width): (&Place, &Integer),
    from: &Place,
) -> Expectation {
    let (bits, length) = (scope.bits(place), options.block_length(scope, place));
    let left_by = |depth: f64| left * (SAMPLE_DEPTH as f64).ln() / depth.max(2.0).ln();
    let primes = left.min(left * MERTENS * (SAMPLE_DEPTH as f64).ln() / (LN_2 * bits));

    let width = width.clone().min(length.into()).to_u32_wrapping();
    let top = Block::top_for(scope, from.n.max(place.n));
    let rows = match scope.digits() {
        None => (top - from.n.max(top / 2) + 1).min(length / width),
        Some(_) => 1,
    };
    let costs = Costs::new(scope, options, place, [rows, width]);
    let candidates = f64::from(rows * width) / f64::from(scope.shard.count);
    let deeper = |depth: u64, _| costs.depth(candidates * left_by(depth as f64), depth);
    let depth = (0..3).fold(SAMPLE_DEPTH, deeper) as f64;
    let sieving = costs.prime_seconds * depth / (2.0 * depth.ln()) / candidates;
    let testing = costs.test_seconds * left_by(depth).max(primes);
    Expectation {
        candidates: 1.0,
        primes,
        seconds: sieving + testing + primes * proof_seconds(scope, options, bits),
    }
}

/// A fit to the times of proving, verifying and saving, for k from 1 to 13.
fn proof_seconds(scope: &SearchScope, options: SearchOptions, bits: f64) -> f64 {
    let exponentiations = 20.0 * f64::from(scope.sequence.k).powf(1.2);
    2e-3 + exponentiations * bits * real_seconds(options.backend, bits as u32)
}
