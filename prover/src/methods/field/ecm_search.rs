//! Runs p − 1 and ECM on the composite cofactors of n^k − 1. The budget is a share of the time that
//! a `field` step might save.

use super::cyclotomic_factors::{CyclotomicFactors, size};
use super::subgroup::Subgroup;
use crate::algebra::random::Random;
use crate::jobs::Pool;
use crate::methods::ecpp;
use crate::methods::factoring::{Cofactor, EcmBatch};
use crate::methods::order::Order;
use crate::methods::sizes::{log2, modexp_seconds};

/// The longest search, in modelled seconds on one core. It is bounded because no checkpoint saves
/// this work.
const MAX_SECONDS: f64 = 300.0;
/// The share of a proof's estimated time that may be spent in looking for a cheaper proof.
const BUDGET_SHARE: f64 = 0.05;
/// The share for a proof of under [`SHORT_SECONDS`], where the other searches already take a larger
/// part of the time.
const SHORT_BUDGET_SHARE: f64 = 0.03;
const SHORT_SECONDS: f64 = 2.0;
/// The share, and the least budget, when `--method field` is given and no step is known yet.
const DEMANDED_BUDGET_SHARE: f64 = 0.5;
const DEMANDED_SECONDS: f64 = 1.0;
/// The fraction of the budget that a number gets if it has no short cofactor and has yielded no
/// factor.
const MIN_FRACTION: f64 = 0.15;
/// Suppose that some short cofactors would complete the step, and that even in the worst case they
/// should split within [`BOUNDED_SHARE`] of the proof's estimate. Then they may take
/// [`BOUNDED_MARGIN`] times that expected time.
const BOUNDED_SHARE: f64 = 0.2;
const BOUNDED_MARGIN: f64 = 3.0;
/// A search with a smaller budget reports no progress.
const REPORTED_SECONDS: f64 = 0.5;
/// The least number of batches in a round, so that up to this many workers run the same batches.
const MIN_ROUND: usize = 4;

/// What the search is for.
#[derive(Clone, Copy)]
pub enum Goal {
    /// To beat a proof of this many seconds, which is at hand.
    Beat(f64),
    /// To find any `field` step.
    Demanded,
}

/// The modelled seconds that the search may take, counted from its start.
#[derive(Default)]
struct Budget {
    seconds: f64,
    /// A length in bits, and the larger budget for cofactors of at most that length.
    bounded: Option<(u32, f64)>,
}

impl Budget {
    fn for_bits(&self, bits: u32) -> f64 {
        let bounded = self.bounded.filter(|&(most, _)| bits <= most);
        bounded.map_or(self.seconds, |(_, seconds)| seconds.max(self.seconds))
    }
}

