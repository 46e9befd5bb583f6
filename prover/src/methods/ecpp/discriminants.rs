//! Chooses the square roots and discriminants that give one number its cheapest curve orders.
//!
//! A discriminant's *price* is the expected time that it takes to yield one order. Each round
//! raises the highest price that is accepted, computes the square roots that are worth their cost
//! at that price, and tries the discriminants that have become affordable.

use super::costs::Tuning;
use super::table::{Entry, MAX_INTERVALS, Table, d_bound};
use crate::algebra::NotPrime;
use crate::algebra::quadratic::Quadratic;
use crate::arith::LANES;
use crate::methods::square_roots::SquareRoots;

/// Prices are rounded to levels, eight for each doubling. A level is the leading bits of an `f32`.
const LEVEL_SHIFT: u32 = 20;
const LEVELS: usize = 160;

/// The bound on |D| doubles once the last interval holds this share of the affordable orders.
const CROWDED: f32 = 0.17;

/// A prime discriminant p* with (p*/n) = 1, and the discriminants whose largest prime it is.
struct Root {
    /// Its index in [`Table::primes`].
    index: usize,
    /// The orders that those discriminants are expected to yield at each price level.
    offered: [f32; LEVELS],
    /// The orders within the present price, and what they cost in all.
    orders: f32,
    seconds: f32,
}

/// A set of discriminants: those in the table's first `intervals` whose price is at most `level`,
/// and whose prime discriminants are all among `primes`.
#[derive(Default)]
struct Frontier {
    intervals: usize,
    level: usize,
    /// The [`Tuning::tolerance`] by which they are priced.
    tolerance: f32,
    /// Indexed like [`Table::primes`].
    primes: Vec<bool>,
}

/// The state of the choice for one number.
pub struct Discriminants<'a> {
    table: &'a mut Table,
    tuning: &'a Tuning,
    /// The discriminants under consideration. Its level only rises, and its primes are the squares
    /// modulo n.
    seen: Frontier,
    tried: Frontier,
    roots: Vec<Root>,
    /// The orders that the last interval of `seen` is expected to yield at each price level.
    last_interval: [f32; LEVELS],
    /// Past this price the bound on |D| doubles, however few orders the last interval holds.
    widening_price: f64,
}

impl<'a> Discriminants<'a> {
    pub fn new(table: &'a mut Table, tuning: &'a Tuning) -> Self {
        Self {
            table,
            tuning,
            seen: Frontier::default(),
            tried: Frontier::default(),
            roots: Vec::new(),
            last_interval: [0.0; LEVELS],
            widening_price: tuning.widening_price(),
        }
    }

    /// The most that is paid for an order, in seconds.
    pub fn price(&self) -> f64 {
        price_at(self.tuning, self.seen.level + 1).into()
    }

    /// Elements of norm n from new discriminants, each with the seconds that its class polynomial
    /// would take. The price rises until `enough(price, expected new orders)` is true.
    pub fn elements(
        &mut self,
        square_roots: &mut SquareRoots,
        enough: impl Fn(f64, f64) -> bool,
    ) -> Result<Vec<(Quadratic, f64)>, NotPrime> {
        if self.seen.intervals == 0 {
            let tuning = self.tuning;
            self.scan(
                square_roots,
                tuning.intervals,
                tuning.primes,
                tuning.tolerance(0.0),
            );
        }
        let before = self.orders_within(&self.chosen_before());
        let mut chosen = loop {
            self.raise_price(square_roots)?;
            let chosen = self.worthwhile(square_roots);
            let orders = self.orders_within(&chosen) - before;
            if orders > 0.0 && enough(self.price(), orders.into()) {
                break chosen;
            }
        };
        self.fill_lanes(square_roots, &mut chosen);
        let mut primes = Vec::new();
        for (root, _) in self.roots.iter().zip(chosen).filter(|(_, chosen)| *chosen) {
            primes.resize(root.index, false);
            primes.push(true);
        }
        let signed = self.table.primes.iter().zip(&primes);
        square_roots.obtain(signed.filter(|(_, chosen)| **chosen).map(|(&p, _)| p))?;
        Ok(self.advance(square_roots, primes))
    }

