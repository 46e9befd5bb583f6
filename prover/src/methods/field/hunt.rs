//! Spends a share of the time that it may save on the composite pieces of n^k − 1.

use super::subgroup::Subgroup;
use super::survey::{Survey, size};
use crate::algebra::random::Random;
use crate::jobs::Pool;
use crate::methods::ecpp;
use crate::methods::factoring::{OpenPiece, Sweep};
use crate::methods::order::Order;
use crate::methods::sizes::{log2, power_seconds};

/// No hunt takes longer on one core, by the model, since no checkpoint holds its work.
const MOST_SECONDS: f64 = 300.0;
/// The share of a proof's estimate that is staked on a cheaper one.
const STAKE: f64 = 0.05;
/// The share for a proof of under so many seconds, of which the other searches take more.
const SHORT_STAKE: f64 = 0.03;
const SHORT_SECONDS: f64 = 2.0;
/// The stake where a `field` step is demanded and none is known, and the least time for it.
const DEMANDED_STAKE: f64 = 0.5;
const DEMANDED_SECONDS: f64 = 1.0;
/// A number that shows no promise gets this much of the stake.
const LEAST_HOPE: f64 = 0.15;
/// Pieces that are bound to split within this share of a proof's estimate, and are enough, may
/// have so many times as long as they are expected to need.
const SURE_STAKE: f64 = 0.2;
const SURE_MARGIN: f64 = 3.0;
/// A hunt with a smaller budget reports no progress.
const REPORTED_SECONDS: f64 = 0.5;
/// Up to this many workers make the same sweeps.
const LEAST_ROUND: usize = 4;

/// What a hunt is for.
#[derive(Clone, Copy)]
pub enum Effort {
    /// To beat a proof of this many seconds, which is at hand.
    Against(f64),
    /// To find any `field` step.
    Demanded,
}

/// The seconds from its start that a hunt may take.
#[derive(Default)]
struct Budget {
    seconds: f64,
    /// A piece of at most these bits has a longer time.
    sure: Option<(u32, f64)>,
}

impl Budget {
    fn for_bits(&self, bits: u32) -> f64 {
        let sure = self.sure.filter(|&(most, _)| bits <= most);
        sure.map_or(self.seconds, |(_, seconds)| seconds.max(self.seconds))
    }
}