impl CyclotomicFactors<'_> {
    /// The best subgroup after p − 1 and ECM. Call it after [`Self::divide_further`] has found none
    /// that is good enough. `progress` is told the fraction of the budget that is spent.
    pub(in crate::methods) fn run_ecm(
        &mut self,
        pool: &Pool,
        goal: Goal,
        progress: impl Fn(f64),
    ) -> Option<Subgroup> {
        let (bits, backend) = (self.n.significant_bits(), self.options.backend);
        let mut random = Random::new(self.options.seed);
        let (at_first, mut spent) = (self.factored(u32::MAX), 0.0);
        let mut best = self.best();
        let mut budget = self.budget(best.as_ref(), goal, 0.0, spent);
        let reporting = budget.for_bits(0) > REPORTED_SECONDS;
        loop {
            let round = self.round(pool.workers().max(MIN_ROUND), &budget, &mut spent);
            if round.is_empty() {
                return best;
            }
            let batches = round.iter().map(|(_, cofactor)| EcmBatch {
                n: cofactor.value.clone(),
                earlier: cofactor.batches,
                seed: random.word(),
                backend,
            });
            let outcomes = pool.map(batches);
            if reporting {
                progress(spent / budget.for_bits(0));
            }
            if outcomes.iter().all(|divisors| divisors.is_empty()) {
                continue;
            }
            for ((phi, cofactor), divisors) in round.iter().zip(outcomes) {
                divisors.iter().for_each(|d| self.phis[*phi].split_by(d));
                // What is left of the cofactor needs a primality test.
                spent += f64::from(!divisors.is_empty()) * modexp_seconds(cofactor.bits());
            }
            for phi in &mut self.phis {
                phi.test(bits, backend);
            }
            best = self.best();
            let gained = self.factored(u32::MAX) - at_first;
            budget = self.budget(best.as_ref(), goal, gained, spent);
        }
    }

    /// The most bits of any n^k − 1 that are in known primes shorter than `limit`.
    fn factored(&self, limit: u32) -> f64 {
        let bits = |(_, mut known): (_, Order)| {
            known.retain(|(q, _)| q.significant_bits() < limit);
            known.iter().map(size).sum()
        };
        self.groups().map(bits).fold(0.0, f64::max)
    }

    /// Whether a prime of the cofactor's length would cost under a third as much to prove as n.
    fn is_short(&self, cofactor: &Cofactor) -> bool {
        cofactor.bits() < self.n.significant_bits() / 4 * 3
    }

    /// The budget, once the search has factored `gained` more bits in `spent` seconds.
    fn budget(&self, best: Option<&Subgroup>, goal: Goal, gained: f64, spent: f64) -> Budget {
        let n = self.n;
        if best.is_some_and(|best| best.is_good_enough(n)) {
            return Budget::default();
        }
        // To improve on a known step, the search must do without that step's largest prime.
        let largest = best.and_then(|best| best.order.last());
        let limit = largest.map_or(u32::MAX, |(q, _)| q.significant_bits());
        let lacking = (log2(n) / 3.0 - self.factored(limit)).max(1.0);
        let against = |proof: f64| match proof < SHORT_SECONDS {
            true => (proof, SHORT_BUDGET_SHARE, 0.0),
            false => (proof, BUDGET_SHARE, 0.0),
        };
        let (proof, share, least) = match (goal, best.map(|best| best.price(n))) {
            (Goal::Beat(rival), price) => against(price.unwrap_or(rival).min(rival)),
            (Goal::Demanded, Some(price)) => against(price),
            (Goal::Demanded, None) => {
                let general = ecpp::seconds(n.significant_bits());
                (general, DEMANDED_BUDGET_SHARE, DEMANDED_SECONDS)
            }
        };
        // Success is more likely if there are short cofactors, or if a long one keeps yielding
        // factors.
        let cofactors = self.phis.iter().flat_map(|phi| &phi.cofactors);
        let short: f64 = cofactors
            .filter(|p| self.is_short(p))
            .map(Cofactor::share)
            .sum();
        let fraction = (MIN_FRACTION + (short + 3.0 * gained) / lacking).min(1.0);
        let seconds = (fraction * (share * proof).min(MAX_SECONDS)).max(least);
        let bounded = self
            .enough(lacking)
            .filter(|&(_, time)| time <= BOUNDED_SHARE * proof);
        let most = (BOUNDED_MARGIN * BOUNDED_SHARE * proof).min(MAX_SECONDS);
        let allowed = |time| most.min(spent.max(seconds) + BOUNDED_MARGIN * time);
        let bounded = bounded.map(|(bits, time)| (bits, allowed(time)));
        Budget { seconds, bounded }
    }

    /// Takes the shortest cofactors of n ± 1 until they hold the `lacking` bits. Returns the length
    /// of the longest of them, and the expected time to split them all in the worst case.
    fn enough(&self, mut lacking: f64) -> Option<(u32, f64)> {
        let mut cofactors = Vec::from_iter(self.phis[..2].iter().flat_map(|phi| &phi.cofactors));
        cofactors.sort_by_key(|cofactor| cofactor.bits());
        let mut seconds = 0.0;
        cofactors.into_iter().find_map(|cofactor| {
            lacking -= cofactor.share();
            seconds += EcmBatch::seconds_to_split(cofactor.bits());
            (lacking < 0.0).then_some((cofactor.bits(), seconds))
        })
    }

    /// The next batches that the budget allows. Each is the index of its Φ_k(n), and its cofactor
    /// with the count of earlier batches.
    fn round(&mut self, most: usize, budget: &Budget, spent: &mut f64) -> Vec<(usize, Cofactor)> {
        let seconds = |cofactor: &Cofactor| EcmBatch::seconds(cofactor.bits(), cofactor.batches);
        // The t-th batch on a cofactor is expected to gain bits in proportion to 1/t, whatever the
        // cofactor's length: a longer quotient is worth more, but is prime less often.
        let cost_of_a_bit = |cofactor: &Cofactor| {
            seconds(cofactor) * f64::from(cofactor.batches + 1) / f64::from(cofactor.exponent)
        };
        let mut round = Vec::new();
        while round.len() < most {
            let phis = self.phis.iter().enumerate();
            let next = phis
                .flat_map(|(i, phi)| {
                    (0..)
                        .zip(&phi.cofactors)
                        .map(move |(j, cofactor)| (i, j, cofactor))
                })
                .filter(|&(i, _, cofactor)| i < 2 || self.is_short(cofactor))
                .filter(|(_, _, cofactor)| {
                    *spent + seconds(cofactor) <= budget.for_bits(cofactor.bits())
                })
                .min_by(|a, b| cost_of_a_bit(a.2).total_cmp(&cost_of_a_bit(b.2)));
            let Some((i, j, cofactor)) = next else { break };
            *spent += seconds(cofactor);
            round.push((i, cofactor.clone()));
            self.phis[i].cofactors[j].batches += 1;
        }
        round
    }
}