    /// Tries the discriminants that these primes and the present price add to those tried.
    fn advance(&mut self, square_roots: &SquareRoots, primes: Vec<bool>) -> Vec<(Quadratic, f64)> {
        let (tuning, table, tried) = (self.tuning, &*self.table, &self.tried);
        let (mut factors, mut entries) = (Vec::new(), Vec::new());
        for interval in 0..self.seen.intervals {
            table.visit(interval, &primes, |entry| {
                let within = |frontier: &Frontier| {
                    interval < frontier.intervals
                        && rate(tuning, &entry, frontier.tolerance).0 <= frontier.level
                };
                let held = |&index: &u16| tried.primes.get(usize::from(index)) == Some(&true);
                if within(&self.seen) && !(within(tried) && entry.factors.iter().all(held)) {
                    let start = factors.len();
                    factors.extend(entry.factors.iter().map(|&i| table.primes[usize::from(i)]));
                    entries.push((entry.d, entry.cost, start..factors.len()));
                }
            });
        }
        self.tried = Frontier {
            primes,
            ..self.seen
        };
        let lists: Vec<_> = entries
            .iter()
            .map(|entry| &factors[entry.2.clone()])
            .collect();
        let mut entries = entries.iter();
        let with_cost = |psi: Quadratic| {
            let (_, cost, _) = entries.find(|entry| entry.0 == psi.d)?;
            Some((psi, cost.seconds(tuning.modexp_seconds as f32).into()))
        };
        let elements = square_roots.represent(&lists).into_iter();
        elements.filter_map(with_cost).collect()
    }

    /// For each root, whether an earlier round took it.
    fn chosen_before(&self) -> Vec<bool> {
        let held = |root: &Root| self.tried.primes.get(root.index) == Some(&true);
        self.roots.iter().map(held).collect()
    }

    fn orders_within(&self, chosen: &[bool]) -> f32 {
        let roots = self.roots.iter().zip(chosen);
        roots
            .filter(|(_, chosen)| **chosen)
            .map(|(root, _)| root.orders)
            .sum()
    }

    /// Raises the price by one level. It also considers more intervals or more primes, if those
    /// have begun to limit the choice.
    fn raise_price(&mut self, square_roots: &SquareRoots) -> Result<(), NotPrime> {
        let tuning = self.tuning;
        if self.seen.level + 1 == LEVELS {
            // A prime would have yielded enough orders long before this price.
            return Err(NotPrime);
        }
        self.seen.level += 1;
        let level = self.seen.level;
        self.roots
            .iter_mut()
            .for_each(|root| root.admit(tuning, level));

        let all: f32 = self.roots.iter().map(|root| root.orders).sum();
        let crowded = self.last_interval[..=level].iter().sum::<f32>() > CROWDED * all
            && tuning.affords_sieve(d_bound(self.seen.intervals + 1));
        let too_expensive = self.price() > self.widening_price;
        let count = self.seen.primes.len();
        let last_wanted = self.roots.iter().rfind(|root| self.is_worth_its_cost(root));
        let too_few = last_wanted.is_some_and(|root| 5 * root.index > 4 * count);
        let intervals =
            (self.seen.intervals + usize::from(crowded || too_expensive)).min(MAX_INTERVALS);
        let primes = count
            + if too_few || too_expensive {
                count / 2
            } else {
                0
            };
        if too_expensive {
            self.widening_price *= 2.0;
        }
        // Where orders are scarce, a costlier class polynomial is accepted.
        let (old, new) = (self.seen.tolerance, tuning.tolerance(self.price()));
        self.scan(
            square_roots,
            intervals,
            primes,
            if new > 1.3 * old { new } else { old },
        );
        Ok(())
    }