impl Survey<'_> {
    /// The best subgroup after p − 1 and ECM. It follows a look that did not settle n, and reports
    /// its progress within the same stage.
    pub(in crate::methods) fn hunt(
        &mut self,
        pool: &Pool,
        effort: Effort,
        progress: impl Fn(f64),
    ) -> Option<Subgroup> {
        let (bits, backend) = (self.n.significant_bits(), self.options.backend);
        let mut random = Random::new(self.options.seed);
        let (at_first, mut spent) = (self.factored(u32::MAX), 0.0);
        let mut best = self.best();
        let mut budget = self.budget(best.as_ref(), effort, 0.0, spent);
        let reporting = budget.for_bits(0) > REPORTED_SECONDS;
        loop {
            let round = self.round(pool.workers().max(LEAST_ROUND), &budget, &mut spent);
            if round.is_empty() {
                return best;
            }
            let sweeps = round.iter().map(|(_, piece)| Sweep {
                n: piece.value.clone(),
                earlier: piece.sweeps,
                seed: random.word(),
                backend,
            });
            let outcomes = pool.map(sweeps);
            if reporting {
                progress(spent / budget.for_bits(0));
            }
            if outcomes.iter().all(|divisors| divisors.is_empty()) {
                continue;
            }
            for ((side, piece), divisors) in round.iter().zip(outcomes) {
                divisors.iter().for_each(|d| self.sides[*side].split_by(d));
                // What is left of the piece has to be tested.
                spent += f64::from(!divisors.is_empty()) * power_seconds(piece.bits());
            }
            for side in &mut self.sides {
                side.test(bits, backend);
            }
            best = self.best();
            let gained = self.factored(u32::MAX) - at_first;
            budget = self.budget(best.as_ref(), effort, gained, spent);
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

    /// Whether a prime of the piece's length would cost under a third of what n does.
    fn is_short(&self, piece: &OpenPiece) -> bool {
        piece.bits() < self.n.significant_bits() / 4 * 3
    }

    /// The budget of a hunt that has gained so many bits in so many seconds.
    fn budget(&self, best: Option<&Subgroup>, effort: Effort, gained: f64, spent: f64) -> Budget {
        let n = self.n;
        if best.is_some_and(|best| best.settles(n)) {
            return Budget::default();
        }
        // A step is bettered by doing without its largest prime.
        let largest = best.and_then(|best| best.order.last());
        let limit = largest.map_or(u32::MAX, |(q, _)| q.significant_bits());
        let lacking = (log2(n) / 3.0 - self.factored(limit)).max(1.0);
        let gamble = |proof: f64| match proof < SHORT_SECONDS {
            true => (proof, SHORT_STAKE, 0.0),
            false => (proof, STAKE, 0.0),
        };
        let (proof, stake, least) = match (effort, best.map(|best| best.price(n))) {
            (Effort::Against(rival), price) => gamble(price.unwrap_or(rival).min(rival)),
            (Effort::Demanded, Some(price)) => gamble(price),
            (Effort::Demanded, None) => {
                let general = ecpp::seconds(n.significant_bits());
                (general, DEMANDED_STAKE, DEMANDED_SECONDS)
            }
        };
        // There is promise in short pieces, and in a long one that keeps yielding factors.
        let open = self.sides.iter().flat_map(|side| &side.open);
        let short: f64 = open
            .filter(|p| self.is_short(p))
            .map(OpenPiece::share)
            .sum();
        let hope = (LEAST_HOPE + (short + 3.0 * gained) / lacking).min(1.0);
        let seconds = (hope * (stake * proof).min(MOST_SECONDS)).max(least);
        let sure = self
            .enough(lacking)
            .filter(|&(_, time)| time <= SURE_STAKE * proof);
        let most = (SURE_MARGIN * SURE_STAKE * proof).min(MOST_SECONDS);
        let allowed = |time| most.min(spent.max(seconds) + SURE_MARGIN * time);
        let sure = sure.map(|(bits, time)| (bits, allowed(time)));
        Budget { seconds, sure }
    }

    /// Of the shortest pieces of n ± 1 that hold the bits lacking: the length of the longest, and the
    /// expected time to split them all, at worst.
    fn enough(&self, mut lacking: f64) -> Option<(u32, f64)> {
        let mut pieces = Vec::from_iter(self.sides[..2].iter().flat_map(|side| &side.open));
        pieces.sort_by_key(|piece| piece.bits());
        let mut seconds = 0.0;
        pieces.into_iter().find_map(|piece| {
            lacking -= piece.share();
            seconds += Sweep::seconds_to_split(piece.bits());
            (lacking < 0.0).then_some((piece.bits(), seconds))
        })
    }

    /// The next sweeps that the budget allows: for each its side, and its piece as it stands then.
    fn round(&mut self, most: usize, budget: &Budget, spent: &mut f64) -> Vec<(usize, OpenPiece)> {
        let seconds = |piece: &OpenPiece| Sweep::seconds(piece.bits(), piece.sweeps);
        // A piece's t-th sweep is expected to gain bits in proportion to 1/t, whatever its length:
        // a longer cofactor is worth more, but is prime less often.
        let cost_of_a_bit = |piece: &OpenPiece| {
            seconds(piece) * f64::from(piece.sweeps + 1) / f64::from(piece.exponent)
        };
        let mut round = Vec::new();
        while round.len() < most {
            let sides = self.sides.iter().enumerate();
            let next = sides
                .flat_map(|(i, side)| (0..).zip(&side.open).map(move |(j, piece)| (i, j, piece)))
                .filter(|&(i, _, piece)| i < 2 || self.is_short(piece))
                .filter(|(_, _, piece)| *spent + seconds(piece) <= budget.for_bits(piece.bits()))
                .min_by(|a, b| cost_of_a_bit(a.2).total_cmp(&cost_of_a_bit(b.2)));
            let Some((i, j, piece)) = next else { break };
            *spent += seconds(piece);
            round.push((i, piece.clone()));
            self.sides[i].open[j].sweeps += 1;
        }
        round
    }
}