    /// Tallies the expected orders from the first `intervals` and the first `primes`, unless that
    /// has been done already.
    fn scan(
        &mut self,
        square_roots: &SquareRoots,
        intervals: usize,
        primes: usize,
        tolerance: f32,
    ) {
        self.table.cover(square_roots.pool, intervals);
        let (tuning, table, seen) = (self.tuning, &*self.table, &mut self.seen);
        let (known, primes) = (
            seen.primes.len(),
            primes.min(table.primes_within(intervals)),
        );
        if (intervals, primes, tolerance) == (seen.intervals, known, seen.tolerance) {
            return;
        }
        for (index, &p) in table.primes.iter().enumerate().take(primes).skip(known) {
            seen.primes.push(square_roots.is_square(p));
            self.roots
                .extend(seen.primes[index].then(|| Root::new(index)));
        }
        let mut by_index = vec![0; primes];
        (self.roots.iter().enumerate()).for_each(|(i, root)| by_index[root.index] = i);
        let afresh = (primes, tolerance) != (known, seen.tolerance);
        if afresh {
            self.roots
                .iter_mut()
                .for_each(|root| root.offered.fill(0.0));
        }
        for interval in if afresh { 0 } else { seen.intervals }..intervals {
            self.last_interval = [0.0; LEVELS];
            table.visit(interval, &seen.primes, |entry| {
                let (level, effective_orders) = rate(tuning, &entry, tolerance);
                let largest = usize::from(entry.factors[entry.factors.len() - 1]);
                if level < LEVELS {
                    self.last_interval[level] += effective_orders;
                    self.roots[by_index[largest]].offered[level] += effective_orders;
                }
            });
        }
        (seen.intervals, seen.tolerance) = (intervals, tolerance);
        for root in &mut self.roots {
            (root.orders, root.seconds) = (0.0, 0.0);
            (0..=seen.level).for_each(|level| root.admit(tuning, level));
        }
    }

    /// What a root would save, at the present price.
    fn profit(&self, root: &Root) -> f64 {
        f64::from(root.orders) * self.price() - f64::from(root.seconds)
    }

    fn is_worth_its_cost(&self, root: &Root) -> bool {
        self.profit(root) > self.tuning.root_seconds
    }

    /// Which square roots are known already or are worth their cost. The least primes are always
    /// taken, because the discriminants of the larger ones need them.
    fn worthwhile(&self, square_roots: &SquareRoots) -> Vec<bool> {
        let least = 4 + self
            .roots
            .iter()
            .filter(|root| self.is_worth_its_cost(root))
            .count()
            / 3;
        let wanted = |(i, root): (usize, &Root)| {
            i < least
                || self.is_worth_its_cost(root)
                || square_roots.holds(self.table.primes[root.index])
        };
        self.roots.iter().enumerate().map(wanted).collect()
    }

    /// Fills SIMD lanes that would otherwise be idle with the next most profitable square roots.
    fn fill_lanes(&self, square_roots: &SquareRoots, chosen: &mut [bool]) {
        let is_new =
            |&i: &usize| chosen[i] && !square_roots.holds(self.table.primes[self.roots[i].index]);
        let count = match (0..chosen.len()).filter(is_new).count() {
            0 => return,
            new => new + square_roots.overhead(),
        };
        let mut spare: Vec<_> = (0..chosen.len()).filter(|&i| !chosen[i]).collect();
        spare.sort_by(|&a, &b| {
            self.profit(&self.roots[b])
                .total_cmp(&self.profit(&self.roots[a]))
        });
        spare.truncate(count.next_multiple_of(LANES) - count);
        spare.into_iter().for_each(|i| chosen[i] = true);
    }
}

impl Root {
    fn new(index: usize) -> Self {
        Self {
            index,
            offered: [0.0; LEVELS],
            orders: 0.0,
            seconds: 0.0,
        }
    }

    fn admit(&mut self, tuning: &Tuning, level: usize) {
        self.orders += self.offered[level];
        self.seconds += self.offered[level] * price_at(tuning, level);
    }
}

fn raw_level(price: f32) -> usize {
    (price.to_bits() >> LEVEL_SHIFT) as usize
}

/// The least price of a level.
fn price_at(tuning: &Tuning, level: usize) -> f32 {
    f32::from_bits(((raw_level(tuning.least_price) + level) as u32) << LEVEL_SHIFT)
}

/// An entry's price level, and its effective orders.
fn rate(tuning: &Tuning, entry: &Entry, tolerance: f32) -> (usize, f32) {
    let effective_orders = tuning.effective_orders(entry.orders, entry.cost, tolerance);
    let level = raw_level(tuning.order_price(effective_orders));
    (
        level.saturating_sub(raw_level(tuning.least_price)),
        effective_orders,
    )
}
